//! The reference integrator: CVODE, from SUNDIALS.

mod dips;
mod integrator;
mod problem;
mod sampler;
mod solver;
mod vector;

pub(crate) use self::integrator::Cvode;
