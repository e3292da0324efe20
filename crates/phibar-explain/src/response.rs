//! How a steady state answers a small extra flux into one balance.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector};
use phibar_model::{Expr, Symbol};

use crate::Steady;

/// A balance senses the quality if it carries this share of the largest effect on the output.
const SENSING_SHARE: f64 = 0.05;

impl Steady {
    /// The shift of `variable` for each unit of flux into each balance. The free form of a conserved
    /// total supplies the flux, so it has no entry.
    pub(crate) fn responses(&self, variable: Symbol) -> Option<BTreeMap<Symbol, f64>> {
        let states: Vec<Symbol> = self.balances.keys().copied().collect();
        let law_of = |state: Symbol| {
            self.laws
                .iter()
                .map(|(law, _)| law)
                .find(|law| law.dependent == state)
        };
        // Relative changes keep the matrix well scaled.
        let gradient = |formula: &Expr| {
            let formula = self.written_out(formula);
            let size = |state: &Symbol| {
                Some(self.value(*state).abs())
                    .filter(|value| *value > 0.0)
                    .unwrap_or(1.0)
            };
            DVector::from_iterator(
                states.len(),
                states
                    .iter()
                    .map(|s| size(s) * self.base.evaluate(&formula.derivative(*s))),
            )
        };
        let equation = |state: &Symbol| {
            law_of(*state).map_or_else(
                || self.balances[state].clone(),
                |law| law.total(&self.model),
            )
        };
        let gradients: Vec<DVector<f64>> = states
            .iter()
            .map(|state| gradient(&equation(state)))
            .collect();
        let transposed = DMatrix::from_fn(states.len(), states.len(), |row, column| {
            gradients[column][row] / gradients[column].amax()
        });
        let adjoint = if states.is_empty() {
            DVector::zeros(0)
        } else {
            transposed.lu().solve(&gradient(&variable.into()))?
        };
        let shifts = states
            .iter()
            .enumerate()
            .map(|(index, state)| (*state, -adjoint[index] / gradients[index].amax()));
        adjoint.iter().all(|value| value.is_finite()).then(|| {
            shifts
                .filter(|(state, _)| law_of(*state).is_none())
                .collect()
        })
    }

    /// The kinetic sensing module: the variables through whose own equations the quality moves the output.
    pub fn sensing(&self, output: Symbol) -> Vec<Symbol> {
        let Some(quality) = &self.experiment.quality else {
            return Vec::new();
        };
        let slope = |formula: &Expr| {
            let derivative = self.written_out(formula).derivative(quality.symbol);
            self.value(quality.symbol) * self.base.evaluate(&derivative)
        };
        let responses = self.responses(output).unwrap_or_default();
        let indirect = responses
            .iter()
            .map(|(state, shift)| (*state, shift * slope(&self.balances[state])));
        let effects: Vec<(Symbol, f64)> =
            indirect.chain([(output, slope(&output.into()))]).collect();
        let largest = effects
            .iter()
            .map(|(_, effect)| effect.abs())
            .fold(0.0, f64::max);
        let least = (SENSING_SHARE * largest).max(1e-6 * self.value(output).abs());
        effects
            .into_iter()
            .filter(|(_, effect)| effect.abs() > least)
            .map(|(state, _)| state)
            .collect()
    }
}
