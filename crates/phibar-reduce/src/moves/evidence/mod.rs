//! How far what a move assumes was true, measured on the curves of the model before it.

mod courses;
mod finding;
mod fluxes;
mod measures;
mod reading;

pub(crate) use self::courses::Courses;
pub(crate) use self::finding::{Finding, sentence};
pub(crate) use self::reading::Evidence;
