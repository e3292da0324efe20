//! SED-ML, which says how a model is to be simulated and what is to be plotted.

mod changes;
mod clock;
mod curves;
mod document;
mod omex;
mod quantity;
mod read;
mod simulation;
mod target;
mod write;
mod xpath;

pub use clock::restore_clock;
pub use curves::Curve;
pub use omex::write_archive;
pub use read::{Experiment, experiment};
pub use simulation::{Condition, Simulation, Sweep, Variant};
