//! How long to integrate towards a steady state. A longer horizon is tried where one was not enough.

pub(super) const SHORT_HORIZON: f64 = 1e5;
pub(super) const HORIZON: f64 = 1e8;
pub(super) const LONGEST_HORIZON: f64 = 1e12;
