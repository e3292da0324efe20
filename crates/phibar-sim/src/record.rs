//! What is kept of a run: its curves, or only their distance from a target.

use crate::lanes::Lanes;
use crate::op::Number;
use crate::run::Run;
use crate::{Failure, Peaks, Suspect};

#[derive(Clone, Debug, PartialEq)]
pub struct TimeCourse {
    /// By output, then by time.
    pub curves: Vec<Vec<f64>>,
    pub steps: usize,
    pub peaks: Peaks,
}

/// The curves that probes are compared with.
#[derive(Clone, Debug, PartialEq)]
pub struct Target {
    pub times: Vec<f64>,
    /// By output, then by time.
    pub curves: Vec<Vec<f64>>,
    /// What the differences of each output are divided by.
    pub scales: Vec<f64>,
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

/// How many times are sampled at once.
pub(crate) const CHUNK: usize = 8;

pub(crate) trait Recorder {
    type Record;

    /// Takes an output's values at `count` times, from the time with index `first` on.
    fn record(&mut self, output: usize, first: usize, count: usize, values: Lanes<CHUNK>);

    /// Whether the rest of the run is of no interest.
    fn is_done(&self) -> bool {
        false
    }

    fn finish(self, run: &Run) -> Result<Self::Record, Failure>;
}

pub(crate) struct Curves(Vec<Vec<f64>>);

impl Curves {
    pub fn new(outputs: usize, times: usize) -> Self {
        Self((0..outputs).map(|_| Vec::with_capacity(times)).collect())
    }
}

impl Recorder for Curves {
    type Record = TimeCourse;

    #[inline(always)]
    fn record(&mut self, output: usize, _first: usize, count: usize, values: Lanes<CHUNK>) {
        self.0[output].extend_from_slice(&values.0[..count]);
    }

    fn finish(self, run: &Run) -> Result<TimeCourse, Failure> {
        Ok(TimeCourse {
            curves: self.0,
            steps: run.steps,
            peaks: Peaks::of(run),
        })
    }
}

impl Target {
    pub(crate) fn check(&self, outputs: usize) -> Result<(), Failure> {
        let fits = self.curves.len() == outputs
            && self.scales.len() == outputs
            && self
                .curves
                .iter()
                .all(|curve| curve.len() == self.times.len())
            && self.residual_stride != Some(0);
        fits.then_some(()).ok_or(Failure::BadShape)
    }
}

pub(crate) struct Comparison<'a> {
    target: &'a Target,
    /// The reciprocal of each scale.
    weights: &'a [f64],
    /// The error is the largest of these. Infinite once a value was not finite.
    worst: Lanes<CHUNK>,
    last_recorded: usize,
    residuals: Vec<f32>,
}

impl<'a> Comparison<'a> {
    pub fn new(target: &'a Target, weights: &'a [f64]) -> Self {
        let kept = target
            .residual_stride
            .map_or(0, |stride| target.times.len().div_ceil(stride));
        Self {
            target,
            weights,
            worst: Lanes::ZERO,
            last_recorded: 0,
            residuals: vec![0.0; kept * weights.len()],
        }
    }

    fn keep_residuals(&mut self, stride: usize, output: usize, first: usize, residuals: &[f64]) {
        let row = output * self.target.times.len().div_ceil(stride);
        for kept in first.div_ceil(stride)..(first + residuals.len()).div_ceil(stride) {
            self.residuals[row + kept] = residuals[kept * stride - first] as f32;
        }
    }
}

impl Recorder for Comparison<'_> {
    type Record = Deviation;

    #[inline(always)]
    fn record(&mut self, output: usize, first: usize, count: usize, values: Lanes<CHUNK>) {
        let wanted = Lanes::load(&self.target.curves[output][first..]);
        let residuals = (values - wanted) * Lanes::splat(self.weights[output]);
        let sizes = residuals.abs().min(Lanes::splat(f64::INFINITY));
        self.worst = self.worst.max(sizes.first(count));
        self.last_recorded = first;
        if let Some(stride) = self.target.residual_stride {
            self.keep_residuals(stride, output, first, &residuals.0[..count]);
        }
    }

    #[inline(always)]
    fn is_done(&self) -> bool {
        self.worst.any_above(self.target.give_up.min(f64::MAX))
    }

    fn finish(self, _: &Run) -> Result<Deviation, Failure> {
        let error = self.worst.0.into_iter().fold(0.0, f64::max);
        if error.is_infinite() {
            return Err(Failure::NotFinite {
                time: self.target.times[self.last_recorded],
                suspect: Suspect::Output,
            });
        }
        Ok(Deviation {
            error,
            hopeless: error > self.target.give_up,
            residuals: self.residuals,
        })
    }
}

/// What to do with each job of a batch.
pub(crate) struct Task<'a, F> {
    /// The times at which the outputs are recorded. The run ends at the last.
    pub times: &'a [f64],
    pub accuracy: &'a crate::Accuracy,
    /// Makes the recorder for a run.
    pub recorder: F,
}

impl<F> Task<'_, F> {
    pub fn horizon(&self) -> f64 {
        self.times.last().copied().unwrap_or(0.0)
    }

    pub fn check(&self) -> Result<(), Failure> {
        let ascend = self.times.is_sorted() && self.times.first().is_none_or(|first| *first >= 0.0);
        if ascend && self.horizon().is_finite() {
            self.accuracy.check()
        } else {
            Err(Failure::BadTimes)
        }
    }
}
