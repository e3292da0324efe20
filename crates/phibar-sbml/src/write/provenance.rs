//! How a derived model says what it came from, and how.

use std::sync::Arc;

use phibar_model::{Expr, Kind, Label, Model, Symbol, Variable};

use super::attribution::Attribution;
use crate::dimensions::derive_units;
use crate::xml::namespace::XHTML;
use crate::xml::{Xml, notes_body};

/// Where a reduced model came from. All text is plain, and is escaped when it is written.
#[derive(Clone, Copy, Debug)]
pub struct Provenance<'a> {
    pub original: &'a Model,
    /// What was done, in order.
    pub steps: &'a [String],
    /// Each new or changed parameter with its formula in the original's symbols, where a species
    /// stands for its initial value.
    pub definitions: &'a [(Symbol, Expr)],
    /// Paragraphs on anything else that a reader should know, such as where the reduction holds.
    pub remarks: &'a [String],
}

impl Provenance<'_> {
    pub(super) fn record_in(&self, model: &mut Model) {
        self.derive_units(model);

        let source = &self.original.header;
        let id = source
            .id
            .as_ref()
            .map_or_else(|| "reduced".to_owned(), |id| format!("{id}_reduced"));
        let (metaid, attribution) = (
            format!("meta_{}", crate::ids::sanitized(&id)),
            Attribution::of(&source.label),
        );
        let label = Label {
            name: Some(self.original_name().map_or_else(
                || "Reduced model".to_owned(),
                |name| format!("{name} (reduced)"),
            )),
            notes: Some(self.notes(model, &attribution)),
            rdf: attribution.rdf_of_derived_model(&metaid),
            metaid: Some(metaid),
            ..Label::default()
        };
        let header = Arc::make_mut(&mut model.header);
        (header.id, header.label) = (Some(id), label);
    }

    fn original_name(&self) -> Option<&String> {
        self.original
            .header
            .label
            .name
            .as_ref()
            .or(self.original.header.id.as_ref())
    }

    /// Gives units to the parameters that have a definition and no units of their own.
    fn derive_units(&self, model: &mut Model) {
        for (symbol, definition) in self.definitions {
            let lacks_units =
                |each: &Variable| each.kind == Kind::Parameter && each.label.units.is_none();
            if definition.has_symbols() && model.variables.get(*symbol).is_some_and(lacks_units) {
                let units = derive_units(self.original, definition, model, *symbol);
                Arc::make_mut(&mut model[*symbol].label).units = units;
            }
        }
    }

    fn notes(&self, model: &Model, attribution: &Attribution) -> String {
        let source = self
            .original_name()
            .map_or_else(|| "another model".to_owned(), |name| format!("“{name}”"));
        let origin = format!(
            "phibar derived this model from {source} by reduction. It is not the original model."
        );
        let definitions = self.definitions.iter().filter_map(|(symbol, formula)| {
            Some(format!(
                "{} = {}",
                model.variables.get(*symbol)?.id,
                self.original.infix(formula)
            ))
        });
        let definitions: Vec<String> = definitions.collect();
        Xml::fragment(|xml| {
            xml.element("body", [("xmlns", XHTML)], |xml| {
                for paragraph in [&origin].into_iter().chain(&attribution.credit()).chain(self.remarks) {
                    xml.text_element("p", [], paragraph);
                }
                section(xml, "Steps", "ol", self.steps);
                section(
                    xml,
                    "New parameters, in the original's ids (a species stands for its initial value)",
                    "ul",
                    &definitions,
                );
                if let Some(notes) = &self.original.header.label.notes {
                    xml.text_element("h2", [], "Notes on the original model, which may not hold for this one");
                    xml.element("blockquote", [], |xml| xml.raw(notes_body(notes)));
                }
            });
        })
    }
}

fn section(xml: &mut Xml, heading: &str, list: &'static str, items: &[String]) {
    if !items.is_empty() {
        xml.text_element("h2", [], heading);
        xml.list(list, items, |xml, item| xml.text_element("li", [], item));
    }
}
