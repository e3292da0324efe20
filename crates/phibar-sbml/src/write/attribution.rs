//! What a model's RDF still says of a model derived from it.
//!
//! The biology carries over. What the original *is*, and the paper that describes it, become what
//! the new model is derived from. Its creators are credited in the notes: in the RDF they would
//! be named as the makers of a model that they never saw.

use phibar_model::Label;

use crate::xml::namespace::{BIOLOGY_QUALIFIERS, MODEL_QUALIFIERS, RDF};
use crate::xml::{self, Node, NodeExt, Xml};

#[derive(Default)]
pub struct Attribution {
    creators: Vec<String>,
    /// The URIs of the original, its paper and its own sources.
    sources: Vec<String>,
    /// Statements about the biology, as XML.
    biology: Vec<String>,
}

impl Attribution {
    pub fn of(original: &Label) -> Self {
        let mut attribution = Self::default();
        if let Some(Ok(rdf)) = original.rdf.as_deref().map(xml::parse) {
            rdf.root_element()
                .elements()
                .flat_map(NodeExt::elements)
                .for_each(|statement| attribution.add(statement));
        }
        attribution
    }

    fn add(&mut self, statement: Node) {
        match (statement.tag_name().namespace(), statement.name()) {
            (_, "creator") => {
                self.creators.extend(
                    statement
                        .descendants()
                        .filter(|node| node.name() == "li")
                        .filter_map(person),
                );
            }
            (Some(MODEL_QUALIFIERS), "is" | "isDerivedFrom") | (_, "isDescribedBy") => {
                for uri in statement
                    .descendants()
                    .filter_map(|node| node.attribute((RDF, "resource")))
                {
                    if !self.sources.iter().any(|known| known == uri) {
                        self.sources.push(uri.to_owned());
                    }
                }
            }
            (Some(BIOLOGY_QUALIFIERS), _) => self.biology.push(xml::fragment(statement)),
            _ => {}
        }
    }

    pub fn credit(&self) -> Option<String> {
        (!self.creators.is_empty()).then(|| {
            format!(
                "The original's file was created by {}.",
                self.creators.join(", ")
            )
        })
    }

    pub fn rdf_of_derived_model(&self, metaid: &str) -> Option<String> {
        let namespaces = [("xmlns:rdf", RDF), ("xmlns:bqmodel", MODEL_QUALIFIERS)];
        let description = |xml: &mut Xml| {
            if !self.sources.is_empty() {
                xml.element("bqmodel:isDerivedFrom", [], |xml| {
                    xml.list("rdf:Bag", &self.sources, |xml, uri| {
                        xml.empty("rdf:li", [("rdf:resource", uri.as_str())])
                    });
                });
            }
            self.biology.iter().for_each(|statement| xml.raw(statement));
        };
        let about = format!("#{metaid}");
        (!self.sources.is_empty() || !self.biology.is_empty()).then(|| {
            Xml::fragment(|xml| {
                xml.element("rdf:RDF", namespaces, |xml| {
                    xml.element("rdf:Description", [("rdf:about", &*about)], description)
                });
            })
        })
    }
}

/// `Given Family (Organisation)`, from a vCard of version 3 or 4.
fn person(card: Node) -> Option<String> {
    let field = |names: [&str; 2]| {
        let text = card
            .descendants()
            .find(|node| names.contains(&node.name()))?
            .text()?
            .trim();
        (!text.is_empty()).then(|| text.to_owned())
    };
    let organisation = field(["Orgname", "organization-name"]).map(|name| format!("({name})"));
    let parts = [
        field(["Given", "given-name"]),
        field(["Family", "family-name"]),
        organisation,
    ];
    Some(parts.into_iter().flatten().collect::<Vec<_>>().join(" ")).filter(|name| !name.is_empty())
}
