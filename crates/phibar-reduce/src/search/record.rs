//! One step in words and numbers, like a row of the paper's tables.

use phibar_model::Size;

#[derive(Clone, Debug, PartialEq)]
pub struct StepRecord {
    /// The name of the kind of move, or `refit`.
    pub kind: String,
    pub targets: Vec<String>,
    pub limit: String,
    pub fitness_before: f64,
    pub fitness_after: f64,
    pub size: Size,
    pub description: String,
}
