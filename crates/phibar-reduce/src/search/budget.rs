//! Spending an error budget: bulk steps, a greedy descent, second thoughts, and refitting.

use super::context::Search;
use super::descent::Descent;
use super::path::{Ending, Path, State};
use super::pricing::Pricing;
use super::{bulk, refit};
use crate::fitness::Goal;
use crate::moves::Move;

struct Budget<'a> {
    search: &'a Search<'a>,
    tolerance: f64,
}

pub(super) fn spend(search: &Search, mut path: Path, tolerance: f64) -> (Path, Ending) {
    let budget = Budget { search, tolerance };
    bulk::cut(search, &mut path, tolerance);
    let path = budget.reconsider(budget.descent(path).descend());
    if search.settings.refit {
        budget.refit(path)
    } else {
        (path, Ending::Exhausted)
    }
}

impl<'a> Budget<'a> {
    fn descent(&self, path: Path) -> Descent<'a> {
        let Self { search, tolerance } = *self;
        Descent {
            search,
            path,
            pricing: Pricing {
                heuristics: search.heuristics,
                tolerance,
                seed: search.seed,
            },
            refits: false,
            barred: None,
            effort_limit: u64::MAX,
        }
    }

    /// The steps that spent most may have blocked cheaper ones. Tries doing without each.
    fn reconsider(&self, mut best: Path) -> Path {
        let (search, heuristics) = (self.search, self.search.heuristics);
        let limit = search.effort() + heuristics.doubt_effort;
        let mut doubted = Vec::new();
        while search.effort() < limit
            && !search.is_stopped()
            && doubted.len() < heuristics.doubted_steps
            && let Some((step, candidate)) = self.dearest_step(&best, &doubted)
        {
            tracing::debug!("going back to step {step}, to do without the move after it");
            doubted.push(candidate.clone());
            let descent = Descent {
                barred: Some(candidate),
                effort_limit: 2 * limit,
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
        let spent =
            |step: usize| path.after(step + 1).score.error() - path.after(step).score.error();
        let is_open = |step: &usize| matches!(&path.steps[*step].moves[..], [only] if !doubted.contains(only));
        let least = self.search.heuristics.doubted_from * self.tolerance;
        let steps = (path.fixed..path.len())
            .filter(is_open)
            .filter(|step| spent(*step) > least);
        let step = steps.max_by(|a, b| spent(*a).total_cmp(&spent(*b)))?;
        Some((step, path.steps[step].moves[0].clone()))
    }

    fn refit(&self, mut path: Path) -> (Path, Ending) {
        let search = self.search;
        let effort_limit = search.effort() + search.heuristics.refit_effort;
        self.refit_last(&mut path);
        let path = Descent {
            refits: true,
            effort_limit,
            ..self.descent(path)
        }
        .descend();
        let is_out_of_effort = search.effort() > effort_limit;
        (
            path,
            if is_out_of_effort {
                Ending::OutOfEffort
            } else {
                Ending::Exhausted
            },
        )
    }

    /// Refits the last model as a step of its own, if that lowers its error.
    fn refit_last(&self, path: &mut Path) {
        let (search, now) = (self.search, path.last());
        if now.score.error() > search.heuristics.refit_first_from * self.tolerance
            && let Some(network) = refit::fit(search, &now.network, self.tolerance)
            && let Ok(score) = search.score(&network)
            && score.error() < now.score.error()
        {
            search.take(path, Vec::new(), State::new(network, score));
        }
    }
}
