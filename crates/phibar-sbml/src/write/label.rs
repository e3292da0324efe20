//! What any element may have: an id, a name, notes and RDF.

use phibar_model::Label;

use crate::xml::{Attributes, Xml};

pub fn attributes(id: Option<&str>, label: &Label) -> Attributes {
    let is_term = |term: &&str| {
        term.strip_prefix("SBO:")
            .is_some_and(|number| number.len() == 7 && number.bytes().all(|b| b.is_ascii_digit()))
    };
    Attributes::default()
        .with_some("id", id)
        .with_some("name", label.name.as_ref())
        .with_some("metaid", label.metaid.as_ref())
        .with_some("sboTerm", label.sbo_term.as_deref().filter(is_term))
}

/// An element whose notes and RDF precede its `content`.
pub fn element(
    xml: &mut Xml,
    name: &'static str,
    attributes: Attributes,
    label: &Label,
    content: impl FnOnce(&mut Xml),
) {
    xml.element(name, attributes, |xml| {
        xml.list("notes", &label.notes, |xml, notes| xml.raw(notes));
        // RDF says what it is about by the metaid.
        xml.list(
            "annotation",
            label.rdf.iter().filter(|_| label.metaid.is_some()),
            |xml, rdf| xml.raw(rdf),
        );
        content(xml);
    });
}
