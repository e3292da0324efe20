//! `phibar compare`

use std::path::PathBuf;

use clap::Args;
use phibar::Comparison;

use super::stop::Stop;
use super::terminal::print;

/// Show reductions side by side, grouped by mechanism
#[derive(Args)]
#[command(after_help = "Examples:
  phibar compare first-reduced second-reduced
  phibar compare model-reduced --json")]
pub struct Compare {
    /// Folders that `phibar reduce` wrote. A single one made with --runs stands for its runs
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Compare {
    pub(super) fn run(self) -> Result<(), Stop> {
        let comparison = Comparison::of_folders(&self.folders)?;
        let text = match self.json {
            true => comparison.to_json() + "\n",
            false => comparison.to_string(),
        };
        Ok(print(text)?)
    }
}
