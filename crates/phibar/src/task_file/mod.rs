//! TOML with the parser's spans, so that an error gives the line. It knows no setting.

mod entries;
mod error;
mod source;

pub(crate) use self::entries::{Entry, Keys};
pub(crate) use self::error::TaskError;
pub(crate) use self::source::Source;
