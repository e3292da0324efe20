//! The namespaces that SBML borrows.

pub const MATHML: &str = "http://www.w3.org/1998/Math/MathML";
pub const XHTML: &str = "http://www.w3.org/1999/xhtml";
pub const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
pub const BIOLOGY_QUALIFIERS: &str = "http://biomodels.net/biology-qualifiers/";
pub const MODEL_QUALIFIERS: &str = "http://biomodels.net/model-qualifiers/";
/// What the URLs of `time`, `delay`, `avogadro` and `rateOf` start with.
pub const SYMBOLS: &str = "http://www.sbml.org/sbml/symbols/";
