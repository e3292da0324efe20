//! What a model is put through. An [`Experiment`] says what is done to it, an [`Individual`] which
//! values it has, and a [`Readout`] what is measured. One compiled system serves them all.

mod apparatus;
mod design;
mod draws;
mod individual;
mod regimen;
mod rest;
mod resting;
mod samples;
mod staircase;

pub(crate) use self::apparatus::{Apparatus, Subject};
pub use self::design::{Change, Experiment, Readout, Setting, Staircase};
pub use self::draws::{drawn, never_drawn};
pub(crate) use self::draws::{draws, draws_of};
pub use self::individual::Individual;
pub(crate) use self::individual::Lineage;
pub use self::regimen::Regimen;
pub use self::rest::{Restless, resting_state, started_at, starts_the_state};
pub(crate) use self::samples::Samples;
pub use self::staircase::Landing;
pub(crate) use self::staircase::{Climber, NARROW, STEEP};
