//! What can be cut from a problem: any move on its model, or a parameter that only its tables name.

use std::collections::BTreeSet;

use phibar_model::study::Estimate;
use phibar_model::{Expr, Initial, Symbol, Variable};

use super::rescale::rescaled;
use super::stage::{Stage, named_in_settings};
use crate::moves::{Move, MoveKind, Wording};
use crate::network::Network;
use crate::search::TIDYING;

const RESCALING: &str = "No measurement tells the absolute size of some values, so they get new units, in which a parameter is 1";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Cut {
    Tidy,
    /// See [`rescaled`].
    Rescale,
    Move(Move),
    /// Wherever a condition or a measurement names `parameter`, it gets this instead.
    Replace {
        parameter: Symbol,
        by: Expr,
    },
}

impl Cut {
    pub fn kind(&self) -> MoveKind {
        match self {
            Cut::Tidy | Cut::Rescale => MoveKind::EXACT,
            Cut::Move(inner) => inner.kind(),
            Cut::Replace { .. } => MoveKind::LIMIT,
        }
    }

    /// The stage after the cut, at the values that carry over. `None` where it does not apply.
    pub fn apply(
        &self,
        before: &Stage,
        originals: &[Estimate],
        is_stopped: impl Fn() -> bool,
    ) -> Option<Stage> {
        let mut study = before.study.clone();
        let network = match self {
            Cut::Tidy => before.network.tidied_until(is_stopped),
            Cut::Rescale => rescaled(&before.network, &study)?,
            Cut::Move(inner) if misleads(inner, before) => return None,
            Cut::Move(inner) => inner.apply(&before.network).ok()?,
            Cut::Replace { parameter, by } => {
                let named = named_in_settings(&before.network, &study);
                let mut symbols = by.symbols().into_iter().chain([*parameter]);
                symbols
                    .all(|symbol| named.contains(&symbol))
                    .then_some(())?;
                study
                    .settings_mut()
                    .for_each(|(_, value)| *value = value.with(*parameter, by));
                before.network.clone()
            }
        };
        let mut after = Stage::derived(network, study, originals)?;
        // What a cut has made linear often has a scale that nothing tells.
        if *self != Cut::Tidy
            && let Some(network) = rescaled(&after.network, &after.study)
        {
            after = Stage::derived(network, after.study, originals)?;
        }
        // More freedom than the original had would buy a fit that the original does not support.
        let is_nested = after.study.estimates.len() <= before.study.estimates.len();
        (is_nested && disputed_constants(&after) <= disputed_constants(before)).then_some(after)
    }

    /// A quick test, which spares tidying for most reactions of a large network.
    pub fn removes_only_a_reaction(&self, before: &Stage) -> bool {
        let Cut::Move(inner @ Move::DeleteReaction(_)) = self else {
            return false;
        };
        let count = |network: &Network| network.model.variables.iter().count();
        inner
            .sketch(&before.network)
            .is_some_and(|after| count(&after) == count(&before.network))
    }

    pub fn wording(&self, network: &Network) -> Wording {
        match self {
            Cut::Tidy => Wording {
                deed: TIDYING.trim_end_matches('.').to_owned(),
                ..Wording::default()
            },
            Cut::Rescale => Wording {
                deed: RESCALING.to_owned(),
                ..Wording::default()
            },
            Cut::Move(inner) => inner.wording(network),
            Cut::Replace { parameter, by } => {
                let (id, limit) = (network.id(*parameter), network.model.infix(by));
                let deed = match by.as_number() {
                    Some(0.0) => format!("{id} goes to 0"),
                    Some(_) => format!("{id} is 1, as in other conditions"),
                    None => format!("{id} is the same as {limit}"),
                };
                Wording {
                    targets: vec![id],
                    limit,
                    deed,
                }
            }
        }
    }
}

/// An observable is what was measured. It may follow the model into a limit, but no part of it is
/// dropped or held on its own. And a species that is held at 0 swallows its supply, as
/// it does in no limit of the original.
fn misleads(inner: &Move, before: &Stage) -> bool {
    if ![MoveKind::TERM, MoveKind::CONSTANT].contains(&inner.kind()) {
        return false;
    }
    let Ok(after) = inner.rewritten(&before.network) else {
        return true;
    };
    let mut formulas = before
        .study
        .observables
        .iter()
        .flat_map(|o| [o.value, o.noise]);
    let [varied, varies] = [&before.network, &after].map(|network| network.model.varying());
    let is_held = |symbol: &Symbol| varied[symbol.index()] && !varies[symbol.index()];
    let species = before
        .network
        .model
        .variables
        .iter()
        .filter(|(_, each)| each.species().is_some());
    let values = after.values();
    formulas.any(|symbol| after.model[symbol].rule != before.network.model[symbol].rule)
        || species
            .map(|(symbol, _)| symbol)
            .filter(is_held)
            .any(|species| values[species] == 0.0)
}

/// How many constants start from what a condition sets, where a later period sets it anew. Tools
/// disagree on whether they then follow.
fn disputed_constants(Stage { network, study, .. }: &Stage) -> usize {
    let later = study
        .experiments
        .iter()
        .flat_map(|experiment| &experiment.periods[1..]);
    let conditions = BTreeSet::from_iter(later.flat_map(|period| &period.conditions));
    let changes = conditions
        .into_iter()
        .flat_map(|&index| &study.conditions[index].changes);
    let targets = BTreeSet::from_iter(changes.map(|(target, _)| *target));
    let varies = network.model.varying();
    let is_disputed =
        |(symbol, variable): &(Symbol, &Variable)| match (variable.assignment(), &variable.initial)
        {
            (None, Initial::Formula(start)) => {
                !varies[symbol.index()]
                    && network.starts_from(start, |used| targets.contains(&used))
            }
            _ => false,
        };
    network.model.variables.iter().filter(is_disputed).count()
}
