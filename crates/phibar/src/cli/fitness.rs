//! `phibar fitness`

use std::path::PathBuf;

use clap::Args;
use phibar::Task;

use super::flags::Scoring;
use super::input::{Input, read};
use super::stop::Stop;
use super::terminal::{print, tell_horizon};

/// Print a model's score under a task's fitness, or a PEtab problem's log-likelihood
#[derive(Args)]
#[command(after_help = "Examples:
  phibar fitness model.xml --task task.toml --curves responses.csv
  phibar fitness model-reduced/reduced.xml --against model.xml --observe ERK --time 120
  phibar fitness problem.yaml")]
pub struct Fitness {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    flags: Scoring,
    /// The original to measure the error against [default: the model itself]
    #[arg(long, value_name = "MODEL")]
    against: Option<PathBuf>,
    /// Write the curves behind the score to this file, as CSV
    #[arg(long, value_name = "FILE")]
    curves: Option<PathBuf>,
}

impl Fitness {
    pub(super) fn run(self) -> Result<(), Stop> {
        let task = self.flags.task()?;
        if self.input.is_problem() {
            return self.print_likelihood(&task);
        }
        // With --against, it is the original that --model chooses.
        let mut own = task.clone();
        own.model.take_if(|_| self.against.is_some());
        let model = self.input.load(&self.flags.overrides, &own)?;
        let score = match &self.against {
            Some(original) => {
                model.score_against(&read(original, task.model.as_deref())?, &task)?
            }
            None => model.score(&task)?,
        };
        tell_horizon(task.time, score.time());
        if let Some(path) = &self.curves {
            score.write_curves(path)?;
        }
        Ok(print(format_args!("{:.6}\n", score.value()))?)
    }

    fn print_likelihood(&self, task: &Task) -> Result<(), Stop> {
        self.input.refuse_for_problem(&[
            (
                self.against.is_some(),
                "--against",
                "run `phibar fitness` on each, and compare",
            ),
            (
                self.curves.is_some(),
                "--curves",
                "`phibar simulate` prints what the model predicts",
            ),
        ])?;
        let problem = self.input.load_problem()?.under(task)?;
        let value = problem.log_likelihood()?;
        self.input.tell_of_priors(&problem);
        Ok(print(format_args!("{value:.6}\n"))?)
    }
}
