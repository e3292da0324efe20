//! Many models to one table.
//!
//! [`Batch::run`] finds the models, leaves out those whose result on disk is current, gives each of
//! the others to a [`worker`] process, and writes `batch.csv` and `index.html`. [`merge()`] joins the
//! tables of shards. How a model is reduced is the worker's business, and unknown here.

mod attempt;
mod batch;
mod digest;
mod error;
mod input;
mod merge;
mod plan;
mod population;
mod row;
mod run;
mod settings;
mod shard;
mod store;
mod tables;
pub mod worker;

pub use batch::Batch;
pub use error::Error;
pub use merge::merge;
pub use population::PopulationTable;
pub use row::{Row, Setback, Status};
pub use run::Event;
pub use shard::Shard;
pub use tables::Tally;
