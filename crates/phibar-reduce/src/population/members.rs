//! Who is in a population.

use fastrand::Rng;
use phibar_model::Symbol;

use crate::experiment::{Individual, drawn, draws_of};
use crate::network::Network;

/// Keeps a population's draws apart from those of the trial `nearby`.
const STREAM: u64 = 0x51ed_270b_a5c3_9d17;

#[derive(Clone, Debug)]
pub struct Population {
    pub members: Members,
    /// The share of them for which the tolerance must hold.
    pub share: f64,
}

#[derive(Clone, Debug)]
pub enum Members {
    /// Each of these values is multiplied by its own exp(spread × standard normal).
    Drawn(Vec<(Symbol, f64)>),
    /// Each row has a value for each column.
    Listed {
        columns: Vec<Symbol>,
        rows: Vec<Vec<f64>>,
    },
}

impl Members {
    /// The values of the original in which they differ.
    pub fn columns(&self) -> Vec<Symbol> {
        match self {
            Members::Drawn(spreads) => spreads.iter().map(|(symbol, _)| *symbol).collect(),
            Members::Listed { columns, .. } => columns.clone(),
        }
    }
}

impl Population {
    /// `count` individuals at random, or all if there are no more. The first of a seed are always the same.
    pub(crate) fn sample(&self, original: &Network, count: usize, seed: u64) -> Vec<Individual> {
        let mut random = Rng::with_seed(seed ^ STREAM);
        match &self.members {
            Members::Drawn(spreads) => draws_of(original, spreads, count, &mut random),
            Members::Listed { columns, rows } => {
                let mut order: Vec<&Vec<f64>> = rows.iter().collect();
                random.shuffle(&mut order);
                order
                    .into_iter()
                    .take(count)
                    .map(|row| listed(original, columns, row))
                    .collect()
            }
        }
    }

    /// That of the share among a sample of `count`.
    pub(crate) fn standard_error(&self, count: usize) -> f64 {
        let unsampled = match &self.members {
            Members::Drawn(_) => 1.0,
            Members::Listed { rows, .. } => 1.0 - count as f64 / rows.len() as f64,
        };
        (self.share * (1.0 - self.share) * unsampled / count as f64).sqrt()
    }

    /// Whether it is at least as wide as draws with this `spread`, and needs at least this `share`.
    pub(crate) fn asks_more_than(&self, original: &Network, spread: f64, share: f64) -> bool {
        let Members::Drawn(spreads) = &self.members else {
            return false;
        };
        let wide = spreads.iter().filter(|(_, own)| *own >= spread);
        let wide: rustc_hash::FxHashSet<Symbol> = wide.map(|(symbol, _)| *symbol).collect();
        self.share >= share && drawn(original).iter().all(|symbol| wide.contains(symbol))
    }
}

pub(super) fn listed(original: &Network, columns: &[Symbol], row: &[f64]) -> Individual {
    let changes: Vec<(Symbol, f64)> = columns.iter().copied().zip(row.iter().copied()).collect();
    original.individual(&changes)
}
