//! Spending an error budget: bulk steps, a greedy descent, second thoughts, and refitting.

use super::context::Search;
use super::descent::Descent;
use super::guard::Breadth;
use super::path::{Ending, Path, State};
use super::pricing::Pricing;
use super::rejection::Rejection;
use super::{bulk, refit};
use crate::fitness::Goal;
use crate::moves::Move;
use crate::trial::Findings;

struct Budget<'a> {
    search: &'a Search<'a>,
    tolerance: f64,
}

pub(super) fn spend(search: &mut Search, mut path: Path, tolerance: f64) -> (Path, Ending) {
    bulk::cut(search, &mut path, tolerance);
    let budget = Budget { search, tolerance };
    let mut path = budget.reconsider(budget.descent(path).descend(), false);
    let mut ending = Ending::Exhausted;
    if search.settings.refit {
        (path, ending) = budget.refit(path);
    }
    if search.has_spent_its_effort() {
        ending = Ending::OutOfEffort;
    }
    if widen_guard(search, &path) {
        let budget = Budget { search, tolerance };
        let refits = search.settings.refit && ending == Ending::Exhausted;
        path = budget.confirm(path, refits);
    }
    (path, ending)
}

/// One rung of a front: no second thoughts, and at most `refit_effort` for refitting.
pub(super) fn spend_quickly(
    search: &Search,
    mut path: Path,
    tolerance: f64,
    refit_effort: u64,
) -> Path {
    bulk::cut(search, &mut path, tolerance);
    let budget = Budget { search, tolerance };
    let path = budget.descent(path).descend();
    if search.settings.refit {
        return budget.descend_refitting(path, search.effort() + refit_effort);
    }
    path
}

/// Gives the search its many draws in place of its few, and says whether it did.
fn widen_guard(search: &mut Search, path: &Path) -> bool {
    let Some(narrow) = search.guard.as_ref().filter(|_| path.len() > path.fixed) else {
        return false;
    };
    let Some(mut wide) = search.new_guard(narrow.demands, path.exact_form(), Breadth::Wide) else {
        return false;
    };
    if path.requested().is_some() {
        _ = wide.tolerate(search.fitness, path.after(path.fixed).network.clone());
    } else {
        wide.tolerate_noise_of(narrow);
    }
    search.guard = Some(wide);
    !search.is_stopped()
}

impl<'a> Budget<'a> {
    fn pricing(&self) -> Pricing<'a> {
        Pricing {
            heuristics: self.search.heuristics,
            tolerance: self.tolerance,
            seed: self.search.seed,
        }
    }

    fn descent(&self, path: Path) -> Descent<'a> {
        Descent {
            search: self.search,
            path,
            pricing: self.pricing(),
            refits: false,
            barred: None,
            effort_limit: u64::MAX,
            rival: None,
        }
    }

    /// Steps back to a model that holds for the search's new draws, and goes on from there.
    fn confirm(&self, mut path: Path, refits: bool) -> Path {
        let search = self.search;
        // What there was no time to confirm is left to the verdict.
        let Some((steps, state)) = self.last_confirmed(&path) else {
            return path;
        };
        if steps == path.len() {
            return path;
        }
        path = path.truncated(steps);
        path.restate(state);
        let effort_limit = search.effort() + search.heuristics.refit_effort;
        Descent {
            refits,
            effort_limit,
            ..self.descent(path)
        }
        .descend()
    }

    /// The last model that the search's guard accepts, after so many steps.
    fn last_confirmed(&self, path: &Path) -> Option<(usize, State)> {
        let search = self.search;
        let mut earlier = Findings::default();
        for steps in (path.fixed..=path.len()).rev() {
            let examined = search.examine_after(&earlier, path.after(steps).network.clone());
            search.go_on().ok()?;
            let verdict = examined.map_err(Rejection::from).and_then(|state| {
                // Only the first is sure to have been put through all the draws.
                if earlier.draws.is_empty() {
                    earlier = state.findings.clone();
                }
                search.accept(&state, 0.0).map(|()| state)
            });
            match verdict {
                Ok(state) => return Some((steps, state)),
                Err(rejection) => {
                    tracing::debug!("step {steps} is taken back, since on more draws {rejection}")
                }
            }
        }
        None
    }

    /// The steps that spent most may have blocked cheaper ones. Tries doing without each.
    fn reconsider(&self, mut best: Path, refits: bool) -> Path {
        let (search, heuristics) = (self.search, self.search.heuristics);
        let effort = if refits {
            heuristics.refit_doubt_effort
        } else {
            heuristics.doubt_effort
        };
        if search.is_thrifty(&best) {
            return best;
        }
        let limit = search.effort() + effort;
        let mut doubted = Vec::new();
        while search.effort() < limit
            && !search.has_spent_its_effort()
            && !search.is_stopped()
            && doubted.len() < heuristics.doubted_steps
            && let Some((step, candidate)) = self.dearest_step(&best, &doubted)
        {
            tracing::debug!("going back to step {step}, to do without the move after it");
            doubted.push(candidate.clone());
            let descent = Descent {
                barred: Some(candidate),
                refits,
                effort_limit: 2 * limit,
                rival: Some(&best),
                ..self.descent(best.truncated(step))
            };
            let other = descent.descend();
            if other
                .last()
                .beats(best.last(), Goal::Within(self.tolerance))
            {
                best = other;
            }
        }
        best
    }

    /// The single move that spent most, of those not yet `doubted`, with the number of steps before it.
    fn dearest_step(&self, path: &Path, doubted: &[Move]) -> Option<(usize, Move)> {
        let level = |steps: usize| self.pricing().level(path.after(steps));
        let spent = |step: usize| level(step + 1) - level(step);
        let is_open = |step: &usize| matches!(&path.steps[*step].moves[..], [only] if !doubted.contains(only));
        let least = self.search.heuristics.doubted_from * self.tolerance;
        let steps = (path.fixed..path.len())
            .filter(is_open)
            .filter(|step| spent(*step) > least);
        let step = steps.max_by(|a, b| spent(*a).total_cmp(&spent(*b)))?;
        Some((step, path.steps[step].moves[0].clone()))
    }

    fn refit(&self, path: Path) -> (Path, Ending) {
        let search = self.search;
        let effort_limit = search.effort() + search.heuristics.refit_effort;
        let path = self.descend_refitting(path, effort_limit);
        if search.effort() > effort_limit {
            return (path, Ending::OutOfEffort);
        }
        (self.reconsider(path, true), Ending::Exhausted)
    }

    fn descend_refitting(&self, mut path: Path, effort_limit: u64) -> Path {
        self.refit_last(&mut path);
        Descent {
            refits: true,
            effort_limit,
            ..self.descent(path)
        }
        .descend()
    }

    /// Refits the last model as a step of its own, if that lowers its error.
    fn refit_last(&self, path: &mut Path) {
        let (search, now) = (self.search, path.last());
        if now.score.error() > search.heuristics.refit_first_from * self.tolerance
            && let Some(network) = refit::fit(search, &now.network, now, self.tolerance)
            && let Ok(state) = search.admit(network, 0.0)
            && self.pricing().level(&state) < self.pricing().level(now)
        {
            search.take(path, Vec::new(), state);
        }
    }
}
