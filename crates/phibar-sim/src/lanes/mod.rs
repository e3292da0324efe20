//! Many runs of one program at once, one in each lane of a vector.

mod control;
mod kernel;
mod math;
mod pool;
mod rodas;
mod sampler;
mod tableau;
mod vector;

pub(crate) use self::kernel::Instructions;
pub use self::kernel::Kernel;
use self::kernel::Width;
use self::pool::Pool;
pub(crate) use self::vector::{Buffer, Lanes};
use crate::Failure;
use crate::compile::Program;
use crate::cvode::Cvode;
use crate::record::{Recorder, Task};

/// Runs each job in a lane, and with CVODE if the lane gives up.
pub(crate) fn run<R: Recorder>(
    program: &Program,
    jobs: &[Vec<f64>],
    task: &Task<impl Fn() -> R>,
    kernel: Option<Kernel>,
) -> Vec<Result<R::Record, Failure>> {
    let Kernel {
        instructions,
        width,
    } = kernel.unwrap_or_else(|| Kernel::fastest(jobs.len()));
    let results = match width {
        Width::One => Pool::<_, 1>::new(program, task, instructions).run(jobs),
        Width::Four => Pool::<_, 4>::new(program, task, instructions).run(jobs),
        Width::Sixteen => Pool::<_, 16>::new(program, task, instructions).run(jobs),
    };
    let mut cvode = None;
    let mut fall_back = |job: &[f64]| {
        cvode
            .get_or_insert_with(|| Cvode::new(program))
            .run(job, task)
    };
    results
        .into_iter()
        .zip(jobs)
        .map(|(result, job)| result.unwrap_or_else(|| fall_back(job)))
        .collect()
}
