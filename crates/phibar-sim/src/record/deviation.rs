//! The distance of the outputs from reference curves, measured while the run goes on.

use super::recorder::Recorder;
use crate::failure::{Failure, Suspect};
use crate::run::Run;
use crate::vector::{CHUNK, Lanes};

/// The curves that one job is compared with: those of the first `curves.len()` outputs.
#[derive(Clone, Debug, PartialEq)]
pub struct Reference {
    /// By output, then by time.
    pub curves: Vec<Vec<f64>>,
    /// What the differences of each output are divided by.
    pub scales: Vec<f64>,
}

/// How each job is compared with its reference.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Comparison<'a> {
    pub times: &'a [f64],
    /// A probe stops once its error is above this.
    pub give_up: f64,
    /// Keep the residuals at the times 0, stride, 2·stride, …
    pub residual_stride: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Deviation {
    /// The largest |value − curve| / scale. For a hopeless probe, the largest until it stopped.
    pub error: f64,
    pub hopeless: bool,
    /// (value − curve) / scale, by output and then by time. Zero after a hopeless probe stopped.
    pub residuals: Vec<f32>,
}

impl Comparison<'_> {
    /// Whether a system with so many outputs can be compared with the reference.
    pub(crate) fn fits(&self, reference: &Reference, outputs: usize) -> bool {
        let Reference { curves, scales } = reference;
        curves.len() <= outputs
            && scales.len() == curves.len()
            && curves.iter().all(|curve| curve.len() == self.times.len())
            && self.residual_stride != Some(0)
    }

    fn residuals_per_output(&self) -> usize {
        self.residual_stride
            .map_or(0, |stride| self.times.len().div_ceil(stride))
    }
}

pub(crate) struct DeviationRecorder<'a> {
    comparison: Comparison<'a>,
    /// Each curve of the reference, with the reciprocal of its scale.
    weighted: Vec<(&'a [f64], f64)>,
    /// The error is the largest of these. Infinite once a value was not finite.
    worst: Lanes<CHUNK>,
    last_recorded: usize,
    residuals: Vec<f32>,
}

impl<'a> DeviationRecorder<'a> {
    pub fn new(reference: &'a Reference, comparison: Comparison<'a>) -> Self {
        let curves = reference.curves.iter().map(Vec::as_slice);
        // A curve that is zero throughout has a scale of zero, and is met only by zeros.
        let weight = |scale: &f64| scale.recip().min(f64::MAX);
        Self {
            comparison,
            weighted: curves.zip(reference.scales.iter().map(weight)).collect(),
            worst: Lanes::ZERO,
            last_recorded: 0,
            residuals: vec![0.0; comparison.residuals_per_output() * reference.curves.len()],
        }
    }

    fn keep_residuals(&mut self, stride: usize, output: usize, first: usize, residuals: &[f64]) {
        let row = output * self.comparison.residuals_per_output();
        for kept in first.div_ceil(stride)..(first + residuals.len()).div_ceil(stride) {
            self.residuals[row + kept] = residuals[kept * stride - first] as f32;
        }
    }
}

impl Recorder for DeviationRecorder<'_> {
    type Record = Deviation;

    #[inline(always)]
    fn record(&mut self, output: usize, first: usize, count: usize, values: Lanes<CHUNK>) {
        // Another job of the batch may have a longer reference.
        let Some(&(curve, weight)) = self.weighted.get(output) else {
            return;
        };
        let residuals = (values - Lanes::load(&curve[first..])) * Lanes::splat(weight);
        let sizes = residuals.abs().min(Lanes::splat(f64::INFINITY));
        self.worst = self.worst.max(sizes.first(count));
        self.last_recorded = first;
        if let Some(stride) = self.comparison.residual_stride {
            self.keep_residuals(stride, output, first, &residuals.0[..count]);
        }
    }

    #[inline(always)]
    fn is_done(&self) -> bool {
        self.worst.any_above(self.comparison.give_up.min(f64::MAX))
    }

    fn finish(&mut self, _: &Run) -> Result<Deviation, Failure> {
        let error = self.worst.0.into_iter().fold(0.0, f64::max);
        if error.is_infinite() {
            return Err(Failure::NotFinite {
                time: self.comparison.times[self.last_recorded],
                suspect: Suspect::Output,
            });
        }
        Ok(Deviation {
            error,
            hopeless: error > self.comparison.give_up,
            residuals: std::mem::take(&mut self.residuals),
        })
    }
}
