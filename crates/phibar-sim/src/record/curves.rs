//! The time courses of the outputs.

use super::envelope::{Envelope, Extremes};
use super::recorder::Recorder;
use super::task::Task;
use crate::accuracy::Peaks;
use crate::failure::Failure;
use crate::run::Run;
use crate::vector::{CHUNK, Lanes};

/// What to keep of each job.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Recording<'a> {
    /// They ascend, and need not be even.
    pub times: &'a [f64],
    /// How many leading outputs get a curve.
    pub outputs: usize,
    /// How many of those also get an envelope.
    pub envelopes: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TimeCourse {
    /// By output, then by time.
    pub curves: Vec<Vec<f64>>,
    /// By output.
    pub envelopes: Vec<Envelope>,
    pub steps: usize,
    pub peaks: Peaks,
}

pub(crate) struct CurveRecorder {
    curves: Vec<Vec<f64>>,
    extremes: Option<Extremes>,
}

impl CurveRecorder {
    pub fn new(task: &Task) -> Self {
        let curve = |_| Vec::with_capacity(task.times.len());
        let has_envelopes = !task.enveloped.outputs.is_empty();
        Self {
            curves: task.sampled.outputs.iter().map(curve).collect(),
            extremes: has_envelopes.then(|| Extremes::new(task)),
        }
    }
}

impl Recorder for CurveRecorder {
    type Record = TimeCourse;

    #[inline(always)]
    fn record(&mut self, output: usize, _first: usize, count: usize, values: Lanes<CHUNK>) {
        self.curves[output].extend_from_slice(&values.0[..count]);
    }

    #[inline(always)]
    fn extremes(&mut self) -> Option<&mut Extremes> {
        self.extremes.as_mut()
    }

    fn finish(&mut self, run: &Run) -> Result<TimeCourse, Failure> {
        let curves = std::mem::take(&mut self.curves);
        let envelopes = match self.extremes.take() {
            Some(extremes) => extremes.finish(&curves),
            None => Vec::new(),
        };
        Ok(TimeCourse {
            curves,
            envelopes,
            steps: run.steps,
            peaks: run.peaks_by_symbol(),
        })
    }
}
