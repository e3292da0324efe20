//! The power of each constant in a steady output.

use phibar_model::Symbol;

use crate::{ClosedForm, Steady};

/// Without a formula, each constant costs several simulations.
const MOST_SIMULATED: usize = 120;

impl Steady {
    /// `None` where the output is no power of the constant. A constant is left out if it is zero,
    /// or if too few steady states were found to tell.
    pub fn exponents(
        &self,
        output: Symbol,
        form: Option<&ClosedForm>,
    ) -> Vec<(Symbol, Option<f64>)> {
        let exact = form
            .filter(|form| form.limit.is_none())
            .map(|form| &form.formula);
        if self.is_negligible(self.value(output), &self.base)
            || (exact.is_none() && self.constants.len() > MOST_SIMULATED)
        {
            return Vec::new();
        }
        let exponent = |constant: Symbol| {
            let at = |factor: f64| self.base.with(constant, factor * self.value(constant));
            let (middle, samples, tolerance): (_, Vec<(f64, f64)>, _) = match exact {
                Some(formula) => {
                    let sample = |factor| (factor, at(factor).evaluate(formula));
                    (
                        self.base.evaluate(formula),
                        [2.0, 0.5, 1e-6, 1e6].map(sample).to_vec(),
                        1e-9,
                    )
                }
                None => {
                    let sample = |factor| Some((factor, self.rest(&at(factor)).ok()?.of(output)));
                    let sides = [[4.0, 1.2], [0.25, 0.8]]
                        .into_iter()
                        .filter_map(|side| side.into_iter().find_map(sample));
                    let doses = self
                        .dose_response
                        .iter()
                        .map(|rest| (rest.of(constant) / self.value(constant), rest.of(output)));
                    let doses = doses.filter(|(factor, _)| *factor > 0.0 && *factor != 1.0);
                    (self.value(output), sides.chain(doses).collect(), 1e-6)
                }
            };
            let slopes: Vec<f64> = samples
                .iter()
                .map(|(factor, value)| (value / middle).ln() / factor.ln())
                .collect();
            let [first, _, ..] = slopes[..] else {
                return None;
            };
            let is_power = slopes
                .iter()
                .all(|slope| (slope - first).abs() <= tolerance);
            Some((constant, is_power.then(|| tidy(first))))
        };
        self.constants
            .iter()
            .copied()
            .filter(|constant| self.value(*constant) != 0.0)
            .filter_map(exponent)
            .collect()
    }
}

/// The simple fraction that `exponent` is, or else its first decimals.
fn tidy(exponent: f64) -> f64 {
    let fraction = (exponent * 60.0).round() / 60.0;
    0.0 + if (fraction - exponent).abs() <= 1e-6 {
        fraction
    } else {
        (exponent * 1e6).round() / 1e6
    }
}
