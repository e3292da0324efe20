//! A smaller problem that fits as well: fit, search, write, and verify what is written.

mod files;
mod request;
mod result;
mod summary;
mod verify;
mod warnings;

use std::time::Instant;

use phibar_reduce::data::{FitError, Fitted};
use phibar_reduce::search;

use self::request::Request;
pub use self::result::ProblemReduction;
use super::read::Problem;
use crate::error::{Error, ErrorKind};
use crate::reduce::{Control, Progress, Size, Watch};
use crate::task::Task;
use crate::threads::on_pool;

/// Verifying the result, judging its parameters and drawing it take about this many simulations of the original.
const RESERVE: u32 = 10;

impl Problem {
    /// Fits the original, and then finds a smaller problem whose log-likelihood is at most
    /// [`max_loss`](Task::max_loss) lower.
    ///
    /// The result has been written, read back and simulated with CVODE at tight tolerances.
    pub fn reduce(&self, task: &Task) -> Result<ProblemReduction, Error> {
        self.reduce_with(task, &Control::new())
    }

    /// Like [`reduce`](Self::reduce), with a way to follow the search and to end it early.
    pub fn reduce_with(&self, task: &Task, control: &Control) -> Result<ProblemReduction, Error> {
        let problem = self.under(task)?;
        let reduce = |watch: &Watch| {
            let request = Request::new(&problem, task, watch)?;
            // This names the row of a measurement that has no likelihood.
            let started = Instant::now();
            problem
                .likelihood_until(&watch.signals.abandon)
                .map_err(|error| problem.cut_off(error, watch))?;
            watch.reserve(RESERVE * started.elapsed());

            let petab = &problem.petab;
            let fitted = Fitted::new(
                petab.model.clone(),
                &petab.study,
                request.roles.clone(),
                &request.search,
            );
            let fitted = fitted.map_err(|error| problem.cut_off(problem.unfit(error), watch))?;
            let before = Size::of(fitted.stage.size());
            let progress = |reached: search::Progress| {
                let search::Progress {
                    steps,
                    size,
                    fitness,
                    ..
                } = reached;
                control.report(Progress {
                    run: 1,
                    runs: 1,
                    steps,
                    before,
                    now: Size::of(size),
                    fitness,
                });
            };
            let path = fitted.reduce(&request.search, &progress);
            ProblemReduction::new(&problem, request, fitted, path, watch)
        };
        let work = || Watch::during(control, task.time_limit, reduce);
        on_pool(problem.threads, work).map_err(|cause| problem.error(cause))?
    }

    fn unfit(&self, error: FitError) -> Error {
        match error {
            FitError::Study(error) => self.error(error),
            FitError::NoLikelihood => self.error(request::NoLikelihood),
        }
    }

    /// A solver that was cut off has not failed.
    fn cut_off(&self, error: Error, watch: &Watch) -> Error {
        match watch
            .cause_of_stop()
            .filter(|_| error.kind() == ErrorKind::Simulation)
        {
            Some(cause) => self.error(cause),
            None => error,
        }
    }
}
