//! The three trials, which tell a mechanism from a model that merely has the same curves.

mod afterwards;
mod audit;
mod findings;
mod panel;
mod residuals;
mod survivors;
mod trials;

pub use self::afterwards::HORIZONS;
pub use self::audit::Sitting;
pub use self::findings::{Allowance, Findings, Gap, Trial};
pub use self::panel::SPREAD;
pub(crate) use self::panel::{LIMIT, Panel};
pub(crate) use self::residuals::TrialProber;
pub use self::trials::Trials;
pub(crate) use self::trials::exact;
