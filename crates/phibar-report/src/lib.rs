//! The results of a reduction as CSV, JSON and HTML.

pub mod disk;
mod fits;
mod numbers;
mod page;
mod steps;
pub mod summary;
mod table;
mod tables;

pub use fits::Fits;
pub use numbers::{percent, rounded};
pub use page::{FitnessMap, Named, Purpose, Report, Suggestion, Verdict};
pub use steps::StepRow;
pub use summary::Summary;
pub use table::{Cell, Table, csv};
pub use tables::{chart_csv, front_csv, runs_csv, steps_csv};
