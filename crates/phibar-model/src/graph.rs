//! The reaction graph: which variables each process consumes, produces and depends on.

use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use crate::{Expr, Model, Rule, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Vertex {
    /// A species, or any other variable that changes over time.
    Variable(Symbol),
    /// The reaction at this index.
    Reaction(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    /// From a species to a reaction that consumes it.
    Reactant,
    /// From a reaction to a species that it produces.
    Product,
    /// From a variable to a reaction or rule whose formula uses it.
    Influence,
}

pub type ReactionGraph = DiGraph<Vertex, Link>;

impl Model {
    pub fn reaction_graph(&self) -> ReactionGraph {
        let (mut graph, varies) = (ReactionGraph::new(), self.varying());
        let shown = self
            .variables
            .iter()
            .filter(|(symbol, variable)| variable.species().is_some() || varies[symbol.index()]);
        let nodes: FxHashMap<Symbol, NodeIndex> = shown
            .map(|(symbol, _)| (symbol, graph.add_node(Vertex::Variable(symbol))))
            .collect();
        let add_influences = |graph: &mut ReactionGraph, formula: &Expr, target: NodeIndex| {
            for &source in formula
                .symbols()
                .iter()
                .filter_map(|symbol| nodes.get(symbol))
            {
                if source != target && !graph.contains_edge(source, target) {
                    graph.add_edge(source, target, Link::Influence);
                }
            }
        };
        for (index, reaction) in self.reactions.iter().enumerate() {
            let node = graph.add_node(Vertex::Reaction(index));
            for reactant in &reaction.reactants {
                graph.add_edge(nodes[&reactant.species], node, Link::Reactant);
            }
            for product in &reaction.products {
                graph.add_edge(node, nodes[&product.species], Link::Product);
            }
            add_influences(&mut graph, &reaction.rate, node);
        }
        for (symbol, variable) in self.variables.iter() {
            if let (Rule::Assignment(formula) | Rule::Rate(formula), Some(&node)) =
                (&variable.rule, nodes.get(&symbol))
            {
                add_influences(&mut graph, formula, node);
            }
        }
        graph
    }
}
