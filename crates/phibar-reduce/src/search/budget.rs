//! Spending an error budget: a first cut, a greedy descent, second thoughts, and refitting.

use rustc_hash::FxHashSet;

use super::descent::{Descent, Taste};
use super::path::{Ending, Path};
use super::refit::Fitter;
use super::{Search, State, bulk};
use crate::fitness::Goal;

/// What an ODE is worth, in parameters.
const ODE_WORTH: f64 = 1.5;
/// The most steps that are taken back, each in its turn.
const DOUBTED_STEPS: usize = 4;
/// The work allowed for those, and for refitting. A core does about 10⁹ units in a second or two.
const SECOND_THOUGHTS_EFFORT: u64 = 100_000_000;
const REFIT_EFFORT: u64 = 4_000_000_000;

pub(super) fn spend(search: &Search, mut path: Path, tolerance: f64) -> (Path, Ending) {
    bulk::cut(search, &mut path, tolerance);
    let taste = Taste {
        ode: ODE_WORTH,
        seed: search.seed,
    };
    let descend = |path: Path, banned: FxHashSet<_>, refits: bool, effort_limit: u64| {
        Descent {
            search,
            path,
            tolerance,
            taste,
            refits,
            banned,
            effort_limit,
        }
        .descend()
    };
    let is_better = |a: &Path, b: &Path| a.last().beats(b.last(), Goal::Within(tolerance));
    let mut best = descend(path, FxHashSet::default(), false, u64::MAX);

    // The steps that spent most may have blocked cheaper ones. Try doing without each.
    let limit = search.effort() + SECOND_THOUGHTS_EFFORT;
    let mut doubted = FxHashSet::default();
    while search.effort() < limit && !search.is_stopped() && doubted.len() < DOUBTED_STEPS {
        let spent =
            |step: usize| best.after(step + 1).score.error() - best.after(step).score.error();
        let steps = (best.fixed..best.len()).filter(
            |step| matches!(&best.steps[*step].moves[..], [only] if !doubted.contains(only)),
        );
        let Some(step) = steps
            .filter(|step| spent(*step) > 0.1 * tolerance)
            .max_by(|a, b| spent(*a).total_cmp(&spent(*b)))
        else {
            break;
        };
        let candidate = best.steps[step].moves[0].clone();
        doubted.insert(candidate.clone());
        let other = descend(
            best.truncated(step),
            [candidate].into_iter().collect(),
            false,
            2 * limit,
        );
        if is_better(&other, &best) {
            best = other;
        }
    }
    if !search.settings.refit {
        return (best, Ending::Exhausted);
    }
    let limit = search.effort() + REFIT_EFFORT;
    polish(search, &mut best, tolerance);
    let refitted = descend(best, FxHashSet::default(), true, limit);
    (
        refitted,
        if search.effort() > limit {
            Ending::OutOfEffort
        } else {
            Ending::Exhausted
        },
    )
}

/// Refits the last model as a step of its own, if that lowers its error.
fn polish(search: &Search, path: &mut Path, tolerance: f64) {
    let now = path.last();
    let fitted = Fitter::new(search, &now.network, tolerance)
        .filter(|_| now.score.error() > 0.02 * tolerance)
        .and_then(Fitter::fit);
    if let Some((score, network)) =
        fitted.and_then(|network| Some((search.score(&network)?, network)))
        && score.error() < now.score.error()
    {
        search.take(path, Vec::new(), State::new(network, score));
    }
}
