//! The results of a reduction as CSV, JSON and HTML.

pub mod disk;
pub mod summary;
mod table;
mod tables;

pub use summary::Summary;
pub use table::{Cell, Table};
pub use tables::{chart_csv, runs_csv, steps_csv};
