//! SED-ML, which says how a model is to be simulated and what is to be plotted.

mod read;
mod target;
mod write;

pub use read::experiment;
pub use write::{Simulation, write_archive};

/// A time course that an archive describes, in the model's ids.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Experiment {
    /// The horizon.
    pub time: Option<f64>,
    /// New initial values, each for what the id means in the model's formulas.
    pub changes: Vec<(String, f64)>,
    /// The variables that are plotted, or else those that are reported.
    pub observe: Vec<String>,
}
