//! SED-ML, which says how a model is to be simulated and what is to be plotted.

mod read;
mod target;
mod write;

pub use read::{Experiment, experiment};
pub use write::{Simulation, write_archive};
