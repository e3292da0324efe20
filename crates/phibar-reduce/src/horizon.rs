//! Choosing a horizon that shows a model's dynamics.
//!
//! The model is simulated over many decades of time. Each round number is then judged by how much
//! of each curve's range falls between its first 1% and its end, the part that the error measures.

use phibar_expr::Node;
use phibar_model::{Expr, Model};
use phibar_sim::{Accuracy, System};

use crate::curve::{extremes, peak, range};
use crate::fitness::Unfit;

const FIRST_DECADE: i32 = -9;
const LAST_DECADE: i32 = 9;
/// Evenly spaced within each decade, so that oscillations are not missed.
const SAMPLES_PER_DECADE: usize = 90;
/// An oscillator cannot be followed for ever, and need not be.
const STEP_BUDGET: usize = 4000;
/// A curve that varies by less than this share of its peak does not change.
const FLAT: f64 = 1e-4;
/// The shortest horizon that does this well, compared with the best, is chosen.
const NEARLY_BEST: f64 = 0.98;
/// The weight of what happens too early or too late to be seen.
const UNSEEN: f64 = 0.25;
const PERIODS: usize = 4;
/// A timed event is covered unless it comes this many times later than everything else.
const FURTHEST_EVENT: f64 = 1e3;
/// For a model that gives no hint at all.
const FALLBACK: f64 = 100.0;

struct Survey {
    times: Vec<f64>,
    curves: Vec<Vec<f64>>,
}

/// The longest run, in whole decades, that the solver manages within its budget.
fn survey(system: &System) -> Result<Survey, Unfit> {
    let run = |last: i32, max_steps: usize| {
        let decades = (FIRST_DECADE..last).map(|decade| 10f64.powi(decade));
        let within = |start: f64| {
            (1..=SAMPLES_PER_DECADE)
                .map(move |i| start * (1.0 + 9.0 * i as f64 / SAMPLES_PER_DECADE as f64))
        };
        let times: Vec<f64> = [0.0].into_iter().chain(decades.flat_map(within)).collect();
        let accuracy = Accuracy {
            relative: 1e-5,
            max_steps,
            ..Accuracy::probe()
        };
        let course = system
            .probe_curves(&[Vec::new()], &times, &accuracy)
            .remove(0)?;
        Ok(Survey {
            times,
            curves: course.curves,
        })
    };
    let (mut works, mut fails, mut best) = (FIRST_DECADE + 2, LAST_DECADE + 1, None);
    let mut last = LAST_DECADE;
    while works + 1 < fails {
        match run(last, STEP_BUDGET) {
            Ok(survey) => (works, best) = (last, Some(survey)),
            Err::<_, Unfit>(_) => fails = last,
        }
        last = (works + fails).div_euclid(2);
    }
    best.map_or_else(|| run(0, Accuracy::tight().max_steps), Ok)
}

impl Survey {
    fn until(&self, time: f64) -> usize {
        self.times
            .partition_point(|known| *known <= time * (1.0 + 1e-9))
    }

    /// Exponential growth ends in overflow, or in a solver's nonsense. A curve that passes all
    /// plausible bounds, or plunges far below zero from above it, ends the survey well before that.
    fn end_at_explosion(&mut self) {
        const FAR: f64 = 1e3;
        const IMPLAUSIBLE: f64 = 1e12;
        let start = self
            .curves
            .iter()
            .map(|curve| curve[0].abs())
            .filter(|size| size.is_finite())
            .fold(0.0, f64::max);
        let explodes = |curve: &&Vec<f64>| {
            let passes = |bound: f64| curve.iter().any(|value| value / (bound * start) > 1.0);
            (passes(IMPLAUSIBLE) && self.runs_away(curve))
                || (curve[0] > 0.0 && passes(FAR) && passes(-FAR))
        };
        let exploding = self.curves.iter().filter(|_| start > 0.0).filter(explodes);
        let end = exploding
            .filter_map(|curve| curve.iter().position(|value| value.abs() > FAR * start))
            .min();
        if let Some(end) = end.filter(|end| *end > 3 * SAMPLES_PER_DECADE) {
            self.times.truncate(end);
            self.curves.iter_mut().for_each(|curve| curve.truncate(end));
        }
    }

    /// Whether a curve is still growing without bound when the survey ends.
    fn runs_away(&self, curve: &[f64]) -> bool {
        let end = self.times[self.times.len() - 1];
        range(&curve[..self.until(end / 3.0)]) < 0.5 * range(curve)
    }

