//! The version of SBML Level 3 that a model needs.

use phibar_expr::{Binary, Node};
use phibar_model::Model;

/// The namespace of the SBML that is written for `model`.
pub fn sbml_namespace(model: &Model) -> String {
    namespace(version(model))
}

pub(super) fn namespace(version: u8) -> String {
    format!("http://www.sbml.org/sbml/level3/version{version}/core")
}

/// Version 1 is the more widely read, but lacks some functions, and reactions without participants.
pub(super) fn version(model: &Model) -> u8 {
    let mut needs_second = model
        .reactions
        .iter()
        .any(|reaction| reaction.participants().next().is_none());
    for formula in model.formulas() {
        formula.walk(&mut |part| {
            needs_second |= matches!(
                part.node(),
                Node::Binary(
                    Binary::Min | Binary::Max | Binary::Rem | Binary::Quotient,
                    _
                )
            );
        });
    }
    1 + u8::from(needs_second)
}
