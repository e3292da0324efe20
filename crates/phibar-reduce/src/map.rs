//! The paper's fitness map: every parameter alone and in pairs, times and divided by a factor.

use std::ops::ControlFlow;

use phibar_model::Symbol;
use rayon::prelude::*;

use crate::experiment::Setting;
use crate::fitness::{Fitness, ProbeLimits, Unfit};
use crate::knob::Knob;
use crate::network::Network;

/// Past this error a probe is hopeless, and may stop.
const GIVE_UP: f64 = 0.5;
/// A map should have as few gaps as it can.
const MAP_PATIENCE: f64 = 20.0;
/// Probes in one call to a prober: enough to keep its lanes full.
const CHUNK: usize = 256;
/// Probes held in memory at once.
const BATCH: usize = 64 * CHUNK;

/// One probe. Knobs are given by their index, each with its factor.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MapEntry {
    pub first: (usize, f64),
    pub second: Option<(usize, f64)>,
    /// `None` where the probe failed.
    pub fitness: Option<f64>,
}

impl MapEntry {
    /// The 2N² probes of so many knobs, without their fitness.
    pub fn all(knobs: usize, factor: f64) -> impl Iterator<Item = Self> {
        let turns = move |from: usize| {
            (from..knobs).flat_map(move |knob| [(knob, factor), (knob, 1.0 / factor)])
        };
        turns(0).flat_map(move |first| {
            let seconds = [None].into_iter().chain(turns(first.0 + 1).map(Some));
            seconds.map(move |second| Self {
                first,
                second,
                fitness: None,
            })
        })
    }
}

/// Hands the 2N² entries to `receive`, a batch at a time and in a fixed order, until it breaks off.
pub fn fitness_map(
    network: &Network,
    knobs: &[Knob],
    fitness: &Fitness,
    factor: f64,
    mut receive: impl FnMut(&[MapEntry]) -> ControlFlow<()>,
) -> Result<(), Unfit> {
    let symbols: Vec<Symbol> = knobs.iter().map(|knob| knob.symbol).collect();
    let limits = ProbeLimits {
        give_up: GIVE_UP,
        residuals: false,
        patience: MAP_PATIENCE,
        ..ProbeLimits::WHOLE
    };
    let prober = fitness.prober(network, &symbols, limits)?;
    let mut entries = MapEntry::all(knobs.len(), factor);
    let setting = |entry: &MapEntry| -> Setting {
        [entry.first]
            .into_iter()
            .chain(entry.second)
            .map(|(knob, factor)| (symbols[knob], knobs[knob].turned(factor)))
            .collect()
    };
    loop {
        let mut batch: Vec<MapEntry> = entries.by_ref().take(BATCH).collect();
        batch.par_chunks_mut(CHUNK).for_each(|chunk| {
            let scores = prober.probe(&chunk.iter().map(setting).collect::<Vec<_>>());
            chunk
                .iter_mut()
                .zip(scores)
                .for_each(|(entry, score)| entry.fitness = score.map(|score| score.value));
        });
        if batch.is_empty() || receive(&batch).is_break() {
            return Ok(());
        }
    }
}
