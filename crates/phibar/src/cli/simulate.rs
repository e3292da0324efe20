//! `phibar simulate`

use clap::Args;
use phibar::declaration::positive;
use phibar::{Simulation, Task};

use super::flags::{Observing, count};
use super::input::Input;
use super::stop::Stop;
use super::terminal::tell_horizon;

/// Print a time course as CSV, or a PEtab problem's simulation table. A reaction's id observes its rate
#[derive(Args)]
#[command(after_help = "Examples:
  phibar simulate model.xml --time 100 --steps 50 --observe ERK,MEK --set EGF=10 > curves.csv
  phibar simulate model.xml --task task.toml --condition daily
  phibar simulate problem.yaml > simulations.tsv")]
pub struct Simulate {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    flags: Observing,
    /// Run under this condition or regimen of the task file
    #[arg(long, value_name = "NAME")]
    condition: Option<String>,
    #[arg(long, value_name = "N", value_parser = count(), help = steps_help())]
    steps: Option<usize>,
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

fn steps_help() -> String {
    let default = Simulation::default().steps;
    format!("The number of intervals; one more row than this is printed [default: {default}]")
}

impl Simulate {
    pub(super) fn run(self) -> Result<(), Stop> {
        let task = self.flags.task()?;
        if self.input.is_problem() {
            return self.print_table(&task);
        }
        let settings = self.settings(&task)?;
        let mut model = self.input.load(&self.flags.overrides, &task)?;
        for (name, value) in &task.set {
            model.set(name, *value)?;
        }
        let curves = model.simulate(&settings)?;
        let end = curves.times().last();
        tell_horizon(settings.time, end.map(|end| end - model.start_time()));
        Ok(curves.write_csv(std::io::stdout().lock())?)
    }

    fn print_table(&self, task: &Task) -> Result<(), Stop> {
        let way_out = "leave it out, since the table has a row for each measurement";
        self.input.refuse_for_problem(&[
            (self.condition.is_some(), "--condition", way_out),
            (self.steps.is_some(), "--steps", way_out),
        ])?;
        let problem = self.input.load_problem()?.under(task)?;
        let predictions = problem.simulate_with(&self.settings(task)?)?;
        Ok(predictions.write_tsv(std::io::stdout().lock())?)
    }

    fn settings(&self, task: &Task) -> Result<Simulation, Stop> {
        let mut settings = task.simulation(self.condition.as_deref())?;
        settings.steps = self.steps.unwrap_or(settings.steps);
        settings.amounts = self.amounts.clone();
        settings.concentrations = self.concentrations.clone();
        settings.rtol = self.rtol;
        settings.atol = self.atol;
        Ok(settings)
    }
}
