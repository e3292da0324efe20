//! The elements of one model definition, by each of the ways in which they can be referred to.

use rustc_hash::FxHashMap;

use crate::Problem;
use crate::error::Result;
use crate::read::file::File;
use crate::read::structure::is_opaque;
use crate::xml::{Node, NodeExt};

#[derive(Default)]
pub struct Index<'a> {
    pub ids: FxHashMap<&'a str, Node<'a>>,
    pub units: FxHashMap<&'a str, Node<'a>>,
    pub ports: FxHashMap<&'a str, Node<'a>>,
    pub metaids: FxHashMap<&'a str, Node<'a>>,
    /// The `<replacedElement>`, `<replacedBy>` and `<deletion>` elements.
    pub edits: Vec<Node<'a>>,
}

impl<'a> Index<'a> {
    /// Only a submodel's elements are referred to by metaid.
    pub fn new(file: &File<'a>, model: Node<'a>, is_submodel: bool) -> Result<Self> {
        let (mut index, mut elements) = (Self::default(), Vec::new());
        collect(model, &mut elements);
        // Ids that mean nothing in formulas come last, and give way: published files do repeat them.
        let (meaningful, others): (Vec<_>, Vec<_>) = elements
            .into_iter()
            .partition(|node| has_meaning(file, *node));
        for &node in &meaningful {
            if let Some(id) = file.id_of(node)
                && index.ids.insert(id, node).is_some()
            {
                return Err(Problem::DuplicateId(id.to_owned()).at(node));
            }
        }
        for &node in &others {
            if matches!(node.name(), "replacedElement" | "replacedBy" | "deletion") {
                index.edits.push(node);
            }
            let table = match node.name() {
                "unitDefinition" => &mut index.units,
                "port" => &mut index.ports,
                "parameter" | "localParameter" | "parameterRule" => continue,
                _ => &mut index.ids,
            };
            if let Some(id) = file.id_of(node) {
                table.entry(id).or_insert(node);
            }
        }
        if is_submodel {
            let all = meaningful.into_iter().chain(others);
            index.metaids = all
                .filter_map(|node| Some((node.optional("metaid")?, node)))
                .collect();
        }
        Ok(index)
    }
}

fn collect<'a>(parent: Node<'a>, elements: &mut Vec<Node<'a>>) {
    for child in parent.elements().filter(|child| !is_opaque(*child)) {
        elements.push(child);
        collect(child, elements);
    }
}

fn has_meaning(file: &File, node: Node) -> bool {
    match node.name() {
        "compartment" | "species" | "specie" | "reaction" | "functionDefinition" | "submodel" => {
            true
        }
        "parameter" | "localParameter" => node
            .ancestors()
            .nth(2)
            .is_some_and(|owner| owner.name() != "kineticLaw"),
        "speciesReference" => file.level == 3,
        _ => false,
    }
}
