//! From a survey to a round number.
//!
//! Each is judged by how much of each curve's range falls between its first 1% and its end, the part
//! that the error measures. The best is lengthened for slow falls, periods and timed events.

use super::survey::{FIRST_DECADE, LAST_DECADE, Survey};
use crate::curve::{extremes, range};

/// For a model that gives no hint at all.
pub(super) const FALLBACK: f64 = 100.0;
/// The shortest horizon that does this well, compared with the best, is chosen.
const NEARLY_BEST: f64 = 0.98;
/// The weight of what happens too early or too late to be seen.
const UNSEEN: f64 = 0.25;
const PERIODS: usize = 4;
/// A timed event is covered unless it comes this many times later than everything else.
const FURTHEST_EVENT: f64 = 1e3;
/// A fall that takes this many times longer than the rise is a leak, and no part of the response.
const SLOWEST_FALL: f64 = 1e4;

/// 1, 2 and 5 times the powers of ten.
pub(super) fn round_numbers() -> impl Iterator<Item = f64> {
    (FIRST_DECADE + 2..=LAST_DECADE + 3).flat_map(|decade| {
        [1, 2, 5].map(|digit| format!("{digit}e{decade}").parse().unwrap_or(FALLBACK))
    })
}

pub(super) fn rounded_up(time: f64) -> f64 {
    let is_enough = |round: &f64| *round >= time * (1.0 - 1e-9);
    round_numbers().find(is_enough).unwrap_or(time)
}

/// `moments` are the times of the model's timed events.
pub(super) fn choose(survey: &Survey, moments: &[f64]) -> f64 {
    let curves = survey.curves.iter().map(Vec::as_slice);
    let bounded = Bounded {
        survey,
        curves: curves.filter(|curve| !survey.runs_away(curve)).collect(),
    };
    let time = if bounded.curves.is_empty() {
        growth_horizon(survey).min(survey.end())
    } else {
        let best = bounded.best_covering();
        bounded.with_periods(best).max(bounded.with_falls(best))
    };
    let latest = survey.end().min(FURTHEST_EVENT * time);
    let near = moments.iter().filter(|moment| **moment < latest);
    rounded_up(near.map(|moment| 1.2 * moment).fold(time, f64::max))
}

/// For curves that all grow without bound: when the typical one has grown to ten times its start.
fn growth_horizon(survey: &Survey) -> f64 {
    let grown = |curve: &Vec<f64>| {
        let has_grown = |value: &f64| (value - curve[0]).abs() > 10.0 * curve[0].abs();
        Some(survey.times[curve.iter().position(has_grown)?])
    };
    let started = survey.curves.iter().filter(|curve| curve[0] != 0.0);
    median(started.filter_map(grown).collect()).unwrap_or(FALLBACK)
}

fn median(mut times: Vec<f64>) -> Option<f64> {
    times.sort_by(f64::total_cmp);
    times.get(times.len() / 2).copied()
}

/// The curves of a survey that do not run away.
struct Bounded<'a> {
    survey: &'a Survey,
    curves: Vec<&'a [f64]>,
}

/// The shares of its range that a curve covers around a horizon.
struct Shares {
    /// In the first 1%.
    early: f64,
    within: f64,
    late: f64,
}

impl Bounded<'_> {
    fn shares(&self, horizon: f64) -> impl Iterator<Item = Shares> {
        let survey = self.survey;
        let [start, end] = [horizon / 100.0, horizon].map(|time| survey.until(time) - 1);
        // The survey's own end must not pass for the end of an oscillation.
        let rest = end.min(survey.until(survey.end() / 3.0));
        self.curves.iter().map(move |curve| {
            let whole = range(curve);
            Shares {
                early: range(&curve[..=start]) / whole,
                within: range(&curve[start..=end]) / whole,
                late: range(&curve[rest..]) / whole,
            }
        })
    }

    fn best_covering(&self) -> f64 {
        // The root favours showing part of every curve over showing all of a few.
        let merit = |each: Shares| each.within.sqrt() + UNSEEN * (2.0 - each.early - each.late);
        let scored: Vec<(f64, f64)> = round_numbers()
            .take_while(|time| *time <= self.survey.end())
            .map(|time| (time, self.shares(time).map(merit).sum()))
            .collect();
        let best = scored.iter().map(|(_, merit)| *merit).fold(0.0, f64::max);
        let good = scored.iter().find(|(_, sum)| *sum >= NEARLY_BEST * best);
        good.map_or(FALLBACK, |(time, _)| *time)
    }

    /// A rise alone covers a curve's whole range, and would let a reduction delete all that brings
    /// the curve down again. Falls are waited for as long as no more curves than they vanish
    /// into the first 1%, and half of all curves stay in sight.
    fn with_falls(&self, horizon: f64) -> f64 {
        const IN_SIGHT: f64 = 0.4;
        let pulses = self.curves.iter().zip(self.shares(horizon));
        let mut ends: Vec<f64> = pulses
            .filter(|(_, shares)| shares.within > 0.5 && shares.late > 0.5)
            .filter_map(|(curve, _)| self.end_of_fall(curve))
            .map(rounded_up)
            .filter(|end| *end <= self.survey.end().min(SLOWEST_FALL * horizon))
            .collect();
        ends.sort_by(f64::total_cmp);
        let in_sight = |time: f64| {
            self.shares(time)
                .filter(|each| each.within > IN_SIGHT)
                .count()
        };
        let before = in_sight(horizon);
        let pays = |end: &f64| {
            let (falls, after) = (ends.partition_point(|other| other <= end), in_sight(*end));
            2 * after >= self.curves.len() && after + falls >= before
        };
        let mut candidates = ends.clone();
        candidates.dedup();
        candidates.into_iter().rfind(pays).unwrap_or(horizon)
    }

    /// When the curve has all but come to rest, if that is nearer to its start than to its extreme.
    fn end_of_fall(&self, curve: &[f64]) -> Option<f64> {
        let (whole, last) = (range(curve), curve[curve.len() - 1]);
        let away = |value: &f64| (value - last).abs() > 0.2 * whole;
        let time = *self.survey.times.get(curve.iter().rposition(away)? + 1)?;
        let returns = (last - curve[0]).abs() < 0.5 * whole;
        (returns && time < self.survey.end() / 3.0).then_some(time)
    }

    fn with_periods(&self, horizon: f64) -> f64 {
        let from = horizon.min(self.survey.end() / 10.0);
        let after_periods = |curve: &&[f64]| self.after_periods(curve, from);
        let times: Vec<f64> = self.curves.iter().filter_map(after_periods).collect();
        let oscillates = 3 * times.len() >= self.curves.len();
        let typical = median(times).filter(|_| oscillates);
        typical.map_or(horizon, |time| time.clamp(horizon, 10.0 * horizon))
    }

    /// When the curve has crossed the middle of its late range upwards a few times, if it ever has.
    fn after_periods(&self, curve: &[f64], from: f64) -> Option<f64> {
        let late = &curve[self.survey.until(from / 2.0)..self.survey.until(from * 10.0)];
        let middle = extremes(late).0 + range(late) / 2.0;
        let mut rises = (1..curve.len()).filter(|&i| curve[i - 1] < middle && curve[i] >= middle);
        rises
            .nth(PERIODS - 1)
            .filter(|_| range(late) > 0.2 * range(curve))
            .map(|index| self.survey.times[index])
    }
}
