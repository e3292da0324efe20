//! The response fitness: the steady output at each dose, on the way up and on the way down.

use phibar_model::{Model, Symbol};

use super::branch::Branch;
use super::objective::{Chart, Landmarks, Likeness, Loss, Objective, Observation, Yardstick};
use super::score::{Goal, Score, Unfit};
use crate::curve::scale;
use crate::experiment::{Readout, Staircase};

/// A threshold that has moved further than this, in the logarithm, tells a fit nothing more.
const FURTHEST_THRESHOLD: f64 = 1.0;

#[derive(Clone, Debug)]
pub struct Response {
    pub output: Symbol,
    /// Its doses are log-spaced, and at least two.
    pub staircase: Staircase,
}

impl Response {
    /// Up, then down, each in units of `scale`.
    fn branches(&self, seen: Observation, scale: f64) -> [Branch; 2] {
        let doses: Vec<f64> = self.staircase.steps().collect();
        let count = self.staircase.doses.len();
        [0..count, count..2 * count].map(|steps| {
            let landings = seen
                .landings
                .iter()
                .filter(|each| steps.contains(&each.after));
            let points = steps
                .clone()
                .map(|step| (doses[step], seen.curves[0][step]));
            let all = points.chain(landings.map(|each| (each.dose, each.value)));
            Branch::through(all.map(|(dose, value)| (dose, value / scale)))
        })
    }

    fn own_branches(&self, seen: Observation) -> [Branch; 2] {
        self.branches(seen, scale(&seen.curves[0], 0.0))
    }

    fn landmarks(&self, seen: Observation) -> Landmarks {
        let [up, down] = self.own_branches(seen);
        let mut thresholds: Vec<f64> = up.jumps().chain(down.jumps()).map(f64::exp).collect();
        thresholds.sort_by(f64::total_cmp);
        let width = up
            .passing(0.9)
            .zip(up.passing(0.1))
            .map(|(high, low)| (high - low).abs());
        Landmarks {
            ec50: up.passing(0.5).map(f64::exp),
            hill: width
                .filter(|_| up.jumps().next().is_none())
                .map(|width| 81f64.ln() / width),
            thresholds,
        }
    }
}

impl Objective for Response {
    fn goal(&self, tolerance: f64) -> Goal {
        Goal::Within(tolerance)
    }

    fn time(&self) -> Option<f64> {
        None
    }

    fn likeness(&self) -> Option<Likeness> {
        let doses = &self.staircase.doses;
        Some(Likeness::Responses {
            spacing: (doses[1] / doses[0]).ln(),
        })
    }

    fn readout(&self) -> Readout {
        Readout {
            observed: vec![self.output],
            staircase: Some(self.staircase.clone()),
            ..Readout::default()
        }
    }

    fn loss(&self, original: Observation, yardstick: Yardstick) -> Result<Box<dyn Loss>, Unfit> {
        let of = |seen: Observation| scale(&seen.curves[0], yardstick.largest_peak);
        let scale = of(original).max(of(yardstick.own.unwrap_or(original)));
        Ok(Box::new(Nearness {
            branches: self.branches(original, scale),
            curve: original.curves[0].clone(),
            response: self.clone(),
            scale,
        }))
    }

    fn chart(&self, model: &Model, seen: Observation) -> Chart {
        let (up, down) = seen.curves[0].split_at(self.staircase.doses.len());
        let name = |way: &str| format!("{}, {way}", model[self.output].id);
        Chart {
            axis: model[self.staircase.dose].id.to_string(),
            points: self.staircase.doses.clone(),
            logarithmic: true,
            landmarks: Some(self.landmarks(seen)),
            curves: vec![
                (name("rising dose"), up.to_vec()),
                (name("falling dose"), down.iter().rev().copied().collect()),
            ],
        }
    }
}

/// The least e such that each point of either response lies within e of the other, at a dose within e of its own.
struct Nearness {
    response: Response,
    branches: [Branch; 2],
    curve: Vec<f64>,
    scale: f64,
}

impl Loss for Nearness {
    fn score(&self, seen: Observation) -> Result<Score, Unfit> {
        let branches = self.response.branches(seen, self.scale);
        let pairs = || self.branches.iter().zip(&branches);
        let gaps =
            pairs().map(|(wanted, own)| wanted.furthest_from(own).max(own.furthest_from(wanted)));
        let error = gaps.fold(0.0, f64::max).exp_m1();

        let count = self.response.staircase.doses.len();
        let mut residuals = Vec::new();
        for (step, dose) in self.response.staircase.steps().enumerate() {
            let value = seen.curves[0][step];
            let distance = self.branches[step / count].distance((dose.ln(), value / self.scale));
            residuals.push(distance.copysign(value - self.curve[step]) as f32);
        }
        // A threshold can move a long way between two doses, and no residual above would show it.
        for (wanted, own) in pairs() {
            for threshold in wanted.jumps() {
                let shifts = own
                    .jumps()
                    .map(|jump| jump - threshold)
                    .chain([FURTHEST_THRESHOLD]);
                residuals.extend(
                    shifts
                        .min_by(|a, b| a.abs().total_cmp(&b.abs()))
                        .map(|shift| shift as f32),
                );
            }
        }
        Ok(Score::of_error(error, residuals))
    }
}
