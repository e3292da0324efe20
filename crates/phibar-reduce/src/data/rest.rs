//! When a model is at rest: once doubling the time changes nothing.

use std::ops::RangeInclusive;

use phibar_model::{Model, Symbol};
use phibar_sim::TimeCourse;

/// A variable may change by this share of itself, and by that share of the largest peak.
const AT_REST: f64 = 1e-7;
const NEGLIGIBLE: f64 = 1e-11;
/// The powers of two that each run looks at. Most models need only the first run.
const DOUBLINGS: [RangeInclusive<i32>; 3] = [10..=16, 16..=27, 27..=40];

/// One run towards rest.
pub(super) struct Wait {
    pub times: Vec<f64>,
    pub is_last: bool,
    /// The index of the first time at which a rest counts.
    earliest: usize,
}

impl Wait {
    /// Patience accepts a rest only at the very end.
    pub fn all(is_patient: bool) -> impl Iterator<Item = Wait> {
        DOUBLINGS.into_iter().zip(1..).map(move |(powers, number)| {
            let times = Vec::from_iter(powers.map(|power| 2f64.powi(power)));
            let is_last = number == DOUBLINGS.len();
            let earliest = if is_patient {
                times.len() - usize::from(is_last)
            } else {
                1
            };
            Wait {
                times,
                is_last,
                earliest,
            }
        })
    }

    /// The index of the first time at rest, or else a state that is not. The last curves are those of
    /// `states`. A clock never rests, and does not count.
    pub fn rest(
        &self,
        model: &Model,
        states: &[Symbol],
        course: &TimeCourse,
    ) -> Result<usize, Symbol> {
        let curves = &course.curves[course.curves.len() - states.len()..];
        let curves = || {
            states
                .iter()
                .zip(curves)
                .filter(|(state, _)| !model.is_clock(**state))
        };
        let largest = curves()
            .filter_map(|(state, _)| course.peaks.get(*state))
            .fold(0.0, f64::max);
        let Some((mut restless, _)) = curves().next() else {
            return Ok(1);
        };
        for time in self.earliest..self.times.len() {
            let has_changed = |curve: &[f64]| {
                (curve[time] - curve[time - 1]).abs()
                    > AT_REST * curve[time].abs() + NEGLIGIBLE * largest
            };
            match curves().find(|(_, curve)| has_changed(curve)) {
                Some((state, _)) => restless = state,
                None => return Ok(time),
            }
        }
        Err(*restless)
    }
}
