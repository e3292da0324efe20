//! Notes and RDF as text that stands alone: it declares its namespaces, under their customary
//! prefixes, which some readers insist on. Scripts are left out.

use quick_xml::escape::{escape, partial_escape};

use super::active::{is_active_attribute, is_active_element};
use super::namespace::{BIOLOGY_QUALIFIERS, MODEL_QUALIFIERS, RDF, XHTML};
use super::{Node, NodeExt};

const PREFIXES: [(&str, &str); 8] = [
    ("rdf", RDF),
    ("dc", "http://purl.org/dc/elements/1.1/"),
    ("dcterms", "http://purl.org/dc/terms/"),
    ("vCard", "http://www.w3.org/2001/vcard-rdf/3.0#"),
    ("vCard4", "http://www.w3.org/2006/vcard/ns#"),
    ("bqbiol", BIOLOGY_QUALIFIERS),
    ("bqmodel", MODEL_QUALIFIERS),
    ("xml", roxmltree::NS_XML_URI),
];

const BODY_START: &str = r#"<body xmlns="http://www.w3.org/1999/xhtml">"#;
const BODY_END: &str = "</body>";

/// The element and all that it holds.
pub fn fragment(element: Node) -> String {
    let mut copy = Copier {
        default: "",
        ..Copier::default()
    };
    copy.element(element, true);
    copy.text
}

/// The content of `<notes>` as one XHTML `<body>`, whichever of the allowed and the merely
/// common forms it has.
pub fn xhtml_notes(notes: Node) -> Option<String> {
    let page = notes.element("html").unwrap_or(notes);
    let body = page
        .element("body")
        .filter(|_| page != notes || notes.elements().count() == 1)
        .unwrap_or(page);
    let mut copy = Copier {
        default: XHTML,
        fallback: XHTML,
        ..Copier::default()
    };
    copy.content(body);
    (!copy.text.trim().is_empty()).then(|| format!("{BODY_START}{}{BODY_END}", copy.text))
}

/// What [`xhtml_notes`] put inside the body.
pub fn notes_body(notes: &str) -> &str {
    notes
        .strip_prefix(BODY_START)
        .and_then(|rest| rest.strip_suffix(BODY_END))
        .unwrap_or(notes)
}

#[derive(Default)]
struct Copier<'a> {
    text: String,
    /// The default namespace at this point of the copy.
    default: &'a str,
    /// The namespace for elements that were left in none, or in SBML's.
    fallback: &'a str,
    /// The namespaces whose prefixes are declared at this point of the copy.
    declared: Vec<&'a str>,
}

fn customary_prefix(namespace: &str) -> Option<&'static str> {
    PREFIXES
        .iter()
        .find(|(_, known)| *known == namespace)
        .map(|(prefix, _)| *prefix)
}

impl<'a> Copier<'a> {
    fn content(&mut self, parent: Node<'a>) {
        for child in parent.children() {
            if child.is_element() && !is_active_element(child) {
                self.element(child, false);
            } else if child.is_text() {
                self.text += &partial_escape(child.text().unwrap_or_default());
            }
        }
    }

    fn element(&mut self, element: Node<'a>, is_root: bool) {
        let (outer_default, outer_declared) = (self.default, self.declared.len());
        let namespace = element.tag_name().namespace();
        let namespace = namespace
            .filter(|uri| !uri.starts_with("http://www.sbml.org/sbml/"))
            .unwrap_or(self.fallback);
        let prefix = customary_prefix(namespace);
        let name = prefix.map_or_else(
            || element.name().to_owned(),
            |prefix| format!("{prefix}:{}", element.name()),
        );
        self.text.extend(["<", &name]);
        if prefix.is_some() {
            self.declare(namespace);
        } else if namespace != self.default {
            self.default = namespace;
            self.attribute("xmlns", namespace);
        }
        if is_root {
            let used = element
                .descendants()
                .filter_map(|node| node.tag_name().namespace());
            used.filter(|namespace| customary_prefix(namespace).is_some())
                .for_each(|used| drop(self.declare(used)));
        }
        let inert = element
            .attributes()
            .filter(|each| !is_active_attribute(each.name(), each.value()));
        for attribute in inert {
            let prefix = attribute
                .namespace()
                .map(|namespace| self.declare(namespace) + ":")
                .unwrap_or_default();
            self.attribute(&(prefix + attribute.name()), attribute.value());
        }
        if element.has_children() {
            self.text.push('>');
            self.content(element);
            self.text.extend(["</", &name, ">"]);
        } else {
            self.text += "/>";
        }
        self.default = outer_default;
        self.declared.truncate(outer_declared);
    }

    /// The prefix of `namespace`, which is declared on the open tag if need be.
    fn declare(&mut self, namespace: &'a str) -> String {
        let known = self
            .declared
            .iter()
            .position(|declared| *declared == namespace);
        let numbered = || format!("ns{}", known.unwrap_or(self.declared.len()));
        let prefix = customary_prefix(namespace).map_or_else(numbered, str::to_owned);
        if known.is_none() && prefix != "xml" {
            self.declared.push(namespace);
            self.attribute(&format!("xmlns:{prefix}"), namespace);
        }
        prefix
    }

    fn attribute(&mut self, name: &str, value: &str) {
        self.text.extend([" ", name, "=\"", &escape(value), "\""]);
    }
}
