//! Model to SBML Level 3, in the forms that COPASI reads best. The same model gives the same text.

mod attribution;
mod derived_units;
mod events;
mod label;
mod mass_action;
mod math;
mod provenance;
mod reactions;
mod reversibility;
mod rules;
mod units;
mod variables;
mod writable;

use std::collections::BTreeSet;

use phibar_expr::{Binary, Node};
use phibar_model::{Model, Symbol, Values};
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::provenance::Provenance;
use self::reversibility::Signs;
pub use self::writable::make_writable;
use crate::xml::{Attributes, Xml};

/// The model as SBML. With a provenance, the file presents itself as derived from another model.
///
/// The ids are those that [`make_writable`] gives. What is in [`Model::unsupported`] is written too,
/// so that the file is refused in its turn, but which variable an algebraic rule determines is lost.
pub fn write(model: &Model, provenance: Option<&Provenance>) -> String {
    let mut model = model.clone();
    if let Some(provenance) = provenance {
        make_writable(&mut model);
        provenance.record_in(&mut model);
    }
    make_writable(&mut model);
    Xml::document(|xml| Writer::new(&model).document(xml))
}

/// The namespace of the SBML that [`write`] gives for `model`.
pub fn sbml_namespace(model: &Model) -> String {
    format!(
        "http://www.sbml.org/sbml/level3/version{}/core",
        version(model)
    )
}

/// Version 1 is the more widely read, but lacks some functions, and reactions without participants.
fn version(model: &Model) -> u8 {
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

/// A writable model, with what the writing of several of its parts needs to know.
struct Writer<'a> {
    model: &'a Model,
    version: u8,
    values: Values,
    event_targets: BTreeSet<Symbol>,
    varying: Vec<bool>,
    signs: Signs,
    /// The local parameters, by the id of their reaction.
    locals: FxHashMap<&'a str, Vec<Symbol>>,
    /// The ids of the unit definitions that can be written.
    defined_units: FxHashSet<&'a str>,
}

impl<'a> Writer<'a> {
    fn new(model: &'a Model) -> Self {
        let mut locals: FxHashMap<&str, Vec<Symbol>> = FxHashMap::default();
        for (symbol, variable) in model.variables.iter() {
            if let Some((reaction, _)) = variable.local_scope() {
                locals.entry(reaction).or_default().push(symbol);
            }
        }
        let values = model.initial_values().unwrap_or_default();
        let varying = model.varying();
        let definitions = model
            .header
            .units
            .definitions
            .iter()
            .filter(|definition| !definition.units.is_empty());
        Self {
            model,
            version: version(model),
            signs: Signs::new(model, &values, &varying),
            values,
            event_targets: model.event_targets(),
            varying,
            locals,
            defined_units: definitions
                .map(|definition| definition.id.as_str())
                .collect(),
        }
    }

    fn document(&self, xml: &mut Xml) {
        let header = &self.model.header;
        let root = Attributes::default()
            .with("xmlns", sbml_namespace(self.model))
            .with("level", 3)
            .with("version", self.version);
        xml.element("sbml", root, |xml| {
            let attributes =
                self.with_model_units(label::attributes(header.id.as_deref(), &header.label));
            label::element(xml, "model", attributes, &header.label, |xml| {
                self.unit_definitions(xml);
                self.variables(xml);
                self.initial_assignments(xml);
                self.rules(xml);
                xml.list("listOfReactions", &self.model.reactions, |xml, reaction| {
                    self.reaction(xml, reaction)
                });
                xml.list("listOfEvents", &self.model.events, |xml, event| {
                    self.event(xml, event)
                });
            });
        });
    }
}
