//! What the jobs of a batch have in common.

use crate::accuracy::Accuracy;
use crate::failure::Failure;
use crate::readout::Readout;

pub(crate) struct Task<'a> {
    /// The times at which the outputs are recorded. The run ends at the last.
    pub times: &'a [f64],
    pub accuracy: &'a Accuracy,
    /// The outputs that are recorded at those times.
    pub sampled: Readout,
    /// The leading ones of those, which are also followed in between.
    pub enveloped: Readout,
}

impl Task<'_> {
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
