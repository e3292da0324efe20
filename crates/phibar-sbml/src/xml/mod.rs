//! XML in general: parsing within limits, typed attributes, copying fragments, and writing.

mod active;
mod element;
mod fragment;
pub mod namespace;
mod parse;
mod writer;

pub use element::{Node, NodeExt, parse_number};
pub use fragment::{fragment, notes_body, xhtml_notes};
pub use parse::{parse, root_name};
pub use writer::{Attributes, Xml};
