//! Refitting the remaining parameters, by Levenberg–Marquardt on their logarithms.

use nalgebra::{DMatrix, DVector};
use phibar_expr::Node;
use phibar_model::{Expr, Symbol};

use super::Search;
use crate::fitness::{Prober, Reach, Score, Setting};
use crate::{Knob, Network};

/// Keeps a forecast from relying on parameters that have hardly any effect.
const FORECAST_DAMPING: f64 = 1e-5;
/// The most iterations of one fit.
const ITERATIONS: usize = 14;
/// A fit is slow once an iteration leaves this share of the residual, within the tolerance.
const SLOW_WITHIN: f64 = 0.85;
/// The same outside the tolerance, where it is worth trying harder.
const SLOW_OUTSIDE: f64 = 0.95;
/// A slow fit that is off by this many tolerances is given up.
const HOPELESS: f64 = 2.5;
/// The step of finite differences, in the logarithm. A probe's noise rules out a smaller one.
const DIFFERENCE: f64 = 0.02;
/// The most that a logarithm changes in one iteration, and in one fit.
const LONGEST_STEP: f64 = 1.5;
const FURTHEST: f64 = 5.0;
/// A probe that is off by more than this is no use to a fit.
const REACH: Reach = Reach {
    give_up: 20.0,
    residuals: true,
    patience: 4.0,
};

/// The knobs that a fit may turn. Times and thresholds are the protocol of an experiment, and an
/// integer exponent is a stoichiometry or a number of sites.
fn fittable(network: &Network) -> Vec<Knob> {
    let (free, values, mut fixed) = (
        network.free_parameters(),
        network.values(),
        Vec::<Symbol>::new(),
    );
    for formula in network.model.formulas() {
        formula.walk(&mut |part| match part.node() {
            Node::Power([_, exponent]) if values.evaluate(exponent).fract() == 0.0 => {
                fixed.extend(exponent.symbols())
            }
            _ if part.is_condition() => fixed.extend(part.symbols()),
            _ => {}
        });
    }
    fixed.extend(
        network
            .model
            .events
            .iter()
            .filter_map(|event| event.delay.as_ref())
            .flat_map(Expr::symbols),
    );
    let mut knobs = network.knobs();
    knobs.retain(|knob| {
        knob.value != 0.0
            && (knob.law.is_some() || (free[knob.symbol.index()] && !fixed.contains(&knob.symbol)))
    });
    knobs
}

fn setting(knobs: &[Knob], logs: &[f64]) -> Setting {
    knobs
        .iter()
        .zip(logs)
        .map(|(knob, log)| (knob.symbol, knob.turned(log.exp())))
        .collect()
}

fn vector(residuals: &[f32]) -> DVector<f64> {
    DVector::from_iterator(residuals.len(), residuals.iter().copied().map(f64::from))
}

/// The residuals at a point, and their slopes by the logarithm of each knob.
pub(super) struct Sensitivities {
    score: Score,
    pub slopes: DMatrix<f64>,
}

impl Sensitivities {
    /// A knob whose probe fails gets no slope.
    pub fn measure(
        search: &Search,
        network: &Network,
        prober: &dyn Prober,
        knobs: &[Knob],
        logs: &[f64],
        step: f64,
    ) -> Option<Self> {
        let centre = setting(knobs, logs);
        let moved = (0..knobs.len()).map(|index| {
            let mut moved = centre.clone();
            moved[index].1 = knobs[index].turned((logs[index] + step).exp());
            moved
        });
        let mut scores = search.probe_settings(
            network,
            prober,
            &moved.chain([centre.clone()]).collect::<Vec<_>>(),
        );
        let score = scores.pop()?.filter(|score| !score.residuals.is_empty())?;
        let mut slopes = DMatrix::zeros(score.residuals.len(), knobs.len());
        for (index, moved) in scores.iter().enumerate() {
            if let Some(moved) = moved
                .as_ref()
                .filter(|moved| moved.residuals.len() == score.residuals.len())
            {
                slopes.set_column(
                    index,
                    &((vector(&moved.residuals) - vector(&score.residuals)) / step),
                );
            }
        }
        Some(Self { score, slopes })
    }
}

/// Solves (JᵀJ + damping) δ = −Jᵀr.
fn damped_step(gram: &DMatrix<f64>, gradient: &DVector<f64>, damping: f64) -> Option<DVector<f64>> {
    Some(
        -(gram + DMatrix::identity(gram.nrows(), gram.ncols()) * damping)
            .cholesky()?
            .solve(gradient),
    )
}

/// Forecasts, to first order, how much of a move's error a refit would absorb.
pub(super) struct Projection {
    knobs: Vec<Symbol>,
    slopes: DMatrix<f64>,
    gram: DMatrix<f64>,
}

impl Projection {
    pub fn new(search: &Search, network: &Network) -> Option<Self> {
        let knobs = fittable(network);
        let prober = search.knob_prober(network, &knobs, REACH)?;
        let slopes = Sensitivities::measure(
            search,
            network,
            prober.as_ref(),
            &knobs,
            &vec![0.0; knobs.len()],
            DIFFERENCE,
        )?
        .slopes;
        Some(Self {
            knobs: knobs.iter().map(|knob| knob.symbol).collect(),
            gram: slopes.tr_mul(&slopes),
            slopes,
        })
    }

