//! Maximum likelihood within bounds, by Levenberg–Marquardt on Fisher's information.

use nalgebra::{DMatrix, DVector};
use phibar_model::study::Estimate;
use phibar_sim::{Accuracy, Engine};

use super::axis::Axis;
use super::bench::Bench;
use super::error::StudyError;
use super::runner::Solver;
use super::slopes::Slopes;
use crate::experiment::Setting;
use crate::fit::damped_step;

/// Each iteration tries these multiples of the last damping at once, which the lanes make cheap.
const DAMPINGS: [f64; 4] = [0.03, 0.2, 1.5, 12.0];
/// If none helps, it tries again this many times, each with the next four.
const RETRIES: usize = 3;
/// Each try is corrected at most this often, while that adds this share to the gain.
const BENDS: usize = 3;
const WORTH_A_BEND: f64 = 0.2;
const FIRST_DAMPING: f64 = 1.0;
/// Less would let the solver's noise walk a parameter along a flat valley.
const LEAST_DAMPING: f64 = 1e-4;
/// No parameter moves further along its axis in one iteration.
const LONGEST_STEP: f64 = 2.5;
/// A fit has ended after this many slow iterations in a row.
const SLOW_IN_A_ROW: usize = 2;
/// It has also ended once this many iterations have together gained less than `CRAWL`, which is
/// nothing beside the 1.92 that makes a difference significant.
const WINDOW: usize = 6;
const CRAWL: f64 = 0.1;

/// When a fit ends.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    pub iterations: usize,
    /// An iteration that gains less is slow.
    pub slow: f64,
    /// It ends once the misfit is below this.
    pub enough: f64,
    /// It is given up where the misfit shows no sign of getting below this.
    pub needed: f64,
    /// How many more iterations like the last it may count on for that.
    pub hope: f64,
}

impl Patience {
    pub const THOROUGH: Self = Self {
        iterations: 500,
        slow: 1e-3,
        enough: f64::NEG_INFINITY,
        needed: f64::INFINITY,
        hope: 0.0,
    };

    /// For a cut, which is taken at `enough` and has no chance above `needed`.
    pub fn between(enough: f64, needed: f64) -> Self {
        Self {
            iterations: 40,
            slow: 5e-3,
            enough,
            needed,
            hope: 12.0,
        }
    }
}

pub(super) struct Fit {
    /// In the order of the estimates.
    pub values: Vec<f64>,
    /// The negative log-likelihood.
    pub misfit: f64,
    /// Whether it ended because nothing more was to be gained.
    pub has_converged: bool,
}

pub(super) struct Fitter<'a> {
    pub bench: &'a Bench<'a>,
    pub accuracy: &'a Accuracy,
}

impl Fitter<'_> {
    /// The best point found from `values`, which are within the bounds. It fails only if they do.
    pub fn fit(&self, values: Vec<f64>, patience: Patience) -> Result<Fit, StudyError> {
        let mut fit = Fit {
            values,
            misfit: f64::NAN,
            has_converged: false,
        };
        let (mut damping, mut gains) = (FIRST_DAMPING, Vec::new());
        for iteration in 0..patience.iterations {
            let axes = axes(&self.bench.study.estimates, &fit.values);
            let slopes = match Slopes::new(self.bench, &axes, &fit.values, self.accuracy) {
                Err(_) if iteration > 0 => break,
                slopes => slopes?,
            };
            fit.misfit = slopes.misfit;
            let near = Neighbourhood {
                axes,
                values: &fit.values,
                gram: slopes.gram(),
                slopes,
            };
            let Some((misfit, values)) = self.improve(&near, &mut damping) else {
                fit.has_converged = !self.accuracy.is_stopped();
                break;
            };
            let gain = fit.misfit - misfit;

            (fit.misfit, fit.values) = (misfit, values);
            gains.push(gain);
            let last = |count: usize| gains.len().checked_sub(count).map(|first| &gains[first..]);
            fit.has_converged = last(SLOW_IN_A_ROW)
                .is_some_and(|gains| gains.iter().all(|gain| *gain < patience.slow))
                || last(WINDOW).is_some_and(|gains| gains.iter().sum::<f64>() < CRAWL);
            let is_hopeless = iteration > 0 && misfit - patience.hope * gain > patience.needed;
            if fit.has_converged || is_hopeless || misfit < patience.enough {
                break;
            }
        }
        Ok(fit)
    }

    /// The best of several damped steps, if any is an improvement. It leaves that one's damping.
    fn improve(&self, near: &Neighbourhood, damping: &mut f64) -> Option<(f64, Vec<f64>)> {
        for _ in 0..=RETRIES {
            let dampings = DAMPINGS.map(|factor| (factor * *damping).max(LEAST_DAMPING));
            let mut tries =
                Vec::from_iter(dampings.map(|damping| (damping, near.slopes.roots.clone())));
            let mut best = (near.slopes.misfit, None);
            for _ in 0..=BENDS {
                let steps =
                    Vec::from_iter(tries.drain(..).filter_map(|(damping, roots)| {
                        Some((damping, near.step(&roots, damping)?))
                    }));
                let points = Vec::from_iter(steps.iter().map(|(_, step)| near.point(step)));
                let solver = Solver {
                    engine: Engine::Lanes,
                    accuracy: self.accuracy,
                };
                let before = best.0;
                for (((damping, step), point), runs) in steps
                    .iter()
                    .zip(&points)
                    .zip(self.bench.run(&points, solver))
                {
                    let predictions = runs.map(|runs| self.bench.predict(&runs));
                    let Some((misfit, predictions)) = predictions
                        .ok()
                        .map(|p| (self.bench.misfit(&p), p))
                        .filter(|(m, _)| m.is_finite())
                    else {
                        continue;
                    };
                    if misfit < best.0 {
                        best = (
                            misfit,
                            Some((*damping, point.iter().map(|(_, value)| *value).collect())),
                        );
                    }
                    // What the slopes did not foresee is made up for in the next try, which so follows a bent valley.
                    let unforeseen = near.slopes.shift(&predictions) - &near.slopes.matrix * step;
                    tries.push((*damping, &near.slopes.roots + unforeseen));
                }
                if best.1.is_some()
                    && before - best.0 < WORTH_A_BEND * (near.slopes.misfit - best.0)
                {
                    break;
                }
            }
            if let (misfit, Some((used, values))) = best {
                *damping = used;
                return Some((misfit, values));
            }
            *damping *= 8.0 * DAMPINGS[3] / DAMPINGS[0];
        }
        None
    }
}

