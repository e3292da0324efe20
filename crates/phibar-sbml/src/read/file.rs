//! One SBML document: is it SBML at all, and of which level?

use roxmltree::Document;

use super::{packages, structure};
use crate::Problem;
use crate::error::Result;
use crate::input::Text;
use crate::xml::{self, Node, NodeExt};

pub struct File<'a> {
    pub name: &'a str,
    pub root: Node<'a>,
    pub level: u8,
    pub version: u8,
}

/// Says what a text is instead of SBML before saying that it is malformed, as most web pages are.
pub fn parse(text: &Text) -> Result<Document<'_>> {
    let start = text.content.trim_start();
    let starts_as_html = start
        .get(..14)
        .is_some_and(|start| start.eq_ignore_ascii_case("<!doctype html"));
    let problem = match xml::root_name(start).as_deref() {
        Some("sbml") => return text.parse(),
        _ if start.is_empty() => Problem::Empty,
        _ if starts_as_html => Problem::WebPage,
        _ if is_antimony(start) => Problem::Antimony,
        _ if !start.starts_with('<') => Problem::NotXml,
        Some(root) if root.eq_ignore_ascii_case("html") => Problem::WebPage,
        Some("model") if start.contains("cellml.org") => Problem::CellMl,
        Some("sedML") => Problem::SedMl,
        Some("COPASI") => Problem::Copasi,
        Some(root) => Problem::OtherXml(root.to_owned()),
        None => return text.parse(),
    };
    Err(crate::ReadError::from(problem).in_part(&text.name))
}

/// Whether a line is a reaction with its rate, as in `A -> B; k*A`, or a rate rule, as in `A' = -k*A`.
fn is_antimony(text: &str) -> bool {
    let is_reaction = |line: &str| {
        line.split_once(';')
            .is_some_and(|(equation, _)| equation.contains("->") || equation.contains("=>"))
    };
    let is_rate_rule = |line: &str| {
        line.split_once('=')
            .is_some_and(|(left, _)| left.trim_end().ends_with('\''))
    };
    !text.starts_with('<')
        && text
            .lines()
            .any(|line| is_reaction(line) || is_rate_rule(line))
}

impl<'a> File<'a> {
    pub fn new((text, document): (&&'a Text, &'a Document<'a>)) -> Result<Self> {
        Self::checked(&text.name, document.root_element())
            .map_err(|error| error.in_part(&text.name))
    }

    fn checked(name: &'a str, root: Node<'a>) -> Result<Self> {
        let (level, version) = (root.required("level")?, root.required("version")?);
        let (level, version) = match (level.parse(), version.parse()) {
            (Ok(level @ (1 | 3)), Ok(version @ 1..=2)) | (Ok(level @ 2), Ok(version @ 1..=5)) => {
                (level, version)
            }
            _ => {
                return Err(Problem::UnknownLevel {
                    level: level.to_owned(),
                    version: version.to_owned(),
                }
                .at(root));
            }
        };
        packages::check(root)?;
        structure::check(root)?;
        Ok(Self {
            name,
            root,
            level,
            version,
        })
    }

    /// Level 1 has names where later levels have ids.
    pub fn id_attribute(&self) -> &'static str {
        if self.level == 1 { "name" } else { "id" }
    }

    pub fn id_of(&self, node: Node<'a>) -> Option<&'a str> {
        node.optional(self.id_attribute())
    }

    /// The id of an element that must have a valid one.
    pub fn required_id(&self, node: Node<'a>) -> Result<&'a str> {
        let id = node.required(self.id_attribute())?;
        crate::Limit::IdLength
            .check(id.len())
            .map_err(|problem| problem.at(node))?;
        if crate::ids::is_valid(id) {
            Ok(id)
        } else {
            Err(node.bad_attribute(
                self.id_attribute(),
                "an id of letters, digits and `_` that starts with no digit",
            ))
        }
    }

    pub fn model(&self) -> Result<Node<'a>> {
        let missing = || {
            Problem::MissingElement {
                parent: "sbml".to_owned(),
                child: "model",
            }
            .at(self.root)
        };
        self.root.element("model").ok_or_else(missing)
    }
}
