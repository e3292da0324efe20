//! The paper's groups of probes, in the order in which it prefers them.

use std::collections::{BTreeMap, BTreeSet};

use phibar_model::Symbol;

use super::heuristics::Heuristics;
use crate::experiment::Setting;
use crate::knob::Knob;
use crate::moves::Orders;
use crate::network::Network;

/// The directions of the probes in each group. The last holds the paper's third and fourth.
pub(super) const GROUPS: [&[i16]; 5] = [&[-1], &[-1, -1], &[1], &[1, 1], &[-1, 1]];

pub(super) struct Probe<'k>(Vec<(&'k Knob, i16)>);

impl Probe<'_> {
    pub fn orders(&self) -> Orders {
        self.0
            .iter()
            .map(|(knob, order)| (knob.symbol, *order))
            .collect()
    }

    pub fn setting(&self, factor: f64) -> Setting {
        self.0
            .iter()
            .map(|(knob, order)| (knob.symbol, knob.turned(factor.powi((*order).into()))))
            .collect()
    }
}

pub(super) fn probes<'k>(
    network: &Network,
    knobs: &'k [Knob],
    directions: &[i16],
    heuristics: &Heuristics,
) -> Vec<Probe<'k>> {
    let [first, second] = *directions else {
        return knobs
            .iter()
            .map(|knob| Probe(vec![(knob, directions[0])]))
            .collect();
    };
    let pairs = pairs(network, knobs, heuristics)
        .into_iter()
        .filter(|(a, b)| if first == second { a < b } else { a != b });
    pairs
        .map(|(a, b)| Probe(vec![(&knobs[a], first), (&knobs[b], second)]))
        .collect()
}

/// Ordered pairs of indices: all of them, or in a large model those that act on one variable.
fn pairs(network: &Network, knobs: &[Knob], heuristics: &Heuristics) -> BTreeSet<(usize, usize)> {
    let meetings: Vec<BTreeSet<usize>> = if knobs.len() <= heuristics.climb_all_pairs_up_to {
        vec![(0..knobs.len()).collect()]
    } else {
        let index: BTreeMap<Symbol, usize> = knobs
            .iter()
            .enumerate()
            .map(|(index, knob)| (knob.symbol, index))
            .collect();
        let mut acting: BTreeMap<Symbol, BTreeSet<usize>> = BTreeMap::new();
        for flux in network.fluxes() {
            for (variable, _) in &flux.changes {
                acting.entry(*variable).or_default().extend(
                    flux.rate
                        .symbols()
                        .iter()
                        .filter_map(|symbol| index.get(symbol)),
                );
            }
        }
        acting
            .into_values()
            .filter(|met| met.len() <= heuristics.climb_most_at_one_variable)
            .collect()
    };
    meetings
        .iter()
        .flat_map(|met| {
            met.iter()
                .flat_map(move |a| met.iter().map(move |b| (*a, *b)))
        })
        .collect()
}
