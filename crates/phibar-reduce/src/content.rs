//! What a variable stands for, once eliminations have moved other species into its balance.

use std::sync::Arc;

use indexmap::IndexMap;
use phibar_model::{Expr, Symbol};

/// A weighted sum of the original's variables. A weight converts between compartments, and is
/// negative for a partner that the eliminated species would have bound.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Content(Arc<[(Symbol, Expr)]>);

impl Content {
    pub fn only(symbol: Symbol) -> Self {
        Self(Arc::new([(symbol, Expr::one())]))
    }

    /// `self + weight · other`
    pub fn plus(&self, weight: &Expr, other: &Content) -> Self {
        let mut terms = self.0.to_vec();
        for (member, own) in other.0.iter() {
            match terms.iter_mut().find(|(known, _)| known == member) {
                Some((_, sum)) => *sum = &*sum + weight * own,
                None => terms.push((*member, weight * own)),
            }
        }
        terms.retain(|(_, weight)| !weight.is_zero());
        Self(terms.into())
    }

    /// The sum of these multiples of contents.
    pub fn sum(parts: impl IntoIterator<Item = (Content, f64)>) -> Self {
        let mut terms: IndexMap<Symbol, Expr> = IndexMap::new();
        for (content, multiple) in parts {
            for (member, weight) in content.0.iter() {
                let total = terms.entry(*member).or_insert_with(Expr::zero);
                *total = &*total + weight * multiple;
            }
        }
        terms.retain(|_, weight| !weight.is_zero());
        Self(terms.into_iter().collect())
    }

    /// No more than the first `count` terms.
    pub fn first(&self, count: usize) -> Self {
        Self(self.0.iter().take(count).cloned().collect())
    }

    pub fn members(&self) -> impl Iterator<Item = Symbol> {
        self.0.iter().map(|(member, _)| *member)
    }

    pub fn formula(&self) -> Expr {
        Expr::sum(self.0.iter().map(|(member, weight)| weight * *member))
    }

    /// Such as `A + 0.04·B`, given the text of a member and of a weight's magnitude.
    pub fn text(
        &self,
        member: impl Fn(Symbol) -> String,
        magnitude: impl Fn(&Expr) -> String,
    ) -> String {
        let mut text = String::new();
        for (symbol, weight) in self.0.iter() {
            let (sign, weight) = if weight.is_negated() {
                (" − ", -weight)
            } else {
                (" + ", weight.clone())
            };
            text += sign;
            match magnitude(&weight).as_str() {
                "1" => {}
                factor => text += &format!("{factor}·"),
            }
            text += &member(*symbol);
        }
        text.trim_start_matches(" + ").trim_start().to_owned()
    }
}
