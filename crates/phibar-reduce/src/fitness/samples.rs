//! Coarse time courses of every variable, from which moves take their hints.

use std::collections::BTreeMap;

use phibar_model::{Expr, Symbol, Values};

#[derive(Clone, Debug)]
pub struct Samples {
    pub(super) times: Vec<f64>,
    pub(super) curves: BTreeMap<Symbol, Vec<f64>>,
    pub(super) constants: Values,
}

impl Samples {
    pub(crate) fn curve(&self, symbol: Symbol) -> Option<&[f64]> {
        self.curves.get(&symbol).map(Vec::as_slice)
    }

    /// The time average of `formula`, if it is finite.
    pub(crate) fn mean(&self, formula: &Expr) -> Option<f64> {
        let at = |(index, time): (usize, &f64)| {
            formula.evaluate(*time, &|symbol| {
                self.curve(symbol)
                    .map_or(self.constants[symbol], |curve| curve[index])
            })
        };
        Some(self.times.iter().enumerate().map(at).sum::<f64>() / self.times.len() as f64)
            .filter(|mean| mean.is_finite())
    }

    pub(super) fn followed_by(mut self, other: Samples) -> Samples {
        self.times.extend(other.times);
        self.curves
            .values_mut()
            .zip(other.curves.into_values())
            .for_each(|(curve, more)| curve.extend(more));
        self
    }
}
