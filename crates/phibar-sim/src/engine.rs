//! The choice of integrator for a batch of jobs.

use crate::cvode::Cvode;
use crate::failure::Failure;
use crate::lanes;
use crate::program::Program;
use crate::record::{Recorder, Task};
use crate::vector::Kernel;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    /// Each job in a lane of a vector, and with CVODE if the lane gives up.
    Lanes,
    /// One job after another, on one solver's memory.
    Cvode,
}

impl Engine {
    /// Runs each job, which is a list of inputs. `recorder` makes one for the job with that index.
    pub(crate) fn run<R: Recorder>(
        self,
        program: &Program,
        kernel: Option<Kernel>,
        task: &Task,
        jobs: &[&[f64]],
        recorder: impl Fn(usize) -> R,
    ) -> Vec<Result<R::Record, Failure>> {
        if let Err(failure) = task.check() {
            return jobs.iter().map(|_| Err(failure.clone())).collect();
        }
        let from_lanes = match self {
            Engine::Lanes => {
                let kernel = kernel.unwrap_or_else(|| Kernel::fastest(jobs.len()));
                lanes::run(program, kernel, task, jobs, &recorder)
            }
            Engine::Cvode => jobs.iter().map(|_| None).collect(),
        };
        let mut cvode = None;
        let mut with_cvode = |job: usize| {
            let cvode = cvode.get_or_insert_with(|| Cvode::new(program));
            cvode.run(jobs[job], task, || recorder(job))
        };
        let results = from_lanes.into_iter().enumerate();
        results
            .map(|(job, result)| result.unwrap_or_else(|| with_cvode(job)))
            .collect()
    }
}
