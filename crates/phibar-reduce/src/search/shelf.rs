//! The moves that a descent does not probe for the time being.

use rustc_hash::FxHashMap;

use crate::moves::Move;

/// When a move comes off the shelf: once nothing else is left, and the model has at most so many
/// parameters and ODEs.
#[derive(Default)]
pub(super) struct Shelf(FxHashMap<Move, usize>);

impl Shelf {
    pub fn holds(&self, candidate: &Move) -> bool {
        self.0.contains_key(candidate)
    }

    pub fn put(&mut self, candidate: &Move) {
        self.0.entry(candidate.clone()).or_insert(usize::MAX);
    }

    pub fn put_until(&mut self, candidate: &Move, extent: usize) {
        self.0.insert(candidate.clone(), extent);
    }

    /// Nothing else is left for a model of this extent.
    pub fn release(&mut self, extent: usize) {
        self.0.retain(|_, until| *until < extent);
    }
}
