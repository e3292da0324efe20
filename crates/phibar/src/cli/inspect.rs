//! `phibar inspect`

use clap::Args;
use phibar::{Description, Model};

use super::flags::Reading;
use super::input::Input;
use super::stop::Stop;
use super::terminal::print;

/// Show a model's sizes, conservation laws and equations, and anything unsupported
#[derive(Args)]
#[command(after_help = "Examples:
  phibar inspect model.xml
  phibar inspect problem.yaml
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
        let task = self.flags.task()?;
        let text = if self.input.is_problem() {
            let problem = self.input.load_problem()?.under(&task)?;
            self.text(&problem.model(), || problem.describe())
        } else {
            let model = self.input.load(&self.flags.overrides, &task)?;
            self.text(&model, || model.describe())
        };
        Ok(print(text)?)
    }

    fn text(&self, model: &Model, describe: impl FnOnce() -> Description) -> String {
        match (self.json, self.dot) {
            (true, _) => describe().to_json() + "\n",
            (_, true) => model.to_dot(),
            _ => describe().to_string(),
        }
    }
}
