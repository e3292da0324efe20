//! The search for a small model. It knows no kind of fitness, and prints nothing: progress goes to
//! a callback, and each move that it tries to `tracing`.

mod budget;
mod bulk;
mod climb;
mod consequences;
mod context;
mod descent;
mod groups;
mod guard;
mod heuristics;
mod history;
mod pairs;
mod path;
mod pricing;
mod probing;
mod record;
mod refit;
mod rejection;
mod request;
mod screen;
mod settings;
mod settle;

use self::context::Search;
use self::guard::Breadth;
pub use self::guard::Demands;
pub use self::heuristics::Heuristics;
pub use self::path::{Ending, Path, State};
pub use self::record::StepRecord;
pub use self::rejection::Rejection;
pub use self::request::RequestError;
pub use self::settings::{Progress, Request, Settings};
pub use self::settle::{Run, Settled};
use crate::fitness::{Fitness, Goal, Score, Unfit};
use crate::moves::MoveKind;
use crate::network::Network;

#[derive(Debug, thiserror::Error)]
pub enum SearchError {
    #[error(transparent)]
    Unfit(#[from] Unfit),
    #[error(transparent)]
    Request(#[from] RequestError),
}

/// One search. Seed 0 breaks ties in a fixed order, and any other seed in an order of its own.
pub fn run(
    original: &Network,
    fitness: &Fitness,
    demands: Demands,
    settings: &Settings,
    seed: u64,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Run, SearchError> {
    let mut search = Search::new(fitness, settings, seed, progress);
    let score = match (search.score(original), fitness.goal()) {
        (Ok(score), _) => score,
        (Err(_), Goal::Within(_)) => Score::of_error(0.0, Vec::new()),
        (Err(_), Goal::Highest { .. }) => fitness.original_score()?,
    };
    let tidied = original.tidied_until(|| search.is_stopped());
    let tidied = search
        .go_on()
        .and_then(|()| search.admit(tidied, score.merit));
    let mut run = Run {
        seed,
        path: Path::new(State::new(original.clone(), score)),
        ending: Ending::Exhausted,
        obstacle: None,
    };
    match tidied {
        Ok(state) => {
            search.take(&mut run.path, Vec::new(), state);
            request::fulfil(&search, &mut run.path)?;
            if demands.trials.is_some() || demands.population.is_some() {
                stand_guard(&mut search, demands, &mut run.path);
            }
            if settings.kinds.iter().any(|kind| *kind != MoveKind::EXACT) {
                match fitness.goal() {
                    Goal::Within(tolerance) => {
                        (run.path, run.ending) = budget::spend(&mut search, run.path, tolerance)
                    }
                    Goal::Highest { .. } => run.path = climb::climb(&search, run.path),
                }
            }
        }
        Err(rejection) => run.obstacle = Some(rejection),
    }
    if search.is_stopped() {
        run.ending = Ending::Stopped;
        run.obstacle = None;
    }
    history::write(&search, &mut run.path);
    let tally = fitness.tally();
    tracing::debug!(
        "{} candidates took {} compilations",
        tally.candidates,
        tally.compilations
    );
    Ok(run)
}

/// From here on, moves must meet the demands. What the steps so far have strained, at the user's
/// request or by the solver's noise, may stay so.
fn stand_guard<'a>(search: &mut Search<'a>, demands: Demands<'a>, path: &mut Path) {
    let fitness = search.fitness;
    let Some(mut guard) = search.new_guard(demands, &path.after(0).network, Breadth::Narrow) else {
        return;
    };
    if let Ok(state) = guard.tolerate(fitness, path.last().network.clone()) {
        path.restate(state);
    }
    search.guard = Some(guard);
}
