//! What to reduce a model for, and how hard to try. A new setting is one entry in `table.rs`.

mod builder;
mod fidelity;
mod file;
mod form;
mod forms;
mod keywords;
mod lists;
mod overrides;
mod regimen;
mod resolving;
mod scalars;
mod setting;
mod spread;
mod table;

pub use self::fidelity::Fidelity;
pub use self::file::read_task_file;
pub use self::form::Syntax;
pub use self::keywords::{keywords, with_keywords};
pub use self::overrides::Overrides;
pub use self::regimen::Regimen;
pub use self::scalars::positive;
pub use self::setting::{Flag, Setting, Stage};
pub use self::spread::Spread;
pub(crate) use self::table::Settings;
pub use self::table::{FLAGS, Task};
