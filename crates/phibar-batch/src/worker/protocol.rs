//! What a batch and its worker say to each other.

use serde::{Deserialize, Serialize};

use crate::population::PopulationTable;
use crate::row::Setback;
use crate::settings::OwnSettings;

pub(super) const ARGUMENT: &str = "batch-worker";

/// A success says what was moved aside for the result, if anything was.
pub(crate) type Verdict = Result<Option<String>, Setback>;

/// How to reduce one model.
#[derive(Serialize, Deserialize)]
pub struct Order<T> {
    /// [`Batch::task`](crate::Batch::task).
    pub task: T,
    pub own: OwnSettings,
    /// Whether the path is that of a PEtab problem's YAML file.
    pub is_problem: bool,
    /// The model to take from an archive.
    pub entry: Option<String>,
    pub population: Option<PopulationTable>,
    pub threads: usize,
    pub fidelity: String,
    pub(crate) memory_limit: Option<u64>,
}
