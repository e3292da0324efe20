//! `phibar simulate`

use clap::Args;
use phibar::Simulation;
use phibar::declaration::positive;

use super::flags::{Observing, count};
use super::input::Input;
use super::stop::Stop;
use super::terminal::tell_horizon;

/// Print a time course as CSV. A reaction's id observes its rate
#[derive(Args)]
#[command(after_help = "Examples:
  phibar simulate model.xml --time 100 --steps 50 --observe ERK,MEK --set EGF=10 > curves.csv
  phibar simulate model.xml --task task.toml --condition daily")]
pub struct Simulate {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    flags: Observing,
    /// Run under this condition or regimen of the task file
    #[arg(long, value_name = "NAME")]
    condition: Option<String>,
    /// The number of intervals; one more row than this is printed
    #[arg(long, value_name = "N", default_value_t = Simulation::default().steps)]
    #[arg(value_parser = count())]
    steps: usize,
    /// Print these species as amounts [default: what the id means in the model's formulas]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    amounts: Vec<String>,
    /// Print these species as concentrations
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    concentrations: Vec<String>,
    /// The solver's relative tolerance [default: 1e-9]
    #[arg(long, value_parser = positive)]
    rtol: Option<f64>,
    /// The solver's absolute tolerance [default: scaled to each variable]
    #[arg(long, value_parser = positive)]
    atol: Option<f64>,
}

impl Simulate {
    pub(super) fn run(self) -> Result<(), Stop> {
        let task = self.flags.task()?;
        let mut settings = task
            .simulation(self.condition.as_deref())?
            .steps(self.steps);
        settings.amounts = self.amounts;
        settings.concentrations = self.concentrations;
        settings.rtol = self.rtol;
        settings.atol = self.atol;
        let mut model = self.input.load(&self.flags.overrides, &task)?;
        for (name, value) in &task.set {
            model.set(name, *value)?;
        }
        let curves = model.simulate(&settings)?;
        let end = curves.times().last();
        tell_horizon(settings.time, end.map(|end| end - model.start_time()));
        Ok(curves.write_csv(std::io::stdout().lock())?)
    }
}
