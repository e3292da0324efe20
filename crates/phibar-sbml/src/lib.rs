//! Bytes to model and back: SBML of every level, MathML, encodings, archives and SED-ML.
//!
//! [`read_file`] unpacks and decodes a file, flattens its submodels and inlines its functions.
//! Whatever would change the model's meaning is either understood, listed in
//! [`Model::unsupported`](phibar_model::Model::unsupported), or refused with a [`ReadError`].
//! [`write()`] gives SBML Level 3 in the forms that COPASI understands best.

mod constant_species;
mod document;
mod error;
mod ids;
mod input;
mod limits;
mod read;
mod sedml;
mod stoichiometry;
mod units;
mod write;
mod xml;

pub use document::{Document, read_bytes, read_file, read_str};
pub use error::{Position, Problem, ReadError};
pub use input::{decode_text, external_models, root_element};
pub use limits::Limit;
pub use sedml::{Experiment, Simulation, write_archive};
pub use write::{Linked, Provenance, make_writable, units_of, write};
