//! Joins reactions that do the same thing, at rates that differ only by a constant factor.

use std::collections::hash_map::Entry;

use phibar_model::{Expr, Symbol};
use rustc_hash::FxHashMap;

use super::constants::Constants;
use crate::flux::{changes_of, set_changes};
use crate::forms::factored_sum;
use crate::network::Network;

pub(super) fn join(network: &mut Network) -> bool {
    let constants = Constants::of(network);
    let mut first: FxHashMap<(Vec<(Symbol, u64)>, Expr), usize> = FxHashMap::default();
    let mut joined = false;
    for index in 0..network.model.reactions.len() {
        let reaction = &network.model.reactions[index];
        let Some(changes) =
            changes_of(&network.model, reaction).filter(|_| !network.keeps_reaction(&reaction.id))
        else {
            continue;
        };
        let mut effect: Vec<(Symbol, u64)> = changes
            .iter()
            .map(|(species, change)| (*species, change.to_bits()))
            .collect();
        effect.sort_unstable();
        match first.entry((effect, constants.split(&reaction.rate).1)) {
            Entry::Vacant(entry) => drop(entry.insert(index)),
            Entry::Occupied(entry) => {
                let reversible = reaction.reversible;
                let rate =
                    std::mem::replace(&mut network.model.reactions[index].rate, Expr::zero());
                let earlier = &mut network.model.reactions[*entry.get()];
                earlier.rate = factored_sum([earlier.rate.clone(), rate]);
                earlier.reversible |= reversible;
                set_changes(earlier, &changes);
                joined = true;
            }
        }
    }
    joined
}
