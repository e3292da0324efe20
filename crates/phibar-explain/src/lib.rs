//! What a model computes at its steady state, and by which mechanism.
//!
//! Algebra proposes and the simulator confirms: no formula is given that its steady states contradict.

mod closed_form;
mod elimination;
mod exponents;
mod factored;
mod influence;
mod mechanism;
mod polynomial;
mod preparation;
mod response;
mod steady;
mod terms;

use phibar_model::Symbol;

pub use closed_form::{ClosedForm, Limit};
pub use influence::reaches;
pub use mechanism::{Adaptation, Mechanism, Verdict};
pub use steady::{NoSteadyState, Steady};

/// A parameter or an initial value, with the values that an experiment gives it, in ascending order.
#[derive(Clone, Debug)]
pub struct Input {
    pub symbol: Symbol,
    pub values: Vec<f64>,
}

#[derive(Clone, Debug, Default)]
pub struct Experiment {
    /// What the output may adapt to.
    pub dose: Option<Input>,
    /// What the output may sense, such as a binding time.
    pub quality: Option<Input>,
}
