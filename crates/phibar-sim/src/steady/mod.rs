//! Steady states: those that can be trusted, and those that are fast.

mod continuation;
mod end;
mod horizons;
mod newton;
mod polish;
mod stability;
mod sweep;

pub(crate) use self::sweep::Steady;
pub use self::sweep::Sweep;
