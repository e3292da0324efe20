//! The instances of a model, and what is left of their elements.

use rustc_hash::{FxHashMap, FxHashSet};

use super::index::Index;
use crate::error::ReadError;
use crate::limits::Limit;
use crate::read::file::File;
use crate::read::structure::is_foreign;
use crate::xml::{Node, NodeExt};

/// An XML element in one instance of the model that holds it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Element<'a> {
    pub instance: usize,
    pub node: Node<'a>,
}

impl<'a> Element<'a> {
    /// Another element of the same instance.
    pub fn with(self, node: Node<'a>) -> Self {
        Self { node, ..self }
    }
}

pub(super) struct Instance<'a> {
    pub(super) file: &'a File<'a>,
    pub(super) model: Node<'a>,
    /// What its ids start with in the flat model, such as `outer__inner__`.
    pub(super) prefix: String,
    /// The `<submodel>` that it instantiates. The top model has none.
    pub(super) origin: Option<Element<'a>>,
    pub(super) is_removed: bool,
}

pub(super) struct Replacement<'a> {
    pub(super) by: Element<'a>,
    /// The parameter that the replaced element is multiplied by to give its replacement.
    pub(super) factor: Option<Element<'a>>,
}

pub struct Hierarchy<'a> {
    /// Each after its parent.
    pub(super) instances: Vec<Instance<'a>>,
    /// The instance that each `<submodel>` makes.
    pub(super) children: FxHashMap<Element<'a>, usize>,
    /// By model definition.
    pub(super) indexes: FxHashMap<Node<'a>, Index<'a>>,
    /// What is deleted or replaced.
    pub(super) removed: FxHashSet<Element<'a>>,
    pub(super) replacements: FxHashMap<Element<'a>, Replacement<'a>>,
    /// An element of a submodel takes the id of the element above that it replaces.
    pub(super) namesakes: FxHashMap<Element<'a>, Element<'a>>,
}

impl<'a> Hierarchy<'a> {
    pub fn top(&self) -> Element<'a> {
        self.model(0)
    }

    pub fn model(&self, instance: usize) -> Element<'a> {
        Element {
            instance,
            node: self.instances[instance].model,
        }
    }

    /// The model of `instance`, then that of its parent, and so on to the top.
    pub fn lineage(&self, instance: usize) -> impl Iterator<Item = Element<'a>> {
        let parent = |child: &usize| {
            self.instances[*child]
                .origin
                .map(|submodel| submodel.instance)
        };
        std::iter::successors(Some(instance), parent).map(|instance| self.model(instance))
    }

    /// For each instance, the `<submodel>` that it comes from, unless it is the top one or removed.
    pub fn origins(&self) -> impl Iterator<Item = Option<Element<'a>>> {
        self.instances
            .iter()
            .map(|instance| instance.origin.filter(|_| !instance.is_removed))
    }

    pub fn file(&self, element: Element) -> &'a File<'a> {
        self.instances[element.instance].file
    }

    pub fn prefix(&self, element: Element) -> &str {
        &self.instances[element.instance].prefix
    }

    /// Adds to an error about `element` the document that it is in.
    pub fn locate(&self, error: ReadError, element: Element) -> ReadError {
        error.in_part(self.file(element).name)
    }

    /// What is left of one list, in all instances.
    pub fn all(&self, list: &'static str) -> impl Iterator<Item = Element<'a>> {
        let live =
            (0..self.instances.len()).filter(|&instance| !self.instances[instance].is_removed);
        live.flat_map(move |instance| self.items(self.model(instance), list))
    }

    /// What is left of one of an element's lists.
    pub fn items(
        &self,
        parent: Element<'a>,
        list: &'static str,
    ) -> impl Iterator<Item = Element<'a>> {
        let items = parent
            .node
            .items(list)
            .filter(|node| !is_foreign(*node))
            .map(move |node| parent.with(node));
        items.filter(move |item| {
            self.is_left(*item)
                && item
                    .node
                    .parent()
                    .is_none_or(|list| self.is_left(parent.with(list)))
        })
    }

    pub fn child(&self, parent: Element<'a>, name: &str) -> Option<Element<'a>> {
        parent
            .node
            .element(name)
            .map(|node| parent.with(node))
            .filter(|child| self.is_left(*child))
    }

    pub fn is_left(&self, element: Element<'a>) -> bool {
        self.removed.is_empty() || !self.removed.contains(&element)
    }

    pub(super) fn index(&self, instance: usize) -> &Index<'a> {
        &self.indexes[&self.instances[instance].model]
    }

    /// The element that has `id` in the same model as `from`, even if it has been removed.
    pub fn find(&self, from: Element<'a>, id: &str) -> Option<Element<'a>> {
        self.index(from.instance)
            .ids
            .get(id)
            .map(|node| from.with(*node))
    }

    pub fn find_unit(&self, from: Element<'a>, id: &str) -> Option<Element<'a>> {
        self.index(from.instance)
            .units
            .get(id)
            .map(|node| from.with(*node))
    }

    /// What stands in the place of `element`, and the parameters that it is divided by to do so.
    pub fn survivor(&self, mut element: Element<'a>) -> (Element<'a>, Vec<Element<'a>>) {
        let mut factors = Vec::new();
        // A longer chain ends at a removed element, which counts as undefined.
        for _ in 0..Limit::Depth.most() {
            let Some(replacement) = self.replacements.get(&element) else {
                break;
            };
            factors.extend(replacement.factor);
            element = replacement.by;
        }
        (element, factors)
    }

    /// The id of the element in the flat model, unless that clashes with another. `None` without a valid id.
    pub fn flat_id(&self, element: Element<'a>) -> Option<String> {
        let named = *self.namesakes.get(&element).unwrap_or(&element);
        let id = self
            .file(named)
            .id_of(named.node)
            .filter(|id| crate::ids::is_valid(id))?;
        Some([self.prefix(named), id].concat())
    }
}
