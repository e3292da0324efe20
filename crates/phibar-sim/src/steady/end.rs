//! What is kept of an integration towards a steady state.

use crate::failure::Failure;
use crate::record::Recorder;
use crate::run::Run;
use crate::vector::{CHUNK, Lanes};

/// Where an integration has ended.
pub(super) struct End {
    pub time: f64,
    pub states: Vec<f64>,
    /// The variables that only events change.
    pub held: Vec<f64>,
    pub peaks: Vec<f64>,
}

pub(super) struct FinalValues;

impl Recorder for FinalValues {
    type Record = End;

    fn record(&mut self, _output: usize, _first: usize, _count: usize, _values: Lanes<CHUNK>) {}

    fn finish(&mut self, run: &Run) -> Result<End, Failure> {
        let held = run
            .program
            .held
            .iter()
            .map(|(slot, _)| run.registers[*slot])
            .collect();
        Ok(End {
            time: run.time(),
            states: run.states().to_vec(),
            held,
            peaks: run.peaks.clone(),
        })
    }
}
