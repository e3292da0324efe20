//! `phibar map`

use clap::Args;

use super::flags::Input;
use super::task::{Probing, Scoring};
use super::{Stop, tell_horizon};

/// Print the fitness map as CSV: every parameter alone and in pairs, times and divided by the factor
#[derive(Args)]
#[command(after_help = "Example:
  phibar map model.xml --observe ERK --time 120 > map.csv")]
pub struct Map {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    scoring: Scoring,
    #[command(flatten)]
    probing: Probing,
}

impl Map {
    pub(super) fn run(self) -> Result<(), Stop> {
        let mut task = self.scoring.task(&self.input.set)?;
        task.factor = self.probing.factor.or(task.factor);
        let time = self.input.load()?.write_map(&task, std::io::stdout())?;
        tell_horizon(task.time, time);
        Ok(())
    }
}
