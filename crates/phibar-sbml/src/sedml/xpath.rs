//! The part of XPath 1.0 that picks elements: paths with the usual axes, and predicates on
//! attributes, names and positions, joined by `and` and `or`.
//!
//! Prefixes are ignored, because published files bind them to the wrong level of SBML or to nothing.

use std::cell::Cell;

use crate::xml::{Node, NodeExt};

/// The nodes that all paths into one document may visit. It is about a second.
const MOST_VISITS: usize = 50_000_000;

pub struct XPath<'p> {
    steps: Vec<Step<'p>>,
    /// That which a last step such as `@value` names.
    pub attribute: Option<&'p str>,
}

struct Step<'p> {
    axis: Axis,
    /// `None` for any element.
    name: Option<&'p str>,
    predicates: Vec<Predicate<'p>>,
}

#[derive(Clone, Copy)]
enum Axis {
    Child,
    Descendant,
    DescendantOrSelf,
    Parent,
    Itself,
}

/// Alternatives, each a list of tests that must all hold.
type Predicate<'p> = Vec<Vec<Test<'p>>>;

enum Test<'p> {
    Has(&'p str),
    Attribute(&'p str, &'p str),
    Name(&'p str),
    /// From 1.
    Position(usize),
    Last,
}

/// A document, with what is left of the work that paths may spend on it.
pub struct Searched<'a> {
    root: Node<'a>,
    visits_left: Cell<usize>,
}

impl<'p> XPath<'p> {
    /// `None` for what is malformed, or beyond this part of the language.
    pub fn parse(path: &'p str) -> Option<Self> {
        let mut pieces = split(path.trim().strip_prefix('/').unwrap_or(path), "/");
        let attribute = pieces.last().and_then(|last| attribute_name(last));
        pieces.truncate(pieces.len() - usize::from(attribute.is_some()));
        let steps = pieces.into_iter().map(step).collect::<Option<_>>()?;
        Some(Self { steps, attribute })
    }

    /// Each value that a predicate asks of `id` or `name`, with that attribute, in order.
    pub fn keys(&self) -> Vec<(&'p str, &'p str)> {
        let predicates = self.steps.iter().flat_map(|step| &step.predicates);
        let key = |test: &Test<'p>| match *test {
            Test::Attribute(key @ ("id" | "name"), value) => Some((key, value)),
            _ => None,
        };
        predicates.flatten().flatten().filter_map(key).collect()
    }

    /// Whether the last step asks for one `id` or `name`, and no other depends on a position.
    pub fn ends_in_key(&self) -> bool {
        let is_key = |predicate: &Predicate| match &predicate[..] {
            [tests] => matches!(tests[..], [Test::Attribute("id" | "name", _)]),
            _ => false,
        };
        let mut predicates = self.steps.iter().flat_map(|step| &step.predicates);
        let last = self.steps.last();
        predicates.all(is_key) && last.is_some_and(|last| last.predicates.len() == 1)
    }

    /// Whether a step asks for an element whose name has `part` in it.
    pub fn passes(&self, part: &str) -> bool {
        let mut names = self.steps.iter().filter_map(|step| step.name);
        names.any(|name| name.contains(part))
    }
}

impl<'a> Searched<'a> {
    pub fn new(root: Node<'a>) -> Self {
        Self {
            root,
            visits_left: Cell::new(MOST_VISITS),
        }
    }

    /// The elements that the path leads to. There are none once the work is spent.
    pub fn select(&self, path: &XPath) -> Vec<Node<'a>> {
        let mut nodes = vec![self.root];
        for step in &path.steps {
            let found = nodes.iter().map(|node| self.take(step, *node));
            let found: Option<Vec<_>> = found.collect();
            nodes = found.unwrap_or_default().concat();
            nodes.sort_unstable();
            nodes.dedup();
        }
        nodes
    }

    fn take(&self, step: &Step, from: Node<'a>) -> Option<Vec<Node<'a>>> {
        self.spend(1)?;
        let mut nodes: Vec<Node> = match step.axis {
            Axis::Child => from.children().collect(),
            Axis::Descendant => from.descendants().skip(1).collect(),
            Axis::DescendantOrSelf => from.descendants().collect(),
            Axis::Parent => from.parent().into_iter().collect(),
            Axis::Itself => vec![from],
        };
        let tests = step.predicates.iter().flatten().map(Vec::len);
        self.spend(nodes.len().saturating_mul(1 + tests.sum::<usize>()))?;
        nodes.retain(|node| node.is_element() || node.is_root());
        nodes.retain(|node| step.name.is_none_or(|name| node.name() == name));
        for predicate in &step.predicates {
            let (count, mut position) = (nodes.len(), 0);
            nodes.retain(|node| {
                position += 1;
                let holds = |test: &Test| test.holds(*node, position, count);
                predicate.iter().any(|tests| tests.iter().all(holds))
            });
        }
        Some(nodes)
    }

    fn spend(&self, visits: usize) -> Option<()> {
        let left = self.visits_left.get().checked_sub(visits);
        self.visits_left.set(left.unwrap_or(0));
        left.map(drop)
    }
}

