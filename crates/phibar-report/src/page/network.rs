//! The network before and after, as graphs of species: what turns into what, and what acts on what.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::{IndexMap, IndexSet};
use phibar_model::{Kind, Model, Symbol};
use serde::Serialize;

use super::canvas::shortened;
use super::layout::{BOX_HEIGHT, lay_out};
use super::naming::{Named, Naming};

/// A larger graph is a hairball on paper, and slow to lay out.
const MOST_BOXES: usize = 45;
const MOST_ARROWS: usize = 80;
const LONGEST_LABEL: usize = 22;

/// What has become of a variable of the original.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Fate {
    Kept,
    New,
    Computed,
    Constant,
    Removed,
}

#[derive(Serialize)]
pub struct Networks {
    before: Option<Drawing>,
    after: Option<Drawing>,
    fates: BTreeMap<Fate, Vec<Named>>,
    removed_reactions: Vec<RemovedReaction>,
}

#[derive(Serialize)]
struct RemovedReaction {
    /// One without a name goes by its equation.
    #[serde(flatten)]
    named: Named,
    equation: String,
}

#[derive(Serialize)]
struct Drawing {
    size: [i32; 2],
    boxes: Vec<Shape>,
    arrows: Vec<Arrow>,
    boxes_left_out: usize,
    arrows_left_out: usize,
}

#[derive(Serialize)]
struct Shape {
    variable: Named,
    label: String,
    /// Left, top, width and height.
    frame: [i32; 4],
    fate: Fate,
    is_observed: bool,
}

#[derive(Serialize)]
struct Arrow {
    path: String,
    converts: bool,
    is_removed: bool,
}

struct Graph<'a> {
    model: &'a Model,
    naming: Naming<'a>,
    varies: Vec<bool>,
    variables: IndexSet<Symbol>,
    /// Whether the first turns into the second, rather than acting on it. Those that do come first.
    links: IndexMap<(Symbol, Symbol), bool>,
}

impl<'a> Graph<'a> {
    fn of(model: &'a Model) -> Self {
        let varies = model.varying();
        let shown = model.variables.iter().filter(|(symbol, variable)| {
            variable.species().is_some() || (varies[symbol.index()] && variable.kind != Kind::Rate)
        });
        let variables: IndexSet<Symbol> = shown.map(|(symbol, _)| symbol).collect();
        let (mut links, mut influences) = (IndexMap::new(), Vec::new());
        for reaction in &model.reactions {
            let changes = reaction.changes();
            let side = |is_lost| {
                changes
                    .iter()
                    .filter(move |(_, net)| net.is_negated() == is_lost)
                    .map(|(s, _)| *s)
            };
            links.extend(side(true).flat_map(|from| side(false).map(move |to| ((from, to), true))));
            let mut actors = model.kinetic_law(reaction).symbols();
            actors.retain(|symbol| changes.iter().all(|(changed, _)| changed != symbol));
            influences
                .extend(side(side(false).next().is_none()).map(|target| (actors.clone(), target)));
        }
        for &symbol in &variables {
            let rule = model[symbol].assignment().or(model[symbol].rate_rule());
            influences.extend(rule.map(|formula| (formula.symbols(), symbol)));
        }
        for (actors, target) in influences {
            for actor in actors
                .into_iter()
                .filter(|actor| *actor != target && variables.contains(actor))
            {
                links.entry((actor, target)).or_insert(false);
            }
        }
        Self {
            model,
            naming: Naming::of(model),
            varies,
            variables,
            links,
        }
    }

    fn named(&self, symbol: Symbol) -> Named {
        self.naming.named(&self.model[symbol].id)
    }

    fn fate_in(&self, reduced: &Graph, symbol: Symbol) -> Fate {
        match (
            self.model.variables.get(symbol),
            reduced.model.variables.get(symbol),
        ) {
            (_, None) => Fate::Removed,
            (None, _) => Fate::New,
            _ if self.varies[symbol.index()] && !reduced.varies[symbol.index()] => Fate::Constant,
            (Some(old), Some(new)) if old.assignment().is_none() && new.assignment().is_some() => {
                Fate::Computed
            }
            _ => Fate::Kept,
        }
    }

