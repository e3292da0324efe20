//! `phibar inspect`

use clap::Args;

use super::flags::Reading;
use super::input::Input;
use super::stop::Stop;
use super::terminal::print;

/// Show a model's sizes, conservation laws and equations, and anything unsupported
#[derive(Args)]
#[command(after_help = "Examples:
  phibar inspect model.xml
  phibar inspect model.xml --dot | dot -Tsvg > network.svg")]
pub struct Inspect {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    flags: Reading,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Print the reaction graph, for Graphviz
    #[arg(long, conflicts_with = "json")]
    dot: bool,
}

impl Inspect {
    pub(super) fn run(self) -> Result<(), Stop> {
        let model = self
            .input
            .load(&self.flags.overrides, &self.flags.task()?)?;
        Ok(match (self.json, self.dot) {
            (true, _) => print(model.describe().to_json() + "\n"),
            (_, true) => print(model.to_dot()),
            _ => print(model.describe()),
        }?)
    }
}
