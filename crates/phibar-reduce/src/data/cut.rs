//! What can be cut from a problem: any move on its model, or a parameter that only its tables name.

use phibar_model::study::Estimate;
use phibar_model::{Expr, Symbol};

use super::stage::Stage;
use crate::moves::{Move, MoveKind, Wording};
use crate::network::Network;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Cut {
    Tidy,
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
            Cut::Tidy => MoveKind::EXACT,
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
            Cut::Move(inner) if changes_an_observable(inner, before) => return None,
            Cut::Move(inner) => inner.apply(&before.network).ok()?,
            Cut::Replace { parameter, by } => {
                let is_estimated =
                    |symbol| before.study.estimates.iter().any(|e| e.symbol == symbol);
                (is_estimated(*parameter) && by.symbols().into_iter().all(is_estimated))
                    .then_some(())?;
                study
                    .settings_mut()
                    .for_each(|(_, value)| *value = value.with(*parameter, by));
                before.network.clone()
            }
        };
        let after = Stage::derived(network, study, originals)?;
        // More freedom than the original had would buy a fit that the original does not support.
        (after.study.estimates.len() <= before.study.estimates.len()).then_some(after)
    }

    pub fn wording(&self, network: &Network) -> Wording {
        match self {
            Cut::Tidy => Wording::default(),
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
/// dropped or held on its own.
fn changes_an_observable(inner: &Move, before: &Stage) -> bool {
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
    formulas.any(|symbol| after.model[symbol].rule != before.network.model[symbol].rule)
}
