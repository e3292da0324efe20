//! PEtab problems of versions 1 and 2, to a model with its study and back.
//!
//! [`Problem::read`] understands all that bears on the likelihood, or refuses it with an [`Error`]
//! that names the file, the row and the column.

mod columns;
mod contents;
mod error;
mod find;
mod idle;
mod manifest;
pub mod math;
mod problem;
mod read;
mod source;
mod table;
mod write;

pub use contents::Tables;
pub use error::{Error, Fault};
pub use find::{is_meant, is_problem, listed_in};
pub use manifest::Version;
pub use problem::Problem;
pub use table::Table;
pub use write::Written;
