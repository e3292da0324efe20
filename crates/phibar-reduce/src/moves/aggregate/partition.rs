//! The coarsest partition of the species whose sums obey equations of their own: forward
//! differential equivalence (Cardelli, Tribastone, Tschaikowski and Vandin, 2017).

use std::collections::{BTreeMap, BTreeSet};

use phibar_model::Symbol;

use super::equations::{Equations, Need, Sorts};
use super::sum::Sum;

struct Partition {
    blocks: Vec<BTreeSet<Symbol>>,
    /// By symbol.
    homes: Vec<usize>,
    /// The blocks whose sums have needs that are not yet met.
    pending: BTreeSet<usize>,
}

impl Partition {
    fn by_sort(sorts: &Sorts) -> Self {
        let mut blocks: BTreeMap<_, BTreeSet<Symbol>> = BTreeMap::new();
        for species in sorts.species() {
            blocks
                .entry(sorts.get(species))
                .or_default()
                .insert(species);
        }
        let blocks: Vec<_> = blocks.into_values().collect();
        let mut homes = vec![0; sorts.bound()];
        for (index, block) in blocks.iter().enumerate() {
            block
                .iter()
                .for_each(|member| homes[member.index()] = index);
        }
        Self {
            pending: (0..blocks.len()).collect(),
            blocks,
            homes,
        }
    }

    /// Splits blocks until the members of each have one weight in `need`.
    fn meet(&mut self, need: &Need) {
        let placed = |&(species, weight): &(Symbol, f64)| {
            ((self.homes[species.index()], weight.to_bits()), species)
        };
        let mut members: Vec<_> = need.iter().map(placed).collect();
        members.sort_unstable();
        for alike in members.chunk_by(|a, b| a.0 == b.0) {
            let ((home, _), _) = alike[0];
            if alike.len() < self.blocks[home].len() {
                self.split(home, alike.iter().map(|(_, species)| *species).collect());
            }
        }
    }

    fn split(&mut self, old: usize, part: BTreeSet<Symbol>) {
        let new = self.blocks.len();
        for member in &part {
            self.blocks[old].remove(member);
            self.homes[member.index()] = new;
        }
        // Derivatives add up, so once the needs of the whole are met, those of the smaller part
        // settle the larger. A species is thus looked at no more than log n times.
        let takes_new = self.pending.contains(&old) || part.len() <= self.blocks[old].len();
        self.pending.insert(if takes_new { new } else { old });
        self.blocks.push(part);
    }
}

/// Each species that may merge is in exactly one of the sums.
pub(super) fn coarsest(equations: &Equations) -> Vec<Sum> {
    let mut partition = Partition::by_sort(&equations.sorts);
    equations
        .outputs
        .iter()
        .for_each(|need| partition.meet(need));
    while let Some(block) = partition.pending.pop_last() {
        let sum = partition.blocks[block].iter().map(|member| (*member, 1.0));
        for need in equations.needs_of_sum(sum) {
            partition.meet(&need);
        }
    }
    partition.blocks.sort();
    let sum = |block: BTreeSet<Symbol>| Sum(block.into_iter().map(|each| (each, 1)).collect());
    partition.blocks.into_iter().map(sum).collect()
}
