//! Formulas as curves, and their peaks and integrals.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;

use phibar_model::{Expr, Symbol, Values};

use super::courses::Courses;
use super::finding::SMALL;
use crate::curve::peak;
use crate::experiment::Samples;
use crate::network::Network;

/// By experiment, then by time.
pub(super) type Curves = Vec<Vec<f64>>;

pub(crate) struct Evidence<'a> {
    pub network: &'a Network,
    pub(super) courses: &'a Courses,
    pub(super) values: Values,
    varies: Vec<bool>,
    pub(super) stoichiometry: OnceCell<BTreeMap<Symbol, Vec<(usize, Expr)>>>,
    /// By variable, then by experiment. A bulk step asks for the same ones again and again.
    pub(super) turnovers: RefCell<BTreeMap<Symbol, Option<Vec<f64>>>>,
}

/// How large a share gets, in the worst experiment.
pub(super) struct Extent {
    /// Over the whole run, or after its first 1% if only that makes it small.
    pub share: f64,
    /// The words for that restriction, if it applies.
    pub window: &'static str,
    /// The part of the horizon for which the share is not small.
    pub duration: f64,
}

/// Combines two sets of curves. `combine` gets an experiment's two curves, and gives its own.
pub(super) fn by_experiment(
    a: &Curves,
    b: &Curves,
    combine: impl Fn(&[f64], &[f64]) -> Vec<f64>,
) -> Curves {
    a.iter().zip(b).map(|(a, b)| combine(a, b)).collect()
}

impl<'a> Evidence<'a> {
    /// `network` is the one that `courses` were recorded of, or a rewriting of it.
    pub fn new(network: &'a Network, courses: &'a Courses) -> Self {
        Self {
            network,
            courses,
            values: network.values(),
            varies: network.model.varying(),
            stoichiometry: OnceCell::new(),
            turnovers: RefCell::default(),
        }
    }

    pub(super) fn horizon(&self) -> f64 {
        self.courses.times.last().copied().unwrap_or_default()
    }

    fn is_recorded(&self, symbol: Symbol) -> bool {
        let has_curve = |run: &Samples| run.curve(symbol).is_some();
        symbol.index() < self.courses.bound && self.courses.runs.iter().all(has_curve)
    }

    /// Whether `formula` has one value, at all times and in all experiments.
    pub(super) fn is_fixed(&self, formula: &Expr) -> bool {
        !formula.has_time()
            && !formula.any_symbol(&mut |symbol| self.varies.get(symbol.index()) != Some(&false))
            && !self.network.starts_from_settable(formula)
    }

    /// `None` if it needs a curve that was not recorded, or is nowhere defined.
    pub(super) fn along(&self, formula: &Expr) -> Option<Curves> {
        let (recorded, others): (Vec<Symbol>, Vec<Symbol>) = formula
            .symbols()
            .into_iter()
            .partition(|symbol| self.is_recorded(*symbol));
        if !others.iter().all(|symbol| self.is_fixed(&(*symbol).into())) {
            return None;
        }
        let times = &self.courses.times;
        let in_run = |run: &Samples| {
            let values = |symbol| match run
                .curve(symbol)
                .filter(|_| recorded.binary_search(&symbol).is_ok())
            {
                Some(curve) => curve.to_vec(),
                None => vec![self.values[symbol]; times.len()],
            };
            formula.evaluate_along(times, &values)
        };
        let curves: Curves = self.courses.runs.iter().map(in_run).collect();
        let is_defined = curves.iter().flatten().any(|value| value.is_finite());
        is_defined.then_some(curves)
    }

    /// The integral over time of `weigh(curve)`, by trapezoids. Undefined values do not count.
    pub(super) fn integral(&self, curve: &[f64], weigh: impl Fn(f64) -> f64) -> f64 {
        let pieces = self.courses.times.windows(2).zip(curve.windows(2));
        let areas = pieces.map(|(t, y)| (t[1] - t[0]) * weigh(y[0]).midpoint(weigh(y[1])));
        areas.filter(|area| area.is_finite()).sum()
    }

    pub(super) fn extent(&self, shares: &Curves) -> Extent {
        let worst = |measure: &dyn Fn(&[f64]) -> f64| {
            let each = shares.iter().map(|curve| measure(curve));
            each.fold(0.0, f64::max)
        };
        let (whole, late) = (worst(&peak), worst(&|c| peak(&c[self.courses.late..])));
        let (share, window) = if whole > SMALL && late <= SMALL {
            (late, " after the first 1% of the horizon")
        } else {
            (whole, "")
        };
        let is_large = |share: f64| f64::from(share.abs() > SMALL);
        Extent {
            share,
            window,
            duration: worst(&|curve| self.integral(curve, is_large)) / self.horizon(),
        }
    }
}
