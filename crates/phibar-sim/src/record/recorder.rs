//! What both integrators hand their outputs to.

use super::envelope::Extremes;
use crate::failure::Failure;
use crate::run::Run;
use crate::vector::{CHUNK, Lanes};

/// Each serves one run.
pub(crate) trait Recorder {
    type Record;

    /// Takes an output's values at `count` times, from the time with index `first` on.
    fn record(&mut self, output: usize, first: usize, count: usize, values: Lanes<CHUNK>);

    /// Where every step is to be reported, if what happens between the times is of interest.
    fn extremes(&mut self) -> Option<&mut Extremes> {
        None
    }

    /// Whether the rest of the run is of no interest.
    fn is_done(&self) -> bool {
        false
    }

    fn finish(&mut self, run: &Run) -> Result<Self::Record, Failure>;
}
