//! What a cut would cost once the other parameters have made up for it, to first order.

use nalgebra::{DMatrix, DVector};
use phibar_model::Symbol;
use phibar_sim::Accuracy;

use super::axis::Axis;
use super::bench::Bench;
use super::fitter::axes;
use super::slopes::Slopes;
use super::stage::Stage;
use crate::fit::damped_step;

/// Making up for a cut costs this much for a step of 1 along an axis, which keeps to where slopes hold.
const DAMPING: f64 = 0.02;

/// The slopes of one stage along each estimate, and then along each other constant that a move could turn.
pub(super) struct Outlook {
    pub slopes: Slopes,
    pub symbols: Vec<Symbol>,
    pub estimated: usize,
    /// The step along each column that multiplies its value by e.
    pub per_logarithm: Vec<f64>,
    gram: DMatrix<f64>,
    gradient: DVector<f64>,
    /// Whether each estimate sits at a bound.
    is_pinned: Vec<bool>,
}

impl Outlook {
    pub fn new(stage: &Stage, bench: &Bench, accuracy: &Accuracy) -> Option<Self> {
        let mut values = stage.values();
        let mut axes = axes(&stage.study.estimates, &values);
        let is_pinned = |(axis, value): (&Axis, &f64)| {
            let (down, up) = axis.room(*value);
            up.min(-down) < 1e-3
        };
        let is_pinned = axes.iter().zip(&values).map(is_pinned).collect();
        let (estimated, free) = (axes.len(), stage.network.free_parameters());
        for knob in stage.network.knobs() {
            let is_movable = knob.law.is_some() || free[knob.symbol.index()];
            let is_other =
                !stage.network.is_fitted(knob.symbol) && !bench.observer.is_late(knob.symbol);
            if is_movable && is_other && knob.value.is_normal() {
                axes.push(Axis::free(knob.symbol, knob.value));
                values.push(knob.turned(1.0));
            }
        }
        let slopes = Slopes::new(bench, &axes, &values, accuracy)
            .ok()?
            .expected();
        let mut per_logarithm: Vec<f64> = axes
            .iter()
            .zip(&values)
            .map(|(axis, value)| axis.per_logarithm(*value))
            .collect();
        per_logarithm[estimated..].fill(1.0);
        Some(Self {
            symbols: axes.iter().map(|axis| axis.symbol).collect(),
            estimated,
            per_logarithm,
            gram: slopes.gram(),
            gradient: slopes.matrix.tr_mul(&slopes.roots),
            is_pinned,
            slopes,
        })
    }

    pub fn column(&self, symbol: Symbol) -> Option<usize> {
        self.symbols.iter().position(|known| *known == symbol)
    }

    /// The product of the changes that multiplying each of two values by e makes.
    pub fn overlap(&self, a: usize, b: usize) -> f64 {
        self.gram[(a, b)] * self.per_logarithm[a] * self.per_logarithm[b]
    }

    /// The cost of multiplying the values of some columns by e to these powers, while they stay there.
    pub fn cost_of_turning(
        &self,
        powers: &[(usize, f64)],
        may_help: impl Fn(usize) -> bool,
    ) -> f64 {
        let mut step = DVector::zeros(self.symbols.len());
        powers
            .iter()
            .for_each(|&(column, power)| step[column] = power * self.per_logarithm[column]);
        let pull = &self.gram * &step;
        self.after_help(
            step.dot(&self.gradient) + 0.5 * step.dot(&pull),
            &pull,
            may_help,
        )
    }

    /// The cost of this shift of the roots.
    pub fn cost_of_shift(&self, shift: &DVector<f64>, may_help: impl Fn(usize) -> bool) -> f64 {
        let alone = shift.dot(&self.slopes.roots) + 0.5 * shift.norm_squared();
        self.after_help(alone, &self.slopes.matrix.tr_mul(shift), may_help)
    }

    /// The powers of e by which the other estimates follow when this column's value is multiplied by e.
    pub fn followers(&self, column: usize) -> Vec<(usize, f64)> {
        let pull = self.gram.column(column) * self.per_logarithm[column];
        let steps = self.step(
            &pull,
            &Vec::from_iter((0..self.estimated).filter(|other| *other != column)),
        );
        steps
            .into_iter()
            .map(|(other, step)| (other, step / self.per_logarithm[other]))
            .collect()
    }

    fn after_help(&self, alone: f64, pull: &DVector<f64>, may_help: impl Fn(usize) -> bool) -> f64 {
        let helpers =
            (0..self.estimated).filter(|&column| !self.is_pinned[column] && may_help(column));
        let steps = self.step(pull, &Vec::from_iter(helpers));
        let saved: f64 = steps
            .iter()
            .map(|&(column, step)| step * (0.5 * pull[column] + self.gradient[column]))
            .sum();
        alone + saved
    }

    fn step(&self, pull: &DVector<f64>, columns: &[usize]) -> Vec<(usize, f64)> {
        let gram = self.gram.select_rows(columns).select_columns(columns);
        let step = damped_step(&gram, &pull.select_rows(columns), DAMPING);
        columns
            .iter()
            .copied()
            .zip(step.iter().flatten().copied())
            .collect()
    }
}
