//! What a search is told, and what it tells.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use phibar_model::Size;

use super::heuristics::Heuristics;
use crate::fitness::Goal;
use crate::moves::{MoveKind, move_kinds};

#[derive(Clone, Debug)]
pub struct Settings {
    /// The kinds of move to use. Tidying is always done.
    pub kinds: Vec<MoveKind>,
    /// Moves to take before any other.
    pub first: Vec<Request>,
    /// The paper's f.
    pub factor: f64,
    pub refit: bool,
    /// Whether the user has said how long it may take. If not, it has an allowance of work.
    pub is_timed: bool,
    pub heuristics: Heuristics,
    /// Ends the search, with the best model so far.
    pub stop: Arc<AtomicBool>,
}

impl Settings {
    pub fn default_kinds(goal: Goal) -> Vec<MoveKind> {
        let mut kinds = move_kinds();
        kinds.retain(|kind| kind.suits(goal));
        kinds
    }
}

/// A move that the user names, such as `quasi-steady:C`, or `limit:K=0`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
    pub kind: MoveKind,
    /// An id among the targets of the move.
    pub target: String,
    /// What the target goes to, where that matters.
    pub limit: Option<String>,
}

impl std::fmt::Display for Request {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}:{}", self.kind.name(), self.target)?;
        match &self.limit {
            Some(limit) => write!(formatter, "={limit}"),
            None => Ok(()),
        }
    }
}

/// The model that the search has just reached.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub steps: usize,
    pub size: Size,
    pub fitness: f64,
    /// What it took to run the original for the draws of the trials. An audit has to do so again.
    pub time_for_draws: Duration,
}
