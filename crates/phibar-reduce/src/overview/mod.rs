//! What a report shows beyond the observed curves. Nothing here decides a result.

mod courses;
mod depth;
mod outputs;
mod survivors;

pub use self::outputs::likely_outputs;
pub use self::survivors::{Survivor, Survivors, survivors};
