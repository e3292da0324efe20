//! `phibar map`

use clap::Args;

use super::flags::Probing;
use super::input::Input;
use super::stop::Stop;
use super::terminal::tell_horizon;

/// Print the fitness map as CSV: every parameter alone and in pairs, times and divided by the factor
#[derive(Args)]
#[command(after_help = "Example:
  phibar map model.xml --observe ERK --time 120 > map.csv")]
pub struct Map {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    flags: Probing,
}

impl Map {
    pub(super) fn run(self) -> Result<(), Stop> {
        let task = self.flags.task()?;
        if self.input.is_problem() {
            let problem = self.input.load_problem()?;
            self.input.tell_of_priors(&problem);
            return Ok(problem.write_map(&task, std::io::stdout())?);
        }
        let model = self.input.load(&self.flags.overrides, &task)?;
        let time = model.write_map(&task, std::io::stdout())?;
        tell_horizon(task.time, time);
        Ok(())
    }
}
