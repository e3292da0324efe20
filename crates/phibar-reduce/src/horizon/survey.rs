//! A model's curves over many decades of time, as far as they can be trusted.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use phibar_sim::{Accuracy, System};

use crate::curve::{is_finite, peak, range};
use crate::fitness::Unfit;

pub(super) const FIRST_DECADE: i32 = -9;
pub(super) const LAST_DECADE: i32 = 9;
/// Evenly spaced within each decade, so that oscillations are not missed.
const SAMPLES_PER_DECADE: usize = 90;
/// An oscillator cannot be followed for ever, and need not be.
const STEP_BUDGET: usize = 4000;
/// A curve that varies by less than this share of its peak does not change.
const FLAT: f64 = 1e-4;
/// Growth without bound is shown up to this factor, so that five horizons are far from overflow.
const FAR: f64 = 1e3;
/// Growth by this factor that has not ended is taken to have no bound.
const IMPLAUSIBLE: f64 = 1e12;
/// Growth by this factor has no bound, whatever a solver makes of it afterwards.
pub(super) const ABSURD: f64 = 1e30;

pub(super) struct Survey {
    pub times: Vec<f64>,
    pub curves: Vec<Vec<f64>>,
}

/// What growth is measured against: the largest start, or 1 where all are 0.
pub(super) fn starting_size(curves: &[Vec<f64>]) -> f64 {
    let starts = curves.iter().map(|curve| curve[0].abs());
    starts
        .filter(|size| size.is_normal())
        .reduce(f64::max)
        .unwrap_or(1.0)
}

impl Survey {
    /// The longest run, in whole decades up to `latest`, that the solver manages within its budget.
    pub fn of(system: &System, latest: f64, stop: &Arc<AtomicBool>) -> Result<Self, Unfit> {
        let within = |max_steps| Accuracy {
            relative: 1e-5,
            max_steps,
            stop: Some(stop.clone()),
            ..Accuracy::probe()
        };
        let mut last = (latest.log10().ceil() as i32).clamp(FIRST_DECADE + 3, LAST_DECADE);
        let (mut works, mut fails, mut best) = (FIRST_DECADE + 2, last + 1, None);
        while works + 1 < fails {
            match Self::run(system, last, &within(STEP_BUDGET)) {
                Ok(survey) => (works, best) = (last, Some(survey)),
                Err(_) => fails = last,
            }
            last = (works + fails).div_euclid(2);
        }
        let mut survey = match best {
            Some(survey) => survey,
            None => Self::run(system, 0, &within(Accuracy::tight().max_steps))?,
        };
        survey.end_at_explosion();
        survey.truncate(survey.until(latest).max(2));
        Ok(survey)
    }

    fn run(system: &System, last_decade: i32, accuracy: &Accuracy) -> Result<Self, Unfit> {
        let decades = (FIRST_DECADE..last_decade).map(|decade| 10f64.powi(decade));
        let within = |start: f64| {
            (1..=SAMPLES_PER_DECADE)
                .map(move |i| start * (1.0 + 9.0 * i as f64 / SAMPLES_PER_DECADE as f64))
        };
        let times: Vec<f64> = [0.0].into_iter().chain(decades.flat_map(within)).collect();

        let course = system.probe_curves(&[Vec::new()], &times, accuracy);
        let curves = course.into_iter().next().expect("one job")?.curves;
        Ok(Self { times, curves })
    }

    /// The curves that change, from surveys of the same variables, for as long as all surveys last.
    pub fn pooled(mut surveys: Vec<Survey>) -> Option<Self> {
        /// A model that is nearly at rest says nothing beside a condition that sets it in motion.
        const LEAST_MOTION: f64 = 0.01;
        let length = surveys.iter().map(|survey| survey.times.len()).min()?;
        for survey in &mut surveys {
            survey.truncate(length);
        }
        let motion = |curve: &[f64]| range(curve) / peak(curve);
        let needed = |variable: usize| {
            let motions = surveys.iter().map(|each| motion(&each.curves[variable]));
            FLAT.max(LEAST_MOTION * motions.fold(0.0, f64::max))
        };
        let needed: Vec<f64> = (0..surveys[0].curves.len()).map(needed).collect();
        let times = surveys[0].times.clone();
        let curves: Vec<Vec<f64>> = surveys
            .into_iter()
            .flat_map(|survey| survey.curves.into_iter().zip(&needed))
            .filter(|(curve, needed)| is_finite(curve) && motion(curve) > **needed)
            .map(|(curve, _)| curve)
            .collect();
        (!curves.is_empty()).then_some(Self { times, curves })
    }

    pub fn end(&self) -> f64 {
        self.times[self.times.len() - 1]
    }

    /// How many samples there are up to `time`.
    pub fn until(&self, time: f64) -> usize {
        self.times
            .partition_point(|known| *known <= time * (1.0 + 1e-9))
    }

    /// Whether a curve is still growing without bound when the survey ends.
    pub fn runs_away(&self, curve: &[f64]) -> bool {
        range(&curve[..self.until(self.end() / 3.0)]) < 0.5 * range(curve)
    }

    fn truncate(&mut self, length: usize) {
        self.times.truncate(length);
        for curve in &mut self.curves {
            curve.truncate(length);
        }
    }

    /// Exponential growth ends in overflow, or in a solver's nonsense. A curve that passes all
    /// plausible bounds, or plunges far below zero from above it, ends the survey well before that.
    fn end_at_explosion(&mut self) {
        let start = starting_size(&self.curves);
        let passing = |curve: &[f64], bound: f64| {
            curve.iter().position(|value| value / (bound * start) > 1.0)
        };
        let passes = |curve: &[f64], bound: f64| passing(curve, bound).is_some();
        let far = |curve: &[f64]| curve.iter().position(|value| value.abs() > FAR * start);
        let curves = self.curves.iter().map(Vec::as_slice);
        let soaring = curves.clone().filter(|curve| {
            passes(curve, ABSURD) || (passes(curve, IMPLAUSIBLE) && self.runs_away(curve))
        });
        // The last one counts: the others may first have settled far above their start.
        let soared = soaring.clone().filter_map(far).max();
        let implausible = soaring.filter_map(|curve| passing(curve, IMPLAUSIBLE));
        let plunging =
            curves.filter(|curve| curve[0] > 0.0 && passes(curve, FAR) && passes(curve, -FAR));
        let end = implausible
            .chain(soared)
            .chain(plunging.filter_map(far))
            .min();
        if let Some(end) = end.filter(|end| *end > 3 * SAMPLES_PER_DECADE) {
            self.truncate(end);
        }
    }
}
