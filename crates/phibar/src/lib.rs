//! Reads, describes, simulates and reduces SBML models.
//!
//! ```no_run
//! use phibar::{Model, Simulation};
//!
//! let mut model = Model::read("model.xml")?;
//! model.set("EGF", 10.0)?;
//! let curves = model.simulate(&Simulation::default().time(100.0).observe(["ERK"]))?;
//! println!("{:?}", curves.get("ERK"));
//! # Ok::<(), phibar::Error>(())
//! ```

#![warn(missing_docs)]

mod curves;
mod describe;
mod error;
mod folder;
mod model;
mod names;
mod plan;
mod reduce;
mod score;
mod simulate;
mod task;
mod threads;

pub use curves::Curves;
pub use describe::Description;
pub use error::{Error, ErrorKind};
pub use model::Model;
pub use reduce::{Control, Progress, Reduction, Size, Step};
pub use score::Score;
pub use simulate::Simulation;
pub use task::{Fitness, Phenotype, Task};
