//! The trial `survivors`: a species that keeps its id must still mean what it meant.

use std::collections::BTreeMap;

use phibar_model::Symbol;

use super::findings::Gap;
use crate::curve::{extremes, is_finite, peak};
use crate::fitness::Likeness;

/// A survivor may be off by this share of its original's peak, or by the tolerance if that is more.
const LIMIT: f64 = 0.5;
/// A peak counts as at least this share of the largest.
pub(super) const LEAST_PEAK: f64 = 1e-9;

/// The original's unobserved species over the horizon, in one experiment.
pub(super) struct Survivors {
    species: BTreeMap<Symbol, Track>,
    likeness: Likeness,
}

struct Track {
    peak: f64,
    /// Over the peak, at evenly spaced times. Single precision halves what is most of the memory.
    shape: Vec<f32>,
}

/// A curve at evenly spaced times, less the first 1% of them.
fn after_start<T>(curve: &[T]) -> &[T] {
    &curve[curve.len().div_ceil(100).saturating_sub(1).max(1)..]
}

/// How far `own` lies outside what `original` reaches within `shift` points.
fn shifted_distance(own: &[f64], original: &[f64], shift: usize) -> f64 {
    let outside = |(index, value): (usize, &f64)| {
        let near = index.saturating_sub(shift)..original.len().min(index + shift + 1);
        let (low, high) = extremes(&original[near]);
        (low - value).max(value - high)
    };
    own.iter().enumerate().map(outside).fold(0.0, f64::max)
}

impl Survivors {
    /// A species that is not finite in the original has nothing to be compared with.
    pub fn of<'a>(species: impl Iterator<Item = (Symbol, &'a [f64])>, likeness: Likeness) -> Self {
        let track = |(symbol, curve): (Symbol, &[f64])| {
            let peak = peak(curve);
            let shape = curve
                .iter()
                .map(|value| (value / peak.max(f64::MIN_POSITIVE)) as f32);
            (
                symbol,
                Track {
                    peak,
                    shape: shape.collect(),
                },
            )
        };
        Self {
            species: species
                .filter(|(_, curve)| is_finite(curve))
                .map(track)
                .collect(),
            likeness,
        }
    }

    /// The gap of each of `curves` that is a survivor. They span the horizon at evenly spaced times:
    /// where curves are compared, at the original's times or at every n-th of them.
    pub fn gaps(&self, curves: &[(Symbol, &[f64])], tolerance: f64) -> Vec<Gap> {
        let survivors = || {
            curves
                .iter()
                .filter_map(|(symbol, curve)| Some((*symbol, *curve, self.species.get(symbol)?)))
        };
        let largest = survivors()
            .map(|(_, _, track)| track.peak)
            .fold(0.0, f64::max);
        let gap = |(symbol, curve, track): (Symbol, &[f64], &Track)| {
            let unit = track.peak.max(LEAST_PEAK * largest).max(f64::MIN_POSITIVE);
            Gap::new(
                symbol,
                self.distance(curve, track, tolerance) / unit,
                LIMIT.max(tolerance),
            )
        };
        survivors().map(gap).collect()
    }

    fn distance(&self, curve: &[f64], track: &Track, tolerance: f64) -> f64 {
        if !is_finite(curve) {
            return f64::INFINITY;
        }
        let stride = ((track.shape.len() - 1) / (curve.len() - 1)).max(1);
        let values = track
            .shape
            .iter()
            .step_by(stride)
            .map(|share| f64::from(*share) * track.peak);
        let original: Vec<f64> = values.collect();
        if let Likeness::Responses { spacing } = self.likeness {
            let shift = (tolerance.ln_1p() / spacing).ceil() as usize;
            return shifted_distance(curve, &original, shift);
        }
        let (own, original) = (after_start(curve), after_start(&original));
        match self.likeness {
            Likeness::Curves | Likeness::Responses { .. } => own
                .iter()
                .zip(original)
                .map(|(a, b)| (a - b).abs())
                .fold(0.0, f64::max),
            Likeness::Extremes => {
                let ((low, high), (lowest, highest)) = (extremes(own), extremes(original));
                (low - lowest).abs().max((high - highest).abs())
            }
        }
    }
}
