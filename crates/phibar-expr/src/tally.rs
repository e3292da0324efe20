//! Counting like terms or factors.

use rustc_hash::FxHashMap;

use crate::Expr;

/// Up to this many entries, a search is quicker than an index.
const FEW: usize = 24;

/// A total for each distinct formula, in the order of first appearance.
#[derive(Default)]
pub(crate) struct Tally {
    entries: Vec<(Expr, f64)>,
    /// Of the entries after the first few.
    places: FxHashMap<Expr, usize>,
}

impl Tally {
    pub fn add(&mut self, key: &Expr, amount: f64) {
        let mut first = self.entries.iter().take(FEW);
        let place = first.position(|(known, _)| known == key);
        match place.or_else(|| self.places.get(key).copied()) {
            Some(place) => self.entries[place].1 += amount,
            None => {
                if self.entries.len() >= FEW {
                    self.places.insert(key.clone(), self.entries.len());
                }
                self.entries.push((key.clone(), amount));
            }
        }
    }

    pub fn into_entries(self) -> Vec<(Expr, f64)> {
        self.entries
    }
}

#[cfg(test)]
mod tests {
    use crate::{Expr, Symbol};

    #[test]
    fn like_terms_cancel_however_far_apart_they_are() {
        let symbol = |index| Expr::symbol(Symbol::from_index(index));
        let terms = (0..100).map(symbol);
        let opposites = (0..100).filter(|index| *index != 70).map(|i| -symbol(i));
        assert_eq!(Expr::sum(terms.chain(opposites)), symbol(70));
    }
}
