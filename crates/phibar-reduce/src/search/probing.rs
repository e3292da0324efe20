//! Probing many moves or settings at once, on all threads. Results do not depend on their number.

use std::collections::BTreeSet;

use phibar_model::Symbol;
use rayon::prelude::*;

use super::Search;
use crate::fitness::{Prober, Reach, Score, Setting};
use crate::moves::{Gates, Move};
use crate::{Knob, Network};

/// Moves that share one gated system: enough to fill the lanes, and few enough to keep it small.
const GATED_TOGETHER: usize = 32;
/// Settings that one thread takes at a time.
const CHUNK: usize = 16;

/// The distinct symbols that `settings` change.
pub(super) fn inputs<'a>(settings: impl IntoIterator<Item = &'a Setting>) -> Vec<Symbol> {
    let symbols: BTreeSet<Symbol> = settings
        .into_iter()
        .flatten()
        .map(|(symbol, _)| *symbol)
        .collect();
    symbols.into_iter().collect()
}

impl Search<'_> {
    /// What each move would score, or `None` where it does not apply or its probe fails.
    pub(super) fn probe_moves(
        &self,
        network: &Network,
        moves: &[Move],
        reach: Reach,
    ) -> Vec<Option<Score>> {
        let (values, knobs) = (network.values(), network.knobs());
        let mut trial = Gates::new(network, &values, &knobs);
        let (gated, plain): (Vec<usize>, Vec<usize>) =
            (0..moves.len()).partition(|index| moves[*index].gate(&mut trial).is_some());

        let probe_gated = |chunk: &[usize]| {
            let mut gates = Gates::new(network, &values, &knobs);
            let settings: Vec<Setting> = chunk
                .iter()
                .filter_map(|index| moves[*index].gate(&mut gates))
                .collect();
            self.charge(network, chunk.len());
            Some(
                self.fitness
                    .prober(&gates.into_model(), &inputs(&settings), reach)
                    .ok()?
                    .probe(&settings),
            )
        };
        let probe_plain = |index: usize| {
            let rewritten = moves[index].sketch(network)?;
            self.charge(&rewritten, 1);
            Some(
                self.fitness
                    .prober(&rewritten.model, &[], reach)
                    .ok()?
                    .probe(&[Vec::new()]),
            )
        };
        let even_share = gated
            .len()
            .div_ceil(gated.len().div_ceil(GATED_TOGETHER).max(1))
            .next_multiple_of(8)
            .max(1);
        let tasks: Vec<(&[usize], bool)> = gated
            .chunks(even_share)
            .map(|chunk| (chunk, true))
            .chain(plain.chunks(1).map(|chunk| (chunk, false)))
            .collect();
        let probe = |&(chunk, is_gated): &(&[usize], bool)| match () {
            _ if self.is_stopped() => None,
            _ if is_gated => probe_gated(chunk),
            _ => probe_plain(chunk[0]),
        };
        let results: Vec<Option<Vec<Option<Score>>>> =
            tasks.par_iter().with_max_len(1).map(probe).collect();

        let mut scores = vec![None; moves.len()];
        for ((chunk, _), found) in tasks.iter().zip(results) {
            chunk
                .iter()
                .zip(found.unwrap_or_default())
                .for_each(|(index, score)| scores[*index] = score);
        }
        scores
    }

    /// A prober of `network` that can turn each of `knobs`.
    pub(super) fn knob_prober(
        &self,
        network: &Network,
        knobs: &[Knob],
        reach: Reach,
    ) -> Option<Box<dyn Prober + '_>> {
        self.fitness
            .prober(
                &network.model,
                &knobs.iter().map(|knob| knob.symbol).collect::<Vec<_>>(),
                reach,
            )
            .ok()
    }

    pub(super) fn probe_settings(
        &self,
        network: &Network,
        prober: &dyn Prober,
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
