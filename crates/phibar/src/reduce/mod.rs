//! The main job: search, verify, and test the result on what the search never saw.

mod control;
mod figures;
mod files;
mod outcome;
mod reduction;
mod remarks;
mod size;
mod summary;
mod text;
mod watch;
mod written;

use std::time::Instant;

use phibar_reduce::search;

pub use self::control::{Control, Progress};
use self::outcome::Outcome;
pub use self::reduction::{Reduction, Step};
pub use self::size::Size;
use self::watch::Watch;

use crate::plan::Plan;
use crate::threads::on_threads;
use crate::{Error, Model, Task};

/// Verifying and testing the result takes about this many simulations of the original.
const RESERVE: u32 = 3;

impl Model {
    /// Finds a smaller model that still does what the task asks.
    ///
    /// The result has been written as SBML, read back, and scored with CVODE at tight tolerances.
    /// A model that cannot be made smaller is no error.
    pub fn reduce(&self, task: &Task) -> Result<Reduction, Error> {
        self.reduce_with(task, &Control::new())
    }

    /// Like [`reduce`](Self::reduce), with a way to follow the search and to end it early.
    pub fn reduce_with(&self, task: &Task, control: &Control) -> Result<Reduction, Error> {
        let reduce = |watch: &Watch| {
            let started = Instant::now();
            let plan = Plan::new(self, task, &watch.signals)
                .map_err(|error| watch.explain(self, error))?;
            watch.reserve(RESERVE * started.elapsed());
            let mut outcomes = Vec::new();
            for number in 0..plan.settings.runs {
                outcomes.push(run(&plan, number, control)?);
                if watch.has_stopped() {
                    break;
                }
            }
            Reduction::new(plan, outcomes, watch, task.save_steps)
        };
        on_threads(self, task, || {
            Watch::during(control, task.time_limit, reduce)
        })
    }
}

fn run(plan: &Plan, number: usize, control: &Control) -> Result<Outcome, Error> {
    let seed = plan.settings.seed.wrapping_add(number as u64);
    let progress =
        |reached: search::Progress| control.report(Progress::new(number + 1, plan, reached));
    let run = search::run(&plan.network, &plan.fitness, &plan.search, seed, &progress)
        .map_err(|error| plan.model.error(error))?;
    Outcome::settle(plan, run).map_err(|refuted| plan.model.error(refuted))
}
