//! `phibar explain`

use clap::error::ErrorKind;
use clap::{Args, Command};
use phibar::Explanation;

use super::flags::Scoring;
use super::input::Input;
use super::stop::Stop;
use super::terminal::print;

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
    flags: Scoring,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Explain {
    /// `phibar` makes the whole command line, whose usage an error shows.
    pub(super) fn run(self, phibar: fn() -> Command) -> Result<(), Stop> {
        let Self { input, flags, json } = self;
        let matters = |setting| !matches!(setting, "time" | "threads");
        let has_settings = flags.file.is_some() || flags.overrides.names().any(matters);
        let explanation = if input.is_problem() {
            let model = input.load_problem()?.model();
            input.tell("note", "this explains the model at the nominal values; conditions, observables and data play no part");
            model.explain(&flags.task()?)?
        } else if !input.path.is_dir() {
            let task = flags.task()?;
            input.load(&flags.overrides, &task)?.explain(&task)?
        } else if has_settings {
            let message = "the folder of a reduction has its own task; \
                to use other settings, name its reduced.xml";
            phibar().error(ErrorKind::ArgumentConflict, message).exit()
        } else {
            Explanation::of_folder(&input.path)?
        };
        let text = match json {
            true => explanation.to_json() + "\n",
            false => explanation.to_string(),
        };
        Ok(print(text)?)
    }
}
