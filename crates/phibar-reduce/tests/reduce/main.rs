//! Reductions of small networks whose answers are known.

mod support;

mod horizon;
mod moves;
mod phenotypes;
mod textbook;
mod tidy;
mod validity;
