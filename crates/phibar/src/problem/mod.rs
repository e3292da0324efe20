//! PEtab problems: a model with measured data.

mod map;
mod predict;
mod read;
mod reduce;
mod settings;

pub use self::predict::Predictions;
pub use self::read::Problem;
pub use self::reduce::ProblemReduction;
