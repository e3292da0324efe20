//! Populations: the individuals for which a reduced model must hold, and how many it does hold for.

mod bands;
mod census;
mod marks;
mod members;

pub use self::bands::{Band, Bands};
pub use self::census::{Census, Person, Verdict};
pub use self::marks::Mark;
pub use self::members::{Members, Population};
