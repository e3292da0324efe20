//! A path in words: one record a step, like a row of the paper's tables.

use phibar_model::{Kind, Size, abridged};

use super::path::{Path, State};
use crate::moves::{Move, MoveKind, Wording};
use crate::network::Network;

/// A sentence lists no more than this many names.
const MOST_LISTED: usize = 12;
const LONGEST_DEFINITION: usize = 120;

#[derive(Clone, Debug, PartialEq)]
pub struct StepRecord {
    /// The name of the kind of move, or `refit`.
    pub kind: String,
    pub targets: Vec<String>,
    pub limit: String,
    pub fitness_before: f64,
    pub fitness_after: f64,
    pub size: Size,
    pub description: String,
}

impl Path {
    /// The steps that changed something, each with the model that it led to.
    pub fn records(&self) -> Vec<(StepRecord, &State)> {
        let (mut records, mut fitness_before) = (Vec::new(), self.after(0).score.value);
        for (index, step) in self.steps.iter().enumerate() {
            let (before, after) = (self.after(index), &step.state);
            let mut kinds: Vec<&str> = step.moves.iter().map(|taken| taken.kind().name()).collect();
            kinds.dedup();
            let mut wording = joint_wording(&step.moves, &before.network);
            let consequences = consequences(&before.network, &after.network, &wording.targets);
            if kinds.is_empty() && index == 0 {
                if consequences.is_empty() && before.size == after.size {
                    continue;
                }
                kinds.push(MoveKind::EXACT.name());
                wording.sentence = "What no observed variable depends on is removed, and parameters that act only together are merged.".into();
            } else if kinds.is_empty() {
                kinds.push("refit");
            }
            let refitted = after
                .network
                .has_other_fit_than(&before.network)
                .then(|| "The remaining parameters are refitted.".to_owned());
            let sentences: Vec<String> = [wording.sentence]
                .into_iter()
                .chain(consequences)
                .chain(refitted)
                .collect();
            let record = StepRecord {
                kind: kinds.join(" + "),
                targets: wording.targets,
                limit: wording.limit,
                fitness_before,
                fitness_after: after.score.value,
                size: after.size,
                description: sentences.join(" ").trim().to_owned(),
            };
            fitness_before = record.fitness_after;
            records.push((record, after));
        }
        records
    }
}

fn joint_wording(moves: &[Move], before: &Network) -> Wording {
    match moves {
        [] => Wording::default(),
        [only] => only.wording(before),
        [first, second] => {
            // The second may have been found in the tidied result of the first.
            let middle = first
                .apply(before)
                .ok()
                .filter(|_| second.sketch(before).is_none());
            let (a, b) = (
                first.wording(before),
                second.wording(middle.as_ref().unwrap_or(before)),
            );
            let sentence = format!("{} {}", a.sentence, b.sentence);
            Wording {
                targets: [a.targets, b.targets].concat(),
                limit: format!("{}; {}", a.limit, b.limit),
                sentence,
            }
        }
        _ => {
            let wordings: Vec<Wording> = moves.iter().map(|taken| taken.wording(before)).collect();
            let mut limits: Vec<&str> = wordings
                .iter()
                .map(|wording| wording.limit.as_str())
                .collect();
            limits.sort_unstable();
            limits.dedup();
            let sentence = format!(
                "{} moves of one kind, each with almost no effect, are taken together.",
                moves.len()
            );
            Wording {
                limit: limits.join("; "),
                sentence,
                targets: wordings
                    .into_iter()
                    .flat_map(|wording| wording.targets)
                    .collect(),
            }
        }
    }
}

/// What else a step did: the species and reactions that went with it, and the parameters that it made.
fn consequences(before: &Network, after: &Network, targets: &[String]) -> Vec<String> {
    let (old, new) = (&before.model, &after.model);
    let (varied, varies) = (old.varying(), new.varying());
    let is_state = |model: &phibar_model::Model, symbol| model[symbol].assignment().is_none();
    let states = || {
        old.variables
            .symbols()
            .filter(|symbol| varied[symbol.index()] && is_state(old, *symbol))
    };
    let named = |test: &dyn Fn(phibar_model::Symbol) -> bool| -> Vec<String> {
        states()
            .filter(|symbol| test(*symbol))
            .map(|symbol| before.id(symbol))
            .filter(|id| !targets.contains(id))
            .collect()
    };
    let gone = named(&|symbol| new.variables.get(symbol).is_none());
    let fixed = named(&|symbol| new.variables.get(symbol).is_some() && !varies[symbol.index()]);
    let ruled = named(&|symbol| {
        new.variables.get(symbol).is_some() && varies[symbol.index()] && !is_state(new, symbol)
    });
    let lost = old
        .reactions
        .iter()
        .filter(|reaction| after.reaction_index(&reaction.id).is_none());
    let lost: Vec<String> = lost
        .map(|reaction| reaction.id.to_string())
        .filter(|id| !targets.contains(id))
        .collect();

    let is_made = |symbol| old.variables.get(symbol).is_none();
    let made = after.definitions().filter(|(symbol, origin)| {
        let is_value =
            !varies[symbol.index()] && !matches!(new[*symbol].kind, Kind::Compartment { .. });
        is_value
            && (is_made(*symbol)
                || before
                    .definitions()
                    .all(|(known, old)| known != *symbol || old != *origin))
    });
    let made = made.map(|(symbol, origin)| match after.original().infix(origin) {
        text if text.len() <= LONGEST_DEFINITION => format!("{} = {text}", after.id(symbol)),
        _ => after.id(symbol),
    });
    let pools = new
        .variables
        .symbols()
        .filter(|symbol| is_made(*symbol) && varies[symbol.index()])
        .map(|symbol| after.id(symbol));

    let lists = [
        ("No longer needed", gone, ", "),
        ("Now constant", fixed, ", "),
        ("Now given by a rule", ruled, ", "),
        ("Reactions that go", lost, ", "),
        ("New variables", pools.collect(), ", "),
        ("New parameters", made.collect(), "; "),
    ];
    let sentences = lists.into_iter().filter(|(_, items, _)| !items.is_empty());
    sentences
        .map(|(heading, items, separator)| {
            format!("{heading}: {}.", abridged(&items, MOST_LISTED, separator))
        })
        .collect()
}
