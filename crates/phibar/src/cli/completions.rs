//! `phibar completions`

use clap::{Args, Command};
use clap_complete::Shell;

use super::stop::Stop;
use super::terminal::print;

/// Print a script with which a shell completes phibar's commands and flags
#[derive(Args)]
#[command(after_help = "Examples:
  phibar completions bash > ~/.local/share/bash-completion/completions/phibar
  phibar completions fish > ~/.config/fish/completions/phibar.fish")]
pub struct Completions {
    /// The shell that will read the script
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self, mut phibar: Command) -> Result<(), Stop> {
        // Writing straight to a closed pipe would panic.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut phibar, "phibar", &mut script);
        Ok(print(String::from_utf8_lossy(&script))?)
    }
}