    /// As many variables as fit, spreading outwards from the observed ones.
    fn nearest(&self, observed: &[String]) -> IndexSet<Symbol> {
        let is_observed =
            |symbol: &&Symbol| observed.iter().any(|id| **id == *self.model[**symbol].id);
        let mut seeds = self
            .variables
            .iter()
            .filter(is_observed)
            .chain(&self.variables);
        let (mut chosen, mut next) = (IndexSet::new(), 0);
        while chosen.len() < MOST_BOXES {
            if let Some(&from) = chosen.get_index(next) {
                let ends = self.links.keys().flat_map(|&(a, b)| [(a, b), (b, a)]);
                chosen.extend(ends.filter(|(near, _)| *near == from).map(|(_, far)| far));
                next += 1;
            } else if let Some(seed) = seeds.next() {
                chosen.insert(*seed);
            } else {
                break;
            }
        }
        chosen.truncate(MOST_BOXES);
        chosen.sort();
        chosen
    }

    fn draw(
        &self,
        observed: &[String],
        reduced: &Graph,
        fate: impl Fn(Symbol) -> Fate,
    ) -> Option<Drawing> {
        let chosen = self.nearest(observed);
        let inside = |(link, converts): (&(Symbol, Symbol), &bool)| {
            let ends = (chosen.get_index_of(&link.0)?, chosen.get_index_of(&link.1)?);
            Some((ends, *converts, !reduced.links.contains_key(link)))
        };
        let links: Vec<_> = self
            .links
            .iter()
            .filter_map(inside)
            .take(MOST_ARROWS)
            .collect();
        let edges: Vec<(usize, usize)> = links.iter().map(|(ends, ..)| *ends).collect();
        let labels: Vec<String> = chosen
            .iter()
            .map(|symbol| shortened(&self.naming.brief(&self.model[*symbol].id), LONGEST_LABEL))
            .collect();
        let widths: Vec<f64> = labels
            .iter()
            .map(|label| {
                (14.0 + 7.4 * label.chars().count() as f64)
                    .max(34.0)
                    .round()
            })
            .collect();
        let layout = lay_out(widths.clone(), edges.clone())?;
        let shape = |(index, label): (usize, String)| {
            let variable = self.named(chosen[index]);
            let (x, y) = layout.places[index];
            let width = widths[index];
            let frame = [x - width / 2.0, y - BOX_HEIGHT / 2.0, width, BOX_HEIGHT]
                .map(|length| length.round() as i32);
            Shape {
                is_observed: observed.contains(&variable.id),
                variable,
                label,
                frame,
                fate: fate(chosen[index]),
            }
        };
        let arrow = |(index, &((from, to), converts, is_removed)): (
            usize,
            &((usize, usize), bool, bool),
        )| {
            // An arrow each way runs side by side.
            let shift = if edges.contains(&(to, from)) {
                4f64.copysign(from as f64 - to as f64)
            } else {
                0.0
            };
            Arrow {
                path: layout.path(index, (from, to), shift),
                converts,
                is_removed,
            }
        };
        Some(Drawing {
            size: [layout.size.0, layout.size.1].map(|length| length.ceil() as i32),
            boxes: labels.into_iter().enumerate().map(shape).collect(),
            arrows: links.iter().enumerate().map(arrow).collect(),
            boxes_left_out: self.variables.len() - chosen.len(),
            arrows_left_out: self.links.len() - links.len(),
        })
    }
}

impl Networks {
    pub fn new(original: &Model, reduced: &Model, observed: &[String]) -> Self {
        let (before, after) = (Graph::of(original), Graph::of(reduced));
        let fate = |symbol| before.fate_in(&after, symbol);
        let mut fates: BTreeMap<Fate, Vec<Named>> = BTreeMap::new();
        for &symbol in before.variables.union(&after.variables) {
            let graph = if before.variables.contains(&symbol) {
                &before
            } else {
                &after
            };
            fates
                .entry(fate(symbol))
                .or_default()
                .push(graph.named(symbol));
        }
        let surviving: BTreeSet<&str> = reduced
            .reactions
            .iter()
            .map(|reaction| &*reaction.id)
            .collect();
        let removed = original
            .reactions
            .iter()
            .filter(|reaction| !surviving.contains(&*reaction.id));
        let removed = removed.map(|gone| {
            let equation = original.equation(gone);
            let name = Named::new(&gone.id, gone.label.name.as_deref()).name;
            let named = Named::new(&gone.id, Some(name.as_ref().unwrap_or(&equation)));
            RemovedReaction { named, equation }
        });
        Self {
            before: before.draw(observed, &after, fate),
            after: after.draw(observed, &after, fate),
            fates,
            removed_reactions: removed.collect(),
        }
    }
}
