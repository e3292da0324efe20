//! XML in general: parsing within limits, typed attributes, copying fragments, and writing.

mod element;
mod fragment;
mod parse;
mod writer;

pub use element::{Node, NodeExt, parse_number};
pub use fragment::{fragment, notes_body, xhtml_notes};
pub use parse::{parse, root_name};
pub use writer::{Attributes, Xml};

pub mod namespace {
    pub const MATHML: &str = "http://www.w3.org/1998/Math/MathML";
    pub const XHTML: &str = "http://www.w3.org/1999/xhtml";
    pub const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
    pub const BIOLOGY_QUALIFIERS: &str = "http://biomodels.net/biology-qualifiers/";
    pub const MODEL_QUALIFIERS: &str = "http://biomodels.net/model-qualifiers/";
    /// What the URLs of `time`, `delay`, `avogadro` and `rateOf` start with.
    pub const SYMBOLS: &str = "http://www.sbml.org/sbml/symbols/";
}
