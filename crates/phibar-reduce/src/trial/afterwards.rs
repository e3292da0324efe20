//! The trial `afterwards`: in the last of five horizons, the model is where the original is.

use std::collections::BTreeMap;

use phibar_model::Symbol;

use super::findings::Gap;
use super::survivors::LEAST_PEAK;
use crate::curve::{extremes, is_finite, peak, scale};

pub const HORIZONS: usize = 5;
/// How many tolerances an observed curve may be off.
const OBSERVED_LIMIT: f64 = 3.0;
/// The share of its original's peak that another species may be off.
const OTHERS_LIMIT: f64 = 1.0;

/// Where the original ends up, in one experiment.
pub(super) struct Afterwards {
    variables: BTreeMap<Symbol, Ending>,
}

struct Ending {
    /// The lowest and the highest value in the last horizon.
    extremes: (f64, f64),
    /// Over all horizons.
    peak: f64,
    /// That of an observed curve, over all horizons.
    scale: Option<f64>,
}

impl Afterwards {
    /// The curves span all horizons at evenly spaced times.
    pub fn of(observed: &[(Symbol, &[f64])], others: &[(Symbol, &[f64])]) -> Self {
        let largest = observed
            .iter()
            .map(|(_, curve)| peak(curve))
            .fold(0.0, f64::max);
        let ending = |curve: &[f64], scale| Ending {
            extremes: extremes(&curve[curve.len() - curve.len() / HORIZONS..]),
            peak: peak(curve),
            scale,
        };
        let mut variables = BTreeMap::new();
        for (symbol, curve) in others.iter().filter(|(_, curve)| is_finite(curve)) {
            variables.insert(*symbol, ending(curve, None));
        }
        for (symbol, curve) in observed {
            variables.insert(*symbol, ending(curve, Some(scale(curve, largest))));
        }
        Self { variables }
    }

    /// The gap of each of `curves` that is observed or a survivor. They span the last horizon.
    pub fn gaps(&self, curves: &[(Symbol, &[f64])], tolerance: f64) -> Vec<Gap> {
        let known = || {
            curves
                .iter()
                .filter_map(|(symbol, curve)| Some((*symbol, *curve, self.variables.get(symbol)?)))
        };
        let largest = known()
            .map(|(_, _, ending)| ending.peak)
            .fold(0.0, f64::max);
        let gap = |(symbol, curve, ending): (Symbol, &[f64], &Ending)| {
            let ((low, high), (lowest, highest)) = (extremes(curve), ending.extremes);
            let distance = if is_finite(curve) {
                (low - lowest).abs().max((high - highest).abs())
            } else {
                f64::INFINITY
            };
            let (unit, limit) = match ending.scale {
                Some(scale) => (scale, OBSERVED_LIMIT * tolerance),
                None => (ending.peak.max(LEAST_PEAK * largest), OTHERS_LIMIT),
            };
            Gap::new(symbol, distance / unit.max(f64::MIN_POSITIVE), limit)
        };
        known().map(gap).collect()
    }
}
