//! One SED-ML document: its parts by id, and the time courses that it runs on the model.

use rustc_hash::FxHashMap;

use crate::ids::listed;
use crate::input::{Bundle, Text, beside};
use crate::xml::{Node, NodeExt};

/// More models than this, each derived from the next, can only be a cycle.
const LONGEST_DERIVATION: usize = 100;

pub struct Sedml<'a> {
    bundle: &'a Bundle,
    text: &'a Text,
    pub root: Node<'a>,
    /// The items of all top-level lists.
    by_id: FxHashMap<&'a str, Node<'a>>,
}

/// A task that runs a `uniformTimeCourse` on the model.
pub struct TimeCourse<'a> {
    pub task: Node<'a>,
    pub simulation: Node<'a>,
    /// Those of its `<model>` and of all that this is derived from, in the order in which they apply.
    pub changes: Vec<Node<'a>>,
}

/// What a document has and phibar does not follow.
#[derive(Default)]
pub struct Remarks(pub Vec<String>);

impl Remarks {
    pub fn add(&mut self, remark: impl Into<String>) {
        self.0.push(remark.into());
    }

    /// Says `what` of the parts with these names, if there are any.
    pub fn about(&mut self, what: &str, names: &[impl AsRef<str>]) {
        if !names.is_empty() {
            self.add(format!("{what}: {}", listed(names)));
        }
    }
}

pub fn id_of(node: Node<'_>) -> &str {
    node.optional("id").unwrap_or(node.name())
}

impl<'a> Sedml<'a> {
    pub fn new(bundle: &'a Bundle, text: &'a Text, root: Node<'a>) -> Self {
        let items = root.elements().flat_map(NodeExt::elements);
        let by_id = items.filter_map(|item| Some((item.optional("id")?, item)));
        Self {
            bundle,
            text,
            root,
            by_id: by_id.collect(),
        }
    }

    pub fn referred(&self, from: Node, attribute: &str) -> Option<Node<'a>> {
        let id = from.optional(attribute)?.trim_start_matches('#');
        self.by_id.get(id).copied()
    }

    pub fn time_courses(&self) -> impl Iterator<Item = TimeCourse<'a>> {
        // Files get renamed after their SED-ML is written, and a lone model leaves no doubt.
        let models = self.root.items("listOfModels");
        let files = models.filter(|model| self.source(*model).is_none());
        let is_lone = self.bundle.is_only_model && files.count() == 1;
        self.root.items("listOfTasks").filter_map(move |task| {
            let simulation = self.referred(task, "simulationReference")?;
            let derivation = self.derivation(self.referred(task, "modelReference")?)?;
            let file = beside(&self.text.name, derivation.last()?.optional("source")?);
            let is_of_model = is_lone || file.is_some_and(|file| file == self.bundle.model.name);
            let changes = derivation.into_iter().rev();
            let changes = changes.flat_map(|model| model.items("listOfChanges"));
            (is_of_model && simulation.name() == "uniformTimeCourse").then(|| TimeCourse {
                task,
                simulation,
                changes: changes.collect(),
            })
        })
    }

    /// The `<model>` that this one is derived from.
    fn source(&self, model: Node<'a>) -> Option<Node<'a>> {
        let source = self.referred(model, "source")?;
        (source != model && source.name() == "model").then_some(source)
    }

    /// The `<model>`, and those that it is derived from in turn.
    fn derivation(&self, model: Node<'a>) -> Option<Vec<Node<'a>>> {
        let chain = std::iter::successors(Some(model), |model| self.source(*model));
        let chain: Vec<Node> = chain.take(LONGEST_DERIVATION).collect();
        (chain.len() < LONGEST_DERIVATION).then_some(chain)
    }

    /// Whether `other` is `task`, or repeats it.
    pub fn runs(&self, other: Node<'a>, task: Node) -> bool {
        let repeated =
            |outer: &Node<'a>| self.referred(outer.items("listOfSubTasks").next()?, "task");
        let mut nested = std::iter::successors(Some(other), repeated).take(LONGEST_DERIVATION);
        nested.any(|inner| inner == task)
    }
}