impl Test<'_> {
    fn holds(&self, node: Node, position: usize, count: usize) -> bool {
        match *self {
            Test::Has(attribute) => node.has_attribute(attribute),
            Test::Attribute(attribute, value) => node.optional(attribute) == Some(value.trim()),
            Test::Name(name) => node.name() == name,
            Test::Position(wanted) => position == wanted,
            Test::Last => position == count,
        }
    }
}

/// The pieces between the separators that are outside all quotes and brackets.
fn split<'p>(text: &'p str, separator: &str) -> Vec<&'p str> {
    let (mut pieces, mut start, mut depth, mut quote) = (Vec::new(), 0, 0usize, None);
    for (at, character) in text.char_indices() {
        let is_outside = quote.is_none() && depth == 0;
        if is_outside && at >= start && text[at..].starts_with(separator) {
            pieces.push(text[start..at].trim());
            start = at + separator.len();
        }
        match (quote, character) {
            (Some(open), _) if open == character => quote = None,
            (None, '\'' | '"') => quote = Some(character),
            (None, '[') => depth += 1,
            (None, ']') => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    pieces.push(text[start..].trim());
    pieces
}

/// A name without its prefix.
fn local(name: &str) -> Option<&str> {
    let name = name.rsplit(':').next()?.trim();
    let is_allowed = |character: char| character.is_alphanumeric() || "_-.".contains(character);
    (!name.is_empty() && name.chars().all(is_allowed)).then_some(name)
}

fn attribute_name(text: &str) -> Option<&str> {
    local(
        text.strip_prefix('@')
            .or(text.strip_prefix("attribute::"))?,
    )
}

fn step(text: &str) -> Option<Step<'_>> {
    let pieces = split(text, "[");
    let (axis, name) = match pieces[0].split_once("::").unwrap_or(("child", pieces[0])) {
        // What lies between the slashes of `//`.
        (_, "") => (Axis::DescendantOrSelf, "*"),
        (_, ".") => (Axis::Itself, "*"),
        (_, "..") => (Axis::Parent, "*"),
        ("child", name) => (Axis::Child, name),
        ("descendant", name) => (Axis::Descendant, name),
        ("descendant-or-self", name) => (Axis::DescendantOrSelf, name),
        ("parent", name) => (Axis::Parent, name),
        ("self", name) => (Axis::Itself, name),
        _ => return None,
    };
    let is_any = name.ends_with('*') || name == "node()";
    let predicates = pieces[1..].iter().map(|piece| predicate(piece));
    Some(Step {
        axis,
        name: if is_any { None } else { Some(local(name)?) },
        predicates: predicates.collect::<Option<_>>()?,
    })
}

/// From what follows its opening bracket.
fn predicate(text: &str) -> Option<Predicate<'_>> {
    let tests = |all| split(all, " and ").into_iter().map(test).collect();
    let alternatives = split(text.strip_suffix(']')?, " or ");
    alternatives.into_iter().map(tests).collect()
}

fn test(text: &str) -> Option<Test<'_>> {
    match split(text, "=")[..] {
        ["last()"] | ["position()", "last()"] => Some(Test::Last),
        [only] if only.starts_with('@') => attribute_name(only).map(Test::Has),
        [number] | ["position()", number] => number.parse().ok().map(Test::Position),
        [left, right] => comparison(left, right).or_else(|| comparison(right, left)),
        _ => None,
    }
}

fn comparison<'p>(subject: &'p str, literal: &'p str) -> Option<Test<'p>> {
    let within = |quote| literal.strip_prefix(quote)?.strip_suffix(quote);
    let value = within('\'').or_else(|| within('"'))?;
    match subject {
        "local-name()" | "local-name(.)" | "name()" | "name(.)" => local(value).map(Test::Name),
        _ => Some(Test::Attribute(attribute_name(subject)?, value)),
    }
}
