//! Reactions. Their modifiers are not stored: they are the other species that the rate uses.

use std::sync::Arc;

use crate::{Expr, Label, Symbol};

#[derive(Clone, Debug, PartialEq)]
pub struct Reaction {
    pub id: Arc<str>,
    pub reactants: Vec<Participant>,
    pub products: Vec<Participant>,
    /// An amount per time.
    pub rate: Expr,
    /// Whether the rate may be negative.
    pub reversible: bool,
    pub label: Arc<Label>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Participant {
    pub species: Symbol,
    /// The stoichiometry: a number, or a formula where the model computes it.
    pub count: Expr,
}

impl Participant {
    pub fn new(species: Symbol, count: f64) -> Self {
        Self {
            species,
            count: count.into(),
        }
    }
}

impl Reaction {
    /// Every participant, with −1 for a reactant and 1 for a product.
    pub fn participants(&self) -> impl Iterator<Item = (&Participant, f64)> {
        self.reactants
            .iter()
            .map(|reactant| (reactant, -1.0))
            .chain(self.products.iter().map(|product| (product, 1.0)))
    }

    /// The participants whose net stoichiometry is not zero. One that is listed twice comes twice.
    pub fn changed(&self) -> impl Iterator<Item = Symbol> {
        let is_changed = |species: &Symbol| {
            let is_on = |side: &[Participant]| {
                side.iter()
                    .any(|each| each.species == *species && !each.count.is_zero())
            };
            match [is_on(&self.reactants), is_on(&self.products)] {
                [true, true] => self.changes().iter().any(|(other, _)| other == species),
                [consumed, produced] => consumed || produced,
            }
        };
        self.participants()
            .map(|(each, _)| each.species)
            .filter(is_changed)
    }

    /// The net stoichiometry of each participant for which it is not zero, in order of appearance.
    pub fn changes(&self) -> Vec<(Symbol, Expr)> {
        let mut changes: Vec<(Symbol, Expr)> = Vec::new();
        for (Participant { species, count }, sign) in self.participants() {
            let change = count
                .as_number()
                .map_or_else(|| count * sign, |count| (count * sign).into());
            match changes.iter_mut().find(|(known, _)| known == species) {
                Some((_, net)) => {
                    *net = net
                        .as_number()
                        .zip(change.as_number())
                        .map_or_else(|| &*net + &change, |(a, b)| (a + b).into());
                }
                None => changes.push((*species, change)),
            }
        }
        changes.retain(|(_, net)| !net.is_zero());
        changes
    }
}
