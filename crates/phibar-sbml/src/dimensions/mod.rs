//! The units of formulas: what they are, and what they have to be for a model to balance.

mod balance;
mod declared;
mod product;

pub use self::balance::{Diligence, declare_units};
pub use self::declared::{derive_units, units_of};
