//! Coarse time courses of every variable, from which moves take their hints.

use std::collections::BTreeMap;

use phibar_model::{Expr, Symbol, Values};

#[derive(Clone, Debug)]
pub(crate) struct Samples {
    times: Vec<f64>,
    curves: BTreeMap<Symbol, Vec<f64>>,
    constants: Values,
}

impl Samples {
    /// `curves` has one for each of `symbols`. All other symbols keep their `constants`.
    pub fn new(
        times: Vec<f64>,
        symbols: &[Symbol],
        curves: Vec<Vec<f64>>,
        constants: Values,
    ) -> Self {
        let curves = symbols.iter().copied().zip(curves).collect();
        Self {
            times,
            curves,
            constants,
        }
    }

    pub fn curve(&self, symbol: Symbol) -> Option<&[f64]> {
        self.curves.get(&symbol).map(Vec::as_slice)
    }

    /// The time average of `formula`, if it is finite.
    pub fn mean(&self, formula: &Expr) -> Option<f64> {
        let at = |(index, time): (usize, &f64)| {
            formula.evaluate(*time, &|symbol| {
                self.curve(symbol)
                    .map_or(self.constants[symbol], |curve| curve[index])
            })
        };
        Some(self.times.iter().enumerate().map(at).sum::<f64>() / self.times.len() as f64)
            .filter(|mean| mean.is_finite())
    }

    pub fn followed_by(mut self, other: Samples) -> Samples {
        self.times.extend(other.times);
        self.curves
            .values_mut()
            .zip(other.curves.into_values())
            .for_each(|(curve, more)| curve.extend(more));
        self
    }
}
