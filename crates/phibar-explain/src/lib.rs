//! What a model computes at its steady state, and by which mechanism.
//!
//! Algebra proposes and the simulator confirms: no formula is given that its steady states contradict.

mod closed_form;
mod elimination;
mod experiment;
mod exponents;
mod factored;
mod influence;
mod mechanism;
mod polynomial;
mod preparation;
mod response;
mod steady;
mod terms;

pub use closed_form::{ClosedForm, Limit};
pub use experiment::{Experiment, Input};
pub use influence::reaches;
pub use mechanism::{Adaptation, Mechanism, Verdict};
pub use steady::{NoSteadyState, Steady};
