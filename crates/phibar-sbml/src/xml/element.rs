//! Children by local name, and attributes as typed values, with errors that say where.

use crate::error::Result;
use crate::{Problem, ReadError};

pub type Node<'a> = roxmltree::Node<'a, 'a>;

pub trait NodeExt<'a>: Copy {
    /// The element's name without its prefix.
    fn name(self) -> &'a str;
    fn elements(self) -> impl Iterator<Item = Node<'a>>;
    fn element(self, name: &str) -> Option<Node<'a>>;
    /// The children of the lists called `list`, other than the lists' own notes and annotations.
    fn items(self, list: &str) -> impl Iterator<Item = Node<'a>>;
    /// An attribute without the white space around it. An empty one counts as absent.
    fn optional(self, attribute: &str) -> Option<&'a str>;
    fn required(self, attribute: &'static str) -> Result<&'a str>;
    fn number(self, attribute: &str) -> Result<Option<f64>>;
    fn flag(self, attribute: &str, default: bool) -> Result<bool>;
    /// The refusal of an attribute that is not `expected`.
    fn bad_attribute(self, attribute: &str, expected: &'static str) -> ReadError;
}

impl<'a> NodeExt<'a> for Node<'a> {
    fn name(self) -> &'a str {
        self.tag_name().name()
    }

    fn elements(self) -> impl Iterator<Item = Node<'a>> {
        self.children().filter(Node::is_element)
    }

    fn element(self, name: &str) -> Option<Node<'a>> {
        self.elements().find(|child| child.name() == name)
    }

    fn items(self, list: &str) -> impl Iterator<Item = Node<'a>> {
        let lists = self.elements().filter(move |child| child.name() == list);
        lists
            .flat_map(NodeExt::elements)
            .filter(|item| !matches!(item.name(), "notes" | "annotation"))
    }

    fn optional(self, attribute: &str) -> Option<&'a str> {
        self.attribute(attribute)
            .map(str::trim)
            .filter(|value| !value.is_empty())
    }

    fn required(self, attribute: &'static str) -> Result<&'a str> {
        self.optional(attribute).ok_or_else(|| {
            Problem::MissingAttribute {
                element: self.name().to_owned(),
                attribute,
            }
            .at(self)
        })
    }

    fn number(self, attribute: &str) -> Result<Option<f64>> {
        let parse = |text| {
            parse_number(text)
                .ok_or_else(|| self.bad_attribute(attribute, "a number such as 1.5e-3"))
        };
        self.optional(attribute).map(parse).transpose()
    }

    fn flag(self, attribute: &str, default: bool) -> Result<bool> {
        match self.optional(attribute) {
            None => Ok(default),
            Some(text) if text == "1" || text.eq_ignore_ascii_case("true") => Ok(true),
            Some(text) if text == "0" || text.eq_ignore_ascii_case("false") => Ok(false),
            Some(_) => Err(self.bad_attribute(attribute, "`true` or `false`")),
        }
    }

    fn bad_attribute(self, attribute: &str, expected: &'static str) -> ReadError {
        let value = self.attribute(attribute).unwrap_or_default().to_owned();
        Problem::BadValue {
            value,
            expected,
            place: format!("`{attribute}` of <{}>", self.name()),
        }
        .at(self)
    }
}

/// A double of XML Schema, which includes `INF` and `NaN`.
pub fn parse_number(text: &str) -> Option<f64> {
    text.trim().parse().ok()
}
