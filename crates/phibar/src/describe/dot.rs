//! The reaction graph in Graphviz's language.

use phibar_model::{Kind, Link, Vertex};

use crate::Model;

impl Model {
    /// The reaction graph for Graphviz: species are ellipses, reactions are boxes, and a dashed
    /// arrow leads from a variable to a rate or rule that uses it.
    pub fn to_dot(&self) -> String {
        let (model, graph) = (self.inner(), self.inner().reaction_graph());
        // Ids hold no character that needs escaping. A reaction and the variable for its rate
        // share an id, and so become one node.
        let node = |vertex: Vertex| match vertex {
            Vertex::Reaction(index) => (&model.reactions[index].id, "box"),
            Vertex::Variable(symbol) => match model[symbol].kind {
                Kind::Species(_) => (&model[symbol].id, "ellipse"),
                Kind::Rate => (&model[symbol].id, "box"),
                _ => (&model[symbol].id, "diamond"),
            },
        };
        let nodes = graph
            .node_weights()
            .map(|vertex| node(*vertex))
            .map(|(id, shape)| format!("  \"{id}\" [shape={shape}];\n"));
        let edges = graph.raw_edges().iter().filter_map(|edge| {
            let [from, to] = [edge.source(), edge.target()].map(|end| node(graph[end]).0);
            let style = if edge.weight == Link::Influence {
                " [style=dashed]"
            } else {
                ""
            };
            (from != to).then(|| format!("  \"{from}\" -> \"{to}\"{style};\n"))
        });
        format!("digraph {{\n{}}}\n", nodes.chain(edges).collect::<String>())
    }
}
