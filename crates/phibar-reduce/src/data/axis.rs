//! An estimated parameter as the fitter sees it: on its own scale, where a step of 1 is a large one.

use phibar_model::Symbol;
use phibar_model::study::{Estimate, Scale};

/// On a linear scale, a value near 0 is measured against this share of its range.
const SHARE_OF_RANGE: f64 = 0.01;

#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    pub symbol: Symbol,
    /// `None` on a logarithmic scale.
    unit: Option<f64>,
    /// Of the value.
    bounds: (f64, f64),
}

impl Axis {
    pub fn new(estimate: &Estimate, value: f64) -> Self {
        let Estimate {
            symbol,
            lower,
            upper,
            scale,
        } = *estimate;
        let is_logarithmic = scale != Scale::Linear && value > 0.0 && lower >= 0.0;
        let least = (SHARE_OF_RANGE * (upper - lower)).min(1.0);
        let unit = if lower > 0.0 {
            value.abs()
        } else {
            value.abs().max(least)
        };
        Self {
            symbol,
            unit: (!is_logarithmic).then_some(if unit > 0.0 { unit } else { 1.0 }),
            bounds: (lower, upper),
        }
    }

    /// For a value that is not estimated, to tell what a factor would do to it.
    pub fn free(symbol: Symbol, value: f64) -> Self {
        Self {
            symbol,
            unit: Some(value),
            bounds: (f64::NEG_INFINITY, f64::INFINITY),
        }
    }

    /// The value after a step, within the bounds.
    pub fn moved(&self, value: f64, step: f64) -> f64 {
        let moved = match self.unit {
            Some(unit) => value + step * unit,
            None => value * step.exp(),
        };
        moved.clamp(self.bounds.0, self.bounds.1)
    }

    /// The steps that reach each bound.
    pub fn room(&self, value: f64) -> (f64, f64) {
        let step = |bound: f64| match self.unit {
            Some(unit) => (bound - value) / unit,
            None => (bound / value).ln(),
        };
        (step(self.bounds.0), step(self.bounds.1))
    }

    /// The step that multiplies the value by e, to first order.
    pub fn per_logarithm(&self, value: f64) -> f64 {
        self.unit.map_or(1.0, |unit| value / unit)
    }
}