    /// How much of each curve's range a horizon shows, less a part of what comes before and after.
    fn coverage(&self, curves: &[&Vec<f64>], horizon: f64) -> f64 {
        let (start, end) = (self.until(horizon / 100.0) - 1, self.until(horizon) - 1);
        // The survey's own end must not pass for the end of an oscillation.
        let rest = end.min(self.until(self.times[self.times.len() - 1] / 3.0));
        let shown = |curve: &&Vec<f64>| {
            let [early, within, late] = [&curve[..=start], &curve[start..=end], &curve[rest..]]
                .map(|part| range(part) / range(curve));
            // The root favours showing part of every curve over showing all of a few.
            within.sqrt() + UNSEEN * (2.0 - early - late)
        };
        curves.iter().map(shown).sum::<f64>() / curves.len() as f64
    }

    /// When the curve has crossed the middle of its late range upwards a few times, if it ever has.
    fn after_periods(&self, curve: &[f64], from: f64) -> Option<f64> {
        let late = &curve[self.until(from / 2.0)..self.until(from * 10.0)];
        let middle = extremes(late).0 + range(late) / 2.0;
        let mut rises = (1..curve.len()).filter(|&i| curve[i - 1] < middle && curve[i] >= middle);
        rises
            .nth(PERIODS - 1)
            .filter(|_| range(late) > 0.2 * range(curve))
            .map(|index| self.times[index])
    }
}

/// 1, 2 and 5 times the powers of ten.
fn round_numbers() -> impl Iterator<Item = f64> {
    (FIRST_DECADE + 2..=LAST_DECADE + 3).flat_map(|decade| {
        [1, 2, 5].map(|digit| format!("{digit}e{decade}").parse().unwrap_or(FALLBACK))
    })
}

/// The constant times that triggers and switches compare the time with.
fn scheduled_times(model: &Model) -> Vec<f64> {
    let (values, mut times) = (model.initial_values().unwrap_or_default(), Vec::new());
    for formula in model.formulas() {
        formula.walk(&mut |part| match part.node() {
            Node::Binary(relation, [a, b])
                if relation.is_relation() && a.has_time() != b.has_time() =>
            {
                let (clock, moment) = if a.has_time() { (a, b) } else { (b, a) };
                times.extend((*clock == Expr::time()).then(|| values.evaluate(moment)));
            }
            _ => {}
        });
    }
    times
}

pub fn choose_horizon(model: &Model, observed: &[Expr]) -> Result<f64, Unfit> {
    let mut survey = survey(&System::compile(model, &[], observed)?)?;
    survey.end_at_explosion();
    survey.curves.retain(|curve| {
        curve.iter().all(|value| value.is_finite()) && range(curve) > FLAT * peak(curve)
    });
    if survey.curves.is_empty() {
        return Ok(FALLBACK);
    }
    let end = survey.times[survey.times.len() - 1];
    let bounded: Vec<&Vec<f64>> = survey
        .curves
        .iter()
        .filter(|curve| !survey.runs_away(curve))
        .collect();
    let mut time = if bounded.is_empty() {
        growth_horizon(&survey).min(end)
    } else {
        let scored: Vec<(f64, f64)> = round_numbers()
            .take_while(|t| *t <= end)
            .map(|t| (t, survey.coverage(&bounded, t)))
            .collect();
        let best = scored
            .iter()
            .fold(0.0, |best: f64, (_, coverage)| best.max(*coverage));
        scored
            .iter()
            .find(|(_, coverage)| *coverage >= NEARLY_BEST * best)
            .map_or(FALLBACK, |(time, _)| *time)
    };
    let mut cycles: Vec<f64> = bounded
        .iter()
        .filter_map(|curve| survey.after_periods(curve, time.min(end / 10.0)))
        .collect();
    if 3 * cycles.len() >= bounded.len().max(1) {
        cycles.sort_by(f64::total_cmp);
        time = time.max(cycles[cycles.len() / 2].min(10.0 * time));
    }
    let events = scheduled_times(model)
        .into_iter()
        .filter(|moment| *moment < FURTHEST_EVENT * time && *moment < end);
    let needed = events.map(|moment| 1.2 * moment).fold(time, f64::max);
    Ok(round_numbers()
        .find(|time| *time >= needed * (1.0 - 1e-9))
        .unwrap_or(needed))
}

/// For curves that all grow without bound: when the typical one has grown to ten times its start.
fn growth_horizon(survey: &Survey) -> f64 {
    let grown = survey
        .curves
        .iter()
        .filter(|curve| curve[0] != 0.0)
        .filter_map(|curve| {
            curve
                .iter()
                .position(|value| (value - curve[0]).abs() > 10.0 * curve[0].abs())
                .map(|index| survey.times[index])
        });
    let mut times: Vec<f64> = grown.collect();
    times.sort_by(f64::total_cmp);
    times.get(times.len() / 2).copied().unwrap_or(FALLBACK)
}
