//! Scoring: what a reduced model must still do.
//!
//! An [`Objective`] names a readout, and makes a [`Loss`] from what the original does. A [`Fitness`]
//! puts a candidate through every experiment, and gives the worst of their losses.

mod baseline;
mod between;
mod branch;
mod objective;
mod phenotype;
mod precision;
mod prober;
mod response;
mod runs;
mod score;
mod scorer;
mod signs;
mod steady;
mod trajectory;

pub use self::baseline::Protocol;
pub(crate) use self::baseline::Sketching;
pub use self::objective::{Chart, Landmarks, Likeness, Loss, Objective, Observation, Yardstick};
pub use self::phenotype::NeverFalls;
pub use self::precision::Rigour;
pub use self::prober::{ProbeLimits, Prober};
pub use self::response::Response;
pub(crate) use self::runs::{Comparing, Compiled, Detail, LANES, Outcome};
pub use self::score::{Goal, Score, Unfit};
pub use self::scorer::{Fitness, Tally};
pub(crate) use self::trajectory::INTERVALS;
pub use self::trajectory::Trajectory;
