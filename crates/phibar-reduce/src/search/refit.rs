//! Refitting a network: its knobs as a problem for the fitter, in their logarithms.

use nalgebra::{DMatrix, DVector};
use phibar_expr::Node;
use phibar_model::{Expr, Symbol};
use rayon::prelude::*;

use super::context::Search;
use super::path::State;
use crate::experiment::Setting;
use crate::fit::{Linearised, Misfit, Problem, damped_step, differences, minimise_worst};
use crate::fitness::{LANES, ProbeLimits, Prober, Score};
use crate::knob::Knob;
use crate::network::Network;
use crate::trial::TrialProber;

/// Keeps a forecast from relying on parameters that have hardly any effect.
const FORECAST_DAMPING: f64 = 1e-5;
/// The step of finite differences. A probe's noise rules out a smaller one.
const DIFFERENCE: f64 = 0.02;
/// The most that a logarithm changes in one fit.
const FURTHEST: f64 = 5.0;
/// A probe that is off by more than this is no use to a fit.
const LIMITS: ProbeLimits = ProbeLimits {
    give_up: 20.0,
    residuals: true,
    patience: 4.0,
    ..ProbeLimits::WHOLE
};

/// The knobs that a fit may turn. Times and thresholds are the protocol of an experiment, and an
/// integer exponent is a stoichiometry or a number of sites.
fn fittable(network: &Network) -> Vec<Knob> {
    let (free, values) = (network.free_parameters(), network.values());
    let mut fixed: Vec<Symbol> = Vec::new();
    for formula in network.model.formulas() {
        formula.walk(&mut |part| match part.node() {
            Node::Power([_, exponent]) if values.evaluate(exponent).fract() == 0.0 => {
                fixed.extend(exponent.symbols())
            }
            _ if part.is_condition() => fixed.extend(part.symbols()),
            _ => {}
        });
    }
    let delays = network
        .model
        .events
        .iter()
        .filter_map(|event| event.delay.as_ref());
    fixed.extend(delays.flat_map(Expr::symbols));
    let is_loose = |symbol: Symbol| free[symbol.index()] && !fixed.contains(&symbol);
    let mut knobs = network.knobs();
    knobs.retain(|knob| knob.value != 0.0 && (knob.law.is_some() || is_loose(knob.symbol)));
    knobs
}

fn vector(residuals: &[f32]) -> DVector<f64> {
    DVector::from_iterator(residuals.len(), residuals.iter().copied().map(f64::from))
}

/// A network whose knobs can be turned. A point holds the logarithm of each knob's factor.
pub(super) struct Turning<'a> {
    search: &'a Search<'a>,
    network: &'a Network,
    pub knobs: Vec<Knob>,
    pub prober: Prober<'a>,
    difference: f64,
    /// Adds the residuals of the trials.
    trials: Option<TrialProber<'a>>,
}

impl<'a> Turning<'a> {
    /// Slopes are taken over the step `difference`.
    pub fn new(
        search: &'a Search<'a>,
        network: &'a Network,
        knobs: Vec<Knob>,
        limits: ProbeLimits,
        difference: f64,
    ) -> Option<Self> {
        let prober = search.knob_prober(network, &knobs, limits)?;
        Some(Self {
            search,
            network,
            knobs,
            prober,
            difference,
            trials: None,
        })
    }

    /// Lets the residuals include the trials, where the search has them. The draws are the first few that
    /// hold in the model `before`, since one that is lost would only distract a fit.
    fn with_trials(mut self, before: &State) -> Option<Self> {
        let Some(guard) = &self.search.guard else {
            return Some(self);
        };
        let draws = guard.holding(before, self.search.heuristics.refit_draws);
        let symbols: Vec<Symbol> = self.knobs.iter().map(|knob| knob.symbol).collect();
        let (fitness, panel) = (self.search.fitness, &guard.panel);
        let prober = TrialProber::new(
            guard.demands.trials,
            fitness,
            panel,
            &draws,
            self.network,
            &symbols,
            guard.tolerance,
        );
        self.trials = Some(prober.ok()?);
        Some(self)
    }

