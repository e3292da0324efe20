//! What the reduction of a problem is told.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::moves::MoveKind;

#[derive(Clone, Debug)]
pub struct Settings {
    pub kinds: Vec<MoveKind>,
    /// How far the log-likelihood may fall.
    pub max_loss: f64,
    /// Whether the user has said how long it may take. If not, it has an allowance of work.
    pub is_timed: bool,
    /// Ends fitting and searching, with the best so far.
    pub stop: Arc<AtomicBool>,
    /// Ends even the simulations that a result needs.
    pub abandon: Arc<AtomicBool>,
}
