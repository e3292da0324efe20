//! What the user asks of a batch.

use std::path::PathBuf;

use crate::population::PopulationTable;
use crate::shard::Shard;

pub struct Batch {
    /// Files, folders and archives.
    pub paths: Vec<PathBuf>,
    /// Whether to take the PEtab problems there, in place of the models.
    pub takes_problems: bool,
    pub output: PathBuf,
    pub shard: Shard,
    /// All that decides how a model is reduced. Workers get it as it is, and a change redoes every model.
    pub task: serde_json::Value,
    /// The fidelity that the user asked for, which redoes the models that have another. Without one,
    /// results stay as they are, and new ones get the folder's.
    pub fidelity: Option<String>,
    /// A table of settings for single models.
    pub settings: Option<PathBuf>,
    /// It takes the place of any that `task` names, and a change redoes every model.
    pub population: Option<PopulationTable>,
    /// Whether `task` names the model to take from each archive. Otherwise, each of several gets a row.
    pub chooses_model: bool,
    /// The seconds that `task` allows a model. A worker that takes much longer is killed.
    pub time_limit: Option<f64>,
    /// In megabytes, for each model.
    pub memory_limit: Option<u64>,
    /// How many models at a time. By default one for each core.
    pub jobs: Option<usize>,
    /// For each model.
    pub threads: Option<usize>,
}
