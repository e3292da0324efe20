//! Probing many moves or settings at once, on all threads. Results do not depend on their number.

use std::collections::BTreeSet;

use phibar_model::Symbol;
use rayon::prelude::*;

use super::context::Search;
use crate::experiment::Setting;
use crate::fitness::{ProbeLimits, Prober, Score};
use crate::knob::Knob;
use crate::moves::{Gates, Move};
use crate::network::Network;

/// Moves that share one gated system: enough to fill the lanes, and few enough to keep it small.
const GATED_TOGETHER: usize = 32;
/// Settings that one thread takes at a time.
const CHUNK: usize = 16;

/// A move with what its probe found.
pub(super) type Probed = (Move, Score);

/// The distinct symbols that `settings` change.
pub(super) fn inputs<'a>(settings: impl IntoIterator<Item = &'a Setting>) -> Vec<Symbol> {
    let changes = settings.into_iter().flatten();
    let symbols: BTreeSet<Symbol> = changes.map(|(symbol, _)| *symbol).collect();
    symbols.into_iter().collect()
}

/// The moves that one compiled system probes, by their indices.
enum Batch<'a> {
    Gated(&'a [usize]),
    /// A move without a gate is probed on its own result.
    Rewritten(usize),
}

impl<'a> Search<'a> {
    /// What each move would score, or `None` where it does not apply or its probe fails.
    pub fn probe_moves(
        &self,
        network: &Network,
        moves: &[Move],
        limits: ProbeLimits,
    ) -> Vec<Option<Score>> {
        let (values, knobs) = (network.values(), network.knobs());
        let mut scratch = Gates::new(network, &values, &knobs);
        let (gated, plain): (Vec<usize>, Vec<usize>) =
            (0..moves.len()).partition(|index| moves[*index].gate(&mut scratch).is_some());
        let systems = gated.len().div_ceil(GATED_TOGETHER).max(1);
        let even_share = gated.len().div_ceil(systems).next_multiple_of(8).max(1);
        let mut batches: Vec<Batch> = gated.chunks(even_share).map(Batch::Gated).collect();
        batches.extend(plain.into_iter().map(Batch::Rewritten));

        let probe = |batch: &Batch| {
            self.go_on().ok()?;
            match *batch {
                Batch::Gated(indices) => {
                    let mut gates = Gates::new(network, &values, &knobs);
                    let gate = |index: &usize| moves[*index].gate(&mut gates);
                    let settings: Vec<Setting> = indices.iter().filter_map(gate).collect();
                    self.charge(network, indices.len());
                    let prober =
                        self.fitness
                            .prober(&gates.into_network(), &inputs(&settings), limits);
                    Some(prober.ok()?.probe(&settings))
                }
                Batch::Rewritten(index) => {
                    let rewritten = moves[index].sketch(network)?;
                    self.charge(&rewritten, 1);
                    let prober = self.fitness.prober(&rewritten, &[], limits);
                    Some(prober.ok()?.probe(&[Vec::new()]))
                }
            }
        };
        let results: Vec<_> = batches.par_iter().with_max_len(1).map(probe).collect();

        let mut scores = vec![None; moves.len()];
        for (batch, found) in batches.iter().zip(results) {
            let indices = match batch {
                Batch::Gated(indices) => indices,
                Batch::Rewritten(index) => std::slice::from_ref(index),
            };
            for (index, score) in indices.iter().zip(found.unwrap_or_default()) {
                scores[*index] = score;
            }
        }
        scores
    }

    /// A prober of `network` that can turn each of `knobs`.
    pub fn knob_prober(
        &self,
        network: &Network,
        knobs: &[Knob],
        limits: ProbeLimits,
    ) -> Option<Prober<'a>> {
        let symbols: Vec<Symbol> = knobs.iter().map(|knob| knob.symbol).collect();
        self.fitness.prober(network, &symbols, limits).ok()
    }

    pub fn probe_settings(
        &self,
        network: &Network,
        prober: &Prober,
        settings: &[Setting],
    ) -> Vec<Option<Score>> {
        self.charge(network, settings.len());
        let probe = |chunk: &[Setting]| {
            if self.is_stopped() {
                vec![None; chunk.len()]
            } else {
                prober.probe(chunk)
            }
        };
        settings.par_chunks(CHUNK).flat_map_iter(probe).collect()
    }
}
