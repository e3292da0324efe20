//! Names, notes and RDF. Other annotations belong to tools, and would go stale in a changed model.

use phibar_model::Label;

use super::comp::Element;
use super::reader::Reader;
use crate::xml::{NodeExt, fragment, namespace, xhtml_notes};

impl<'a> Reader<'a> {
    pub(super) fn label(&self, element: Element<'a>, units: Option<&str>) -> Label {
        let node = element.node;
        let rdf = node.element("annotation").and_then(|annotation| {
            annotation
                .elements()
                .find(|child| child.has_tag_name((namespace::RDF, "RDF")))
        });
        let mut label = Label {
            name: node
                .optional("name")
                .filter(|_| self.hierarchy.file(element).level > 1)
                // XML does the same to those that are not escaped.
                .map(|name| name.replace(['\n', '\r', '\t'], " ")),
            metaid: node.optional("metaid").map(str::to_owned),
            sbo_term: node.optional("sboTerm").map(str::to_owned),
            notes: node.element("notes").and_then(xhtml_notes),
            rdf: rdf.map(fragment),
            units: units.and_then(|id| self.unit_id(element, id)),
        };
        let prefix = self.hierarchy.prefix(element);
        if let Some(metaid) = node.optional("metaid").filter(|_| !prefix.is_empty()) {
            crate::ids::change_metaid(&mut label, [prefix, metaid].concat());
        }
        label
    }
}
