//! What a model is put through. An [`Experiment`] says what is done to it, an [`Individual`] which
//! values it has, and a [`Readout`] what is measured. One compiled system serves them all.

mod apparatus;
mod design;
mod draws;
mod individual;
mod samples;

pub(crate) use self::apparatus::{Apparatus, Subject};
pub use self::design::{Change, Experiment, Readout, Setting};
pub(crate) use self::draws::draws;
pub use self::draws::never_drawn;
pub use self::individual::Individual;
pub(crate) use self::samples::Samples;