    fn setting(&self, point: &[f64]) -> Setting {
        let turned = |(knob, log): (&Knob, &f64)| (knob.symbol, knob.turned(log.exp()));
        self.knobs.iter().zip(point).map(turned).collect()
    }
}

impl Problem for Turning<'_> {
    fn bounds(&self) -> Vec<(f64, f64)> {
        vec![(-FURTHEST, FURTHEST); self.knobs.len()]
    }

    fn misfits(&self, points: &[Vec<f64>]) -> Vec<Option<Misfit>> {
        let settings: Vec<Setting> = points.iter().map(|point| self.setting(point)).collect();
        let misfit = |score: Option<Score>| {
            let score = score.filter(|score| !score.residuals.is_empty())?;
            Some(Misfit {
                worst: score.error(),
                residuals: vector(&score.residuals),
            })
        };
        let mut scores = self
            .search
            .probe_settings(self.network, &self.prober, &settings);
        if let Some(trials) = &self.trials {
            self.search
                .charge(self.network, trials.cost() * settings.len());
            let more: Vec<Option<Score>> = settings
                .par_chunks(LANES)
                .flat_map_iter(|chunk| trials.probe(chunk))
                .collect();
            scores = scores
                .into_iter()
                .zip(more)
                .map(|(own, more)| Some(own?.and(more?)))
                .collect();
        }
        scores.into_iter().map(misfit).collect()
    }

    fn slopes(&self, point: &[f64]) -> Option<Linearised> {
        differences(self, point, self.difference)
    }
}

/// The network with fitted values, if a fit found any better ones. It is a move away from `before`.
pub(super) fn fit(
    search: &Search,
    network: &Network,
    before: &State,
    tolerance: f64,
) -> Option<Network> {
    let knobs = Some(fittable(network)).filter(|knobs| !knobs.is_empty())?;
    let start = vec![0.0; knobs.len()];
    let turning = Turning::new(search, network, knobs, LIMITS, DIFFERENCE)?.with_trials(before)?;
    let point = minimise_worst(&turning, start, tolerance)?;
    let mut fitted = network.clone();
    for (symbol, value) in turning.setting(&point) {
        fitted.refit(symbol, value);
    }
    Some(fitted)
}

/// Forecasts, to first order, how much of a move's error a refit would absorb.
pub(super) struct Forecast {
    knobs: Vec<Symbol>,
    slopes: DMatrix<f64>,
    gram: DMatrix<f64>,
}

impl Forecast {
    pub fn new(search: &Search, network: &Network) -> Option<Self> {
        let turning = Turning::new(search, network, fittable(network), LIMITS, DIFFERENCE)?;
        let slopes = turning.slopes(&vec![0.0; turning.knobs.len()])?.slopes;
        Some(Self {
            knobs: turning.knobs.iter().map(|knob| knob.symbol).collect(),
            gram: slopes.tr_mul(&slopes),
            slopes,
        })
    }

    /// Only the knobs that `after` still has can absorb anything.
    pub fn what_a_refit_leaves(&self, score: &Score, after: &Network) -> Score {
        if score.residuals.len() != self.slopes.nrows() {
            return score.clone();
        }
        let is_left = |index: &usize| after.model.variables.get(self.knobs[*index]).is_some();
        let left: Vec<usize> = (0..self.knobs.len()).filter(is_left).collect();
        let mut residuals = vector(&score.residuals);
        let products = left
            .iter()
            .map(|knob| self.slopes.column(*knob).dot(&residuals));
        let gradient = DVector::from_iterator(left.len(), products);
        let gram = self.gram.select_rows(&left).select_columns(&left);
        let damping = FORECAST_DAMPING * residuals.len() as f64;
        if let Some(step) = damped_step(&gram, &gradient, damping) {
            for (knob, change) in left.iter().zip(&step) {
                residuals.axpy(*change, &self.slopes.column(*knob), 1.0);
            }
        }
        let error = residuals.amax().min(score.error());
        Score::of_error(
            error,
            residuals.iter().map(|residual| *residual as f32).collect(),
        )
    }
}
