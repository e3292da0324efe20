//! The trajectory fitness: 1 − the largest scaled distance from the original's curves.

use phibar_model::Symbol;
use phibar_sim::Reference;

use super::objective::{Distance, Likeness, Loss, Objective, Observation, Yardstick};
use super::score::{Goal, Score, Unfit};
use crate::curve::scale;
use crate::experiment::Readout;

/// Those between the times at which curves are compared.
pub(crate) const INTERVALS: usize = 1000;
/// About how many residuals describe a score. Ranking and refitting need no more.
const RESIDUALS: usize = 1200;

/// The observed curves stay within the tolerance of the original's.
#[derive(Clone, Debug)]
pub struct Trajectory {
    pub observed: Vec<Symbol>,
    pub time: f64,
}

impl Objective for Trajectory {
    fn goal(&self, tolerance: f64) -> Goal {
        Goal::Within(tolerance)
    }

    fn time(&self) -> Option<f64> {
        Some(self.time)
    }

    fn likeness(&self) -> Option<Likeness> {
        Some(Likeness::Curves)
    }

    fn readout(&self) -> Readout {
        Readout::curves(self.observed.clone(), self.time, INTERVALS)
    }

    fn loss(&self, original: Observation, yardstick: Yardstick) -> Result<Box<dyn Loss>, Unfit> {
        // In the first 1% of the horizon a fast species may jump to its quasi-steady state.
        let skipped = original.times.len() / 100;
        let curves = original.curves.iter();
        let own = yardstick.own.map_or(original.curves, |own| own.curves);
        let scale = |curve: &[f64]| scale(curve, yardstick.largest_peak);
        Ok(Box::new(Distance {
            skipped,
            reference: Reference {
                scales: curves
                    .clone()
                    .zip(own)
                    .map(|(curve, own)| scale(curve).max(scale(own)))
                    .collect(),
                curves: curves.map(|curve| curve[skipped..].to_vec()).collect(),
            },
            residual_stride: (INTERVALS * self.observed.len() / RESIDUALS).clamp(5, 30),
        }))
    }
}

impl Loss for Distance {
    fn score(&self, seen: Observation) -> Result<Score, Unfit> {
        let Reference { curves, scales } = &self.reference;
        let (mut error, mut residuals) = (0f64, Vec::new());
        for ((curve, reference), scale) in seen.curves.iter().zip(curves).zip(scales) {
            let pairs = curve[self.skipped..].iter().zip(reference);
            let differences = pairs.map(|(value, wanted)| value - wanted);
            let largest = differences.clone().map(f64::abs).fold(0.0, f64::max);
            error = error.max(largest / scale);
            let kept = differences.step_by(self.residual_stride);
            residuals.extend(kept.map(|difference| (difference / scale) as f32));
        }
        Ok(Score::of_error(error, residuals))
    }

    fn distance(&self) -> Option<&Distance> {
        Some(self)
    }
}
