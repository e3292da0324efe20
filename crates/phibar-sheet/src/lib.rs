//! Tables as spreadsheets, R, pandas and people save them.
//!
//! [`read_text`] takes any encoding, [`Sheet::parse`] finds the header and the delimiter, and
//! [`DecimalMark`] reads numbers. What the columns mean is the caller's business.

mod error;
mod file;
mod number;
mod rows;
mod sheet;

pub use error::SheetError;
pub use file::read_text;
pub use number::{DecimalMark, Doubt, is_number};
pub use rows::Row;
pub use sheet::{DELIMITERS, Sheet};
