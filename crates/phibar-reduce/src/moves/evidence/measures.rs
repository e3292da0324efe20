//! Whether a term was small, a value constant, a formula close to another, an event idle.

use phibar_model::Expr;

use super::finding::{Finding, SMALL};
use super::reading::{Curves, Evidence, Extent, by_experiment};
use crate::curve::peak;
use crate::figures::{about, factor_at_least, percent, percent_at_most, ratio};
use crate::moves::sites::quote;

/// Below this share of its peak, a curve is the solver's noise.
const NOISE: f64 = 1e-6;
/// A longer formula is referred to, and not quoted again.
const LONGEST_QUOTED: usize = 70;

impl Evidence<'_> {
    /// Whether `term` was small beside the largest of `others`, the terms of its sum that stay.
    pub fn term(&self, term: &Expr, others: &[Expr]) -> Option<Finding> {
        let mut largest = self.along(others.first()?)?;
        for other in &others[1..] {
            largest = by_experiment(&largest, &self.along(other)?, |a, b| {
                a.iter().zip(b).map(|(a, b)| a.abs().max(b.abs())).collect()
            });
        }
        let shares = by_experiment(&self.along(term)?, &largest, |own, rest| {
            let noise = [own, rest].map(|curve| NOISE * peak(curve));
            let share = |(own, rest): (&f64, &f64)| {
                let is_noise = own.abs() <= noise[0] && rest.abs() <= noise[1];
                if is_noise { 0.0 } else { own / rest }
            };
            own.iter().zip(rest).map(share).collect()
        });
        let term_name = self.name(term, "the dropped term");
        let rest = match others {
            [only] => self.name(only, "the term beside it"),
            _ => "the largest term beside it".to_owned(),
        };
        let Extent {
            share,
            window,
            duration,
        } = self.extent(&shares);
        let is_plain = |part: &Expr| part.as_symbol().is_some();
        let fact = if share <= SMALL && matches!(others, [only] if is_plain(only) && is_plain(term))
        {
            let factor = factor_at_least(1.0 / share);
            format!("{rest} is at least {factor} times {term_name}{window}")
        } else if share <= SMALL {
            let bound = percent_at_most(share);
            format!("{term_name} is at most {bound} of {rest}{window}")
        } else if duration > 0.9 || duration == 0.0 {
            let ratio = ratio(share);
            format!("{term_name} is not small: it reaches {ratio} {rest}")
        } else {
            format!(
                "{term_name} is not always small: it reaches {} {rest}, and is above {} of it for {} of the time",
                ratio(share),
                percent(SMALL),
                percent(duration),
            )
        };
        Some(Finding { fact, share })
    }

    /// A term without its sign, and with its value if it has only one.
    fn name(&self, term: &Expr, otherwise: &str) -> String {
        let term = term.fraction().magnitude();
        match quote(self.network, &term) {
            text if text.len() > LONGEST_QUOTED => otherwise.to_owned(),
            text if term.has_symbols() && self.is_fixed(&term) => {
                format!("{text} = {}", about(self.values.evaluate(&term)))
            }
            text if term.as_number().is_some() => format!("the term {text}"),
            text => text,
        }
    }

    /// Whether `part` stayed near the value that `level` has at time 0, which is `level_name`.
    pub fn constancy(
        &self,
        subject: &str,
        part: &Expr,
        (level, level_name): (&Expr, &str),
    ) -> Option<Finding> {
        let curves = self.along(part)?;
        // An event at time 0 has already changed the first sample.
        let start =
            (!self.network.starts_from_settable(level)).then(|| self.values.evaluate(level));
        let shares = by_experiment(&curves, &self.along(level)?, |curve, level| {
            let level = start.unwrap_or(level[0]);
            curve.iter().map(|value| value / level - 1.0).collect()
        });
        let Extent { share, window, .. } = self.extent(&shares);
        let (low, high) = range(&curves);
        let fact = if low == 0.0 && high == 0.0 && share == 0.0 {
            format!("{subject} stays at 0")
        } else if share <= SMALL {
            let bound = percent_at_most(share);
            format!("{subject} stays within {bound} of {level_name}{window}")
        } else {
            let [low, high] = [low, high].map(about);
            let verdict = if low == high {
                ""
            } else {
                " is not constant: it"
            };
            format!("{subject}{verdict} ranges from {low} to {high}")
        };
        Some(Finding { fact, share })
    }

    /// Whether `new` stayed close to `old`, which is `subject`. If not, `objection` is raised.
    pub fn closeness(
        &self,
        subject: &str,
        [old, new]: [&Expr; 2],
        objection: &str,
    ) -> Option<Finding> {
        let shares = by_experiment(&self.along(old)?, &self.along(new)?, |old, new| {
            let scale = peak(old);
            let share = |(old, new): (&f64, &f64)| (new - old) / scale;
            old.iter().zip(new).map(share).collect()
        });
        let Extent { share, window, .. } = self.extent(&shares);
        let fact = if share == 0.0 {
            format!("that leaves {subject} as it is{window}")
        } else if share <= SMALL {
            let bound = percent_at_most(share);
            format!("that changes {subject} by at most {bound} of its peak{window}")
        } else {
            let ratio = ratio(share);
            format!("{objection}: that changes {subject} by up to {ratio} its peak")
        };
        Some(Finding { fact, share })
    }

    /// Whether `sum` stayed close to `part`: over the whole run, or else after its first 1%, and
    /// then on the scale that `part` has there.
    pub fn is_mostly(&self, sum: &Expr, part: &Expr) -> bool {
        let Some((others, own)) = self.along(&(sum - part)).zip(self.along(part)) else {
            return false;
        };
        let is_trace = |from: usize| {
            let mut runs = others.iter().zip(&own);
            runs.all(|(others, own)| peak(&others[from..]) <= SMALL * peak(&own[from..]))
        };
        is_trace(0) || is_trace(self.courses.late)
    }

    /// Whether the events with this trigger never fired.
    pub fn idleness(&self, trigger: &Expr) -> Option<Finding> {
        let mut counters = self.courses.counters.iter();
        let (_, counter) = counters.find(|(known, _)| known == trigger)?;
        let mut firings = 0.0;
        for run in &self.courses.runs {
            firings = peak(run.curve(*counter)?).round().max(firings);
        }
        let horizon = about(self.horizon());
        let fact = match firings {
            0.0 => format!("it never fires before the horizon of {horizon}"),
            1.0 => "it fires once".to_owned(),
            _ => format!("it fires {firings} times"),
        };
        Some(Finding {
            fact,
            share: firings,
        })
    }
}

fn range(curves: &Curves) -> (f64, f64) {
    let values = || curves.iter().flatten().copied();
    let low = values().fold(f64::INFINITY, f64::min);
    let high = values().fold(f64::NEG_INFINITY, f64::max);
    let is_noise = low.abs() < NOISE * high;
    (if is_noise { 0.0 } else { low }, high)
}