    /// Only the knobs that `after` still has can absorb anything.
    pub fn what_a_refit_leaves(&self, score: &Score, after: &Network) -> Score {
        let left: Vec<usize> = (0..self.knobs.len())
            .filter(|index| after.model.variables.get(self.knobs[*index]).is_some())
            .collect();
        if score.residuals.len() != self.slopes.nrows() {
            return score.clone();
        }
        let mut residuals = vector(&score.residuals);
        let gradient = DVector::from_iterator(
            left.len(),
            left.iter()
                .map(|knob| self.slopes.column(*knob).dot(&residuals)),
        );
        let damping = FORECAST_DAMPING * residuals.len() as f64;
        if let Some(step) = damped_step(
            &self.gram.select_rows(&left).select_columns(&left),
            &gradient,
            damping,
        ) {
            left.iter().zip(&step).for_each(|(knob, change)| {
                residuals.axpy(*change, &self.slopes.column(*knob), 1.0)
            });
        }
        Score::of_error(
            residuals.amax().min(score.error()),
            residuals.iter().map(|residual| *residual as f32).collect(),
        )
    }
}

pub(super) struct Fitter<'a> {
    search: &'a Search<'a>,
    network: &'a Network,
    knobs: Vec<Knob>,
    prober: Box<dyn Prober + 'a>,
    tolerance: f64,
}

/// The error is the largest residual, which least squares does not minimise. Near the end a high
/// power of the residuals is minimised instead, by reweighting.
fn norm(score: &Score, power: i32) -> f64 {
    let largest = score.error().max(f64::MIN_POSITIVE);
    let mean = score
        .residuals
        .iter()
        .map(|r| (f64::from(*r) / largest).powi(power))
        .sum::<f64>()
        / score.residuals.len() as f64;
    // The true error counts too, since a narrow peak can fall between the residuals.
    largest * (mean.powf(1.0 / f64::from(power)) + if power > 2 { 0.25 } else { 0.0 })
}

impl<'a> Fitter<'a> {
    pub fn new(search: &'a Search<'a>, network: &'a Network, tolerance: f64) -> Option<Self> {
        let knobs = Some(fittable(network)).filter(|knobs| !knobs.is_empty())?;
        Some(Self {
            prober: search.knob_prober(network, &knobs, REACH)?,
            search,
            network,
            knobs,
            tolerance,
        })
    }

    /// The network with its fitted values. Gives up early on a fit that will not come near the tolerance.
    pub fn fit(self) -> Option<Network> {
        let (mut logs, mut power) = (vec![0.0; self.knobs.len()], 2);
        let mut best: Option<(f64, Vec<f64>)> = None;
        for _ in 0..ITERATIONS {
            let Some(here) = Sensitivities::measure(
                self.search,
                self.network,
                self.prober.as_ref(),
                &self.knobs,
                &logs,
                DIFFERENCE,
            ) else {
                break;
            };
            let improved = self.improve(&here, &logs, power);
            let ratio = improved.as_ref().map_or(1.0, |(score, _)| {
                norm(score, power) / norm(&here.score, power)
            });
            let error = improved
                .as_ref()
                .map_or(here.score.error(), |(score, _)| score.error());
            if let Some((_, next)) = improved {
                logs = next;
                best = best
                    .filter(|(known, _)| *known <= error)
                    .or_else(|| Some((error, logs.clone())));
            }
            let is_slow = ratio
                > if error < self.tolerance {
                    SLOW_WITHIN
                } else {
                    SLOW_OUTSIDE
                };
            if error < 0.02 * self.tolerance
                || (is_slow && (power > 2 || error > HOPELESS * self.tolerance))
            {
                break;
            }
            if is_slow || error < 1.5 * self.tolerance {
                power = 8;
            }
        }
        let mut fitted = self.network.clone();
        for (symbol, value) in setting(&self.knobs, &best?.1) {
            fitted.refit(symbol, value);
        }
        Some(fitted)
    }

    /// Tries several dampings at once, since the lanes make that as cheap as trying one.
    fn improve(&self, here: &Sensitivities, logs: &[f64], power: i32) -> Option<(Score, Vec<f64>)> {
        let residuals = vector(&here.score.residuals);
        let weights = residuals.map(|residual| {
            (residual.abs() / residuals.amax())
                .powi(power / 2 - 1)
                .max(0.02)
        });
        let mut weighted = here.slopes.clone();
        weighted
            .column_iter_mut()
            .for_each(|mut column| column.component_mul_assign(&weights));
        let residuals = residuals.component_mul(&weights);
        let (gram, gradient) = (weighted.tr_mul(&weighted), weighted.tr_mul(&residuals));

        // Damping in units of the squared residual keeps a step short unless it buys a real improvement.
        let trials = [
            (3e-3, 1.0),
            (3e-2, 1.0),
            (0.3, 1.0),
            (3.0, 1.0),
            (30.0, 1.0),
            (3e-3, 0.3),
            (0.1, 0.3),
            (10.0, 0.3),
        ];
        let trials: Vec<Vec<f64>> = (trials.into_iter())
            .filter_map(|(damping, share)| {
                let step = damped_step(&gram, &gradient, damping * residuals.norm_squared())?;
                let length = (LONGEST_STEP / step.amax()).min(1.0)
                    * share
                    * if power > 2 { 0.5 } else { 1.0 };
                Some(
                    logs.iter()
                        .zip(&step)
                        .map(|(log, change)| (log + length * change).clamp(-FURTHEST, FURTHEST))
                        .collect(),
                )
            })
            .collect();
        let settings: Vec<Setting> = trials
            .iter()
            .map(|logs| setting(&self.knobs, logs))
            .collect();
        let scores = self
            .search
            .probe_settings(self.network, self.prober.as_ref(), &settings);
        let usable = scores
            .into_iter()
            .zip(trials)
            .filter_map(|(score, logs)| Some((score.filter(|s| !s.residuals.is_empty())?, logs)));
        let best = usable.min_by(|a, b| norm(&a.0, power).total_cmp(&norm(&b.0, power)))?;
        (norm(&best.0, power) < norm(&here.score, power)).then_some(best)
    }
}
