//! Sums of species, and the species that take their place.

use std::sync::Arc;

use phibar_model::{Expr, Label, Symbol};

use super::names;
use crate::content::Content;
use crate::network::Network;

/// Species of one sort, in ascending order, each with how often it counts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Sum(pub Vec<(Symbol, u32)>);

impl Sum {
    pub fn terms(&self) -> impl Iterator<Item = (Symbol, f64)> {
        let terms = self.0.iter();
        terms.map(|(member, weight)| (*member, f64::from(*weight)))
    }

    pub fn members(&self) -> impl Iterator<Item = Symbol> {
        self.0.iter().map(|(member, _)| *member)
    }

    pub fn first(&self) -> Symbol {
        self.0[0].0
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }
}

/// The species that stands for each sum: its only member, or a new one.
pub(super) fn add_species(network: &mut Network, sums: &[Sum]) -> Vec<Symbol> {
    let values = network.values();
    let contents: Vec<Content> = (sums.iter().filter(|sum| sum.len() > 1))
        .map(|sum| Content::sum(sum.terms().map(|(member, n)| (network.content(member), n))))
        .collect();
    let stems = names::stems(network, &contents);
    let mut described = contents.into_iter().zip(stems);
    let mut add = |sum: &Sum| {
        let Some((content, stem)) = (sum.len() > 1).then(|| described.next()).flatten() else {
            return sum.first();
        };
        let new = network.add_variable(&stem, network.model[sum.first()].kind);
        let formula = Expr::sum(sum.terms().map(|(member, n)| Expr::number(n) * member));
        network.define(new, values.evaluate(&formula), network.origin(&formula));
        network.model[new].label = Arc::new(Label {
            units: network.model[sum.first()].label.units.clone(),
            ..names::label(network, &content)
        });
        network.contents.insert(new, content);
        new
    };
    sums.iter().map(&mut add).collect()
}
