//! Reductions of small networks whose answers are known.

mod settling;
mod support;

mod conditions;
mod horizon;
mod moves;
mod overview;
mod textbook;
mod tidy;
mod validity;
