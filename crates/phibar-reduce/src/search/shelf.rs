//! The moves that a descent does not probe.

use rustc_hash::FxHashSet;

use crate::moves::Move;

#[derive(Default)]
pub(super) struct Shelf {
    /// Until nothing else is left.
    waiting: FxHashSet<Move>,
    /// For good.
    barred: FxHashSet<Move>,
}

impl Shelf {
    pub fn holds(&self, candidate: &Move) -> bool {
        self.waiting.contains(candidate) || self.barred.contains(candidate)
    }

    pub fn put(&mut self, candidate: &Move) {
        self.waiting.insert(candidate.clone());
    }

    pub fn bar(&mut self, candidate: &Move) {
        self.barred.insert(candidate.clone());
    }

    pub fn release(&mut self) {
        self.waiting.clear();
    }
}
