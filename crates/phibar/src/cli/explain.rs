//! `phibar explain`

use clap::error::ErrorKind;
use clap::{Args, CommandFactory};
use phibar::Explanation;

use super::flags::Input;
use super::task::Scoring;
use super::{Cli, Stop, print};

/// Print the equations, the steady output in closed form, and the mechanism. MODEL may be the folder of a reduction
#[derive(Args)]
#[command(after_help = "Examples:
  phibar explain model-reduced
  phibar explain model.xml --task task.toml --json
  phibar explain model.xml --observe ERK --vary EGF=1,100")]
pub struct Explain {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    scoring: Scoring,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Explain {
    pub(super) fn run(self) -> Result<(), Stop> {
        let Self {
            input,
            scoring,
            json,
        } = self;
        let has_settings = scoring.task.is_some()
            || input.set.len() + scoring.vary.len() + scoring.observation.observe.len() > 0;
        let explanation = match (input.path.is_dir(), has_settings) {
            (true, true) => {
                let message = "the folder of a reduction has its own task; to use other settings, name its reduced.xml";
                Cli::command()
                    .error(ErrorKind::ArgumentConflict, message)
                    .exit()
            }
            (true, false) => Explanation::of_folder(&input.path)?,
            (false, _) => input.load()?.explain(&scoring.task(&input.set)?)?,
        };
        Ok(print(if json {
            explanation.to_json() + "\n"
        } else {
            explanation.to_string()
        })?)
    }
}
