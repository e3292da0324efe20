//! How likely a measurement is, given what the model predicts.

use std::f64::consts::{LN_10, SQRT_2, TAU};

use phibar_model::study::{Distribution, Observable, Scale};

/// Under Laplace noise, a residual below this weighs no more in a fit than one of this size.
const LEAST_DISTANCE: f64 = 1e-3;

/// What a model says about one measurement.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Prediction {
    pub value: f64,
    /// The width of the noise, on the observable's scale.
    pub noise: f64,
}

pub(super) fn on_scale(scale: Scale, value: f64) -> f64 {
    match scale {
        Scale::Linear => value,
        Scale::Log => value.ln(),
        Scale::Log10 => value.log10(),
    }
}

impl Prediction {
    /// How far the measurement lies above the prediction, in widths of the noise.
    pub fn residual(self, observable: &Observable, measured: f64) -> f64 {
        let scaled = |value| on_scale(observable.scale, value);
        (scaled(measured) - scaled(self.value)) / self.noise
    }

    /// The negative logarithm of the density of the measured value itself. It is not finite where
    /// the noise has no positive width, or a logarithm no value.
    pub(super) fn misfit(self, observable: &Observable, measured: f64) -> f64 {
        let stretch = match observable.scale {
            Scale::Linear => 1.0,
            Scale::Log => measured,
            Scale::Log10 => measured * LN_10,
        };
        let (width, residual) = (self.noise * stretch, self.residual(observable, measured));
        match observable.distribution {
            Distribution::Normal => width.ln() + 0.5 * (TAU.ln() + residual * residual),
            Distribution::Laplace => (2.0 * width).ln() + residual.abs(),
        }
    }

    /// The misfit near this prediction, as two squares: one for the value and one for the width.
    /// Their gradient is exact.
    pub(super) fn squares(self, observable: &Observable, measured: f64) -> Squares {
        let residual = self.residual(observable, measured);
        let (weights, spread) = match observable.distribution {
            Distribution::Normal => ([1.0, SQRT_2], residual * residual),
            Distribution::Laplace => {
                let distance = residual.abs().max(LEAST_DISTANCE);
                ([distance.sqrt().recip(), 1.0], residual.abs())
            }
        };
        Squares {
            at: self,
            scale: observable.scale,
            weights,
            roots: [-weights[0] * residual, (1.0 - spread) / weights[1]],
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Squares {
    at: Prediction,
    scale: Scale,
    weights: [f64; 2],
    pub roots: [f64; 2],
}

impl Squares {
    /// Gives the value the weight 1, and returns the weight that it had.
    pub fn unweigh(&mut self) -> f64 {
        std::mem::replace(&mut self.weights[0], 1.0)
    }

    /// How much another prediction adds to each root.
    pub fn shift(&self, other: Prediction) -> [f64; 2] {
        let change = on_scale(self.scale, other.value) - on_scale(self.scale, self.at.value);
        [
            self.weights[0] * change / self.at.noise,
            self.weights[1] * (other.noise / self.at.noise).ln(),
        ]
    }
}
