//! The unobserved species that keep their ids, beside their originals.

use phibar_model::Symbol;

use super::courses::Courses;
use crate::curve::{is_finite, largest_peak, peak};
use crate::fitness::{Objective, Protocol};
use crate::network::Network;

const INTERVALS: usize = 1000;

#[derive(Clone, Debug, Default)]
pub struct Survivors {
    pub times: Vec<f64>,
    /// The worst first.
    pub species: Vec<Survivor>,
}

/// One species, under the condition in which it differs most from its original.
#[derive(Clone, Debug)]
pub struct Survivor {
    pub symbol: Symbol,
    /// Empty for the model as it is.
    pub condition: String,
    /// The original's, then the reduced model's.
    pub curves: [Vec<f64>; 2],
    /// The largest after the first 1% of the horizon, as a share of the original's peak.
    pub difference: f64,
}

/// `None` without a horizon, or where either model cannot be run.
pub fn survivors(
    network: &Network,
    objective: &dyn Objective,
    protocol: &Protocol,
) -> Option<Survivors> {
    let courses = Courses::new(objective, protocol, INTERVALS)?;
    let symbols = surviving(network);
    if symbols.is_empty() {
        return Some(Survivors::default());
    }
    let original = network.with_original();
    let runs = courses
        .of(&original, &symbols)?
        .zip(courses.of(network, &symbols)?);
    let mut worst: Vec<Option<Survivor>> = vec![None; symbols.len()];
    for ((before, after), experiment) in runs.zip(&courses.experiments) {
        let (before, after) = (before?, after?);
        let least_peak = (1e-9 * largest_peak(&before)).max(f64::MIN_POSITIVE);
        let pairs = before.into_iter().zip(after).zip(&symbols);
        for (((before, after), &symbol), worst) in pairs.zip(&mut worst) {
            let difference = distance(&before, &after) / peak(&before).max(least_peak);
            let is_worse = worst
                .as_ref()
                .is_none_or(|so_far| difference > so_far.difference);
            if is_worse && is_finite(&before) {
                *worst = Some(Survivor {
                    symbol,
                    condition: experiment.name.clone(),
                    curves: [before, after],
                    difference,
                });
            }
        }
    }
    let mut species: Vec<Survivor> = worst.into_iter().flatten().collect();
    species.sort_by(|a, b| b.difference.total_cmp(&a.difference));
    let times = courses.times.clone();
    Some(Survivors { times, species })
}

/// Those that change in either model.
fn surviving(network: &Network) -> Vec<Symbol> {
    let (original, reduced) = (network.original(), &network.model);
    let (varied, varies) = (original.varying(), reduced.varying());
    let survives = |symbol: &Symbol| {
        let (old, new) = (&original[*symbol], reduced.variables.get(*symbol));
        old.species().is_some()
            && new.is_some_and(|new| new.id == old.id)
            && (varied[symbol.index()] || varies[symbol.index()])
            && !network.roles().observed.contains(symbol)
    };
    original.variables.symbols().filter(survives).collect()
}

fn distance(original: &[f64], reduced: &[f64]) -> f64 {
    if !is_finite(reduced) {
        return f64::INFINITY;
    }
    let later = original.iter().zip(reduced).skip(original.len() / 100);
    later.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}