/// The point that an iteration starts from.
struct Neighbourhood<'a> {
    axes: Vec<Axis>,
    values: &'a [f64],
    slopes: Slopes,
    gram: DMatrix<f64>,
}

impl Neighbourhood<'_> {
    /// The step that would make these roots least.
    fn step(&self, roots: &DVector<f64>, damping: f64) -> Option<DVector<f64>> {
        let room = |(axis, value): (&Axis, &f64)| {
            let (down, up) = axis.room(*value);
            (down.max(-LONGEST_STEP), up.min(LONGEST_STEP))
        };
        let room = Vec::from_iter(self.axes.iter().zip(self.values).map(room));
        bounded_step(
            &self.gram,
            &self.slopes.matrix.tr_mul(roots),
            damping,
            &room,
        )
    }

    fn point(&self, step: &DVector<f64>) -> Setting {
        let moves = self.axes.iter().zip(self.values).zip(step);
        moves
            .map(|((axis, value), step)| (axis.symbol, axis.moved(*value, *step)))
            .collect()
    }
}

pub(super) fn axes(estimates: &[Estimate], values: &[f64]) -> Vec<Axis> {
    estimates
        .iter()
        .zip(values)
        .map(|(estimate, value)| Axis::new(estimate, *value))
        .collect()
}

/// The damped step in which each coordinate that would leave its room stops at the wall, and the
/// others make up for that.
fn bounded_step(
    gram: &DMatrix<f64>,
    gradient: &DVector<f64>,
    damping: f64,
    room: &[(f64, f64)],
) -> Option<DVector<f64>> {
    let is_pressed = |index: &usize| match gradient[*index] {
        slope if slope > 0.0 => room[*index].0 > -1e-9,
        _ => room[*index].1 < 1e-9,
    };
    let mut free: Vec<usize> = (0..room.len()).filter(|index| !is_pressed(index)).collect();
    let mut step = DVector::zeros(room.len());
    while !free.is_empty() {
        let pull = (gradient + gram * &step).select_rows(&free);
        let part = damped_step(
            &gram.select_rows(&free).select_columns(&free),
            &pull,
            damping,
        )?;
        // Those that are not much less than the furthest outside stop in this round.
        let outside = |(index, change): (&usize, &f64)| {
            (change - change.clamp(room[*index].0, room[*index].1)).abs()
        };
        let furthest = free.iter().zip(&part).map(outside).fold(0.0, f64::max);
        let mut still_free = Vec::new();
        for (index, change) in free.iter().zip(&part) {
            if outside((index, change)) >= 0.3 * furthest {
                step[*index] = change.clamp(room[*index].0, room[*index].1);
            } else {
                still_free.push(*index);
            }
        }
        (still_free.len() < free.len()).then_some(())?;
        free = still_free;
    }
    step.iter().all(|change| change.is_finite()).then_some(step)
}
