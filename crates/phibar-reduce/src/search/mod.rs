//! The search for a small model. It reports progress through a callback, and prints nothing.

mod budget;
mod bulk;
mod climb;
mod descent;
mod groups;
mod history;
mod pairs;
mod path;
mod probing;
mod refit;
mod request;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use phibar_model::Size;

pub use self::history::StepRecord;
pub use self::path::{Ending, Path, Run, State};
pub use self::request::Request;
use crate::fitness::{Fitness, Goal, Rigour, Score, Unfit};
use crate::{MoveKind, Network};

#[derive(Clone, Debug)]
pub struct Settings {
    /// The kinds of move to use. Tidying is always done.
    pub kinds: Vec<MoveKind>,
    /// Moves to take before any other.
    pub first: Vec<Request>,
    /// The paper's f.
    pub factor: f64,
    pub refit: bool,
    /// Ends the search, with the best model so far.
    pub stop: Arc<AtomicBool>,
}

impl Settings {
    /// The kinds of move that suit a goal. A phenotype at steady state would accept any
    /// quasi-steady state, and the model would lose its meaning.
    pub fn default_kinds(goal: Goal) -> Vec<MoveKind> {
        use MoveKind::{Equilibrium, Freeze, Lump, QuasiSteady, Symmetry};
        let unsuited: &[MoveKind] = match goal {
            Goal::Within(_) => &[Freeze, Symmetry],
            Goal::Highest { .. } => &[QuasiSteady, Equilibrium, Lump],
        };
        MoveKind::ALL
            .into_iter()
            .filter(|kind| !unsuited.contains(kind))
            .collect()
    }
}

/// The model that the search has just reached.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub steps: usize,
    pub size: Size,
    pub fitness: f64,
}

#[derive(Debug, thiserror::Error)]
pub enum SearchError {
    #[error(transparent)]
    Unfit(#[from] Unfit),
    #[error("the move `{0}` does not apply to this model")]
    Inapplicable(Request),
    #[error("the move `{request}` leaves {outcome}")]
    Unacceptable { request: Request, outcome: String },
}

/// One search. Seed 0 breaks ties in a fixed order, and any other seed in an order of its own.
pub fn run(
    original: &Network,
    fitness: &dyn Fitness,
    settings: &Settings,
    seed: u64,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Run, SearchError> {
    let search = Search {
        fitness,
        settings,
        seed,
        progress,
        effort: AtomicU64::new(0),
    };
    let score = match fitness.goal() {
        Goal::Within(_) => search
            .score(original)
            .unwrap_or_else(|| Score::of_error(0.0, Vec::new())),
        Goal::Highest { .. } => fitness
            .score(&original.model, Rigour::Search)
            .or_else(|_| fitness.score(&original.model, Rigour::Verdict))?,
    };
    let mut path = Path::new(State::new(original.clone(), score));
    let tidied = original.tidied();
    let (mut ending, mut obstacle) = (Ending::Exhausted, None);
    match search.try_score(&tidied) {
        Ok(score) if search.accepts(&score, path.last().score.merit) => {
            search.take(&mut path, Vec::new(), State::new(tidied, score));
            request::fulfil(&search, &mut path)?;
            (path, ending) = match fitness.goal() {
                _ if settings.kinds.iter().all(|kind| *kind == MoveKind::Exact) => (path, ending),
                Goal::Within(tolerance) => budget::spend(&search, path, tolerance),
                Goal::Highest { .. } => (climb::climb(&search, path), ending),
            };
        }
        Ok(_) => {
            obstacle =
                Some("its result depends on the solver, as in chaos or rounding noise".to_owned())
        }
        Err(unfit) => obstacle = Some(unfit.to_string()),
    }
    if search.is_stopped() {
        (ending, obstacle) = (Ending::Stopped, None);
    }
    Ok(Run {
        seed,
        path,
        ending,
        obstacle,
    })
}

/// Scores this close to the best so far are neutral. Measuring from the best keeps losses from adding up.
const NEUTRAL: f64 = 1e-3;
/// The search leaves this share of the tolerance for the difference between solvers.
const MARGIN: f64 = 0.01;

/// What all parts of one search share.
struct Search<'a> {
    fitness: &'a dyn Fitness,
    settings: &'a Settings,
    seed: u64,
    progress: &'a (dyn Fn(Progress) + Sync),
    /// Formula nodes times solver steps, summed over all probes so far.
    effort: AtomicU64,
}

impl Search<'_> {
    fn is_stopped(&self) -> bool {
        self.settings.stop.load(Ordering::Relaxed)
    }

    fn uses(&self, kind: MoveKind) -> bool {
        self.settings.kinds.contains(&kind)
    }

    fn effort(&self) -> u64 {
        self.effort.load(Ordering::Relaxed)
    }

    /// Meters one call to a prober. A lone probe leaves most lanes empty, and costs as much as several.
    fn charge(&self, network: &Network, probes: usize) {
        const OVERHEAD_PROBES: usize = 4;
        const OVERHEAD_NODES: usize = 40;
        let nodes = network
            .model
            .formulas()
            .map(|formula| formula.size())
            .sum::<usize>()
            + OVERHEAD_NODES;
        self.effort.fetch_add(
            ((probes + OVERHEAD_PROBES) * nodes * self.fitness.effort()) as u64,
            Ordering::Relaxed,
        );
    }

    fn try_score(&self, network: &Network) -> Result<Score, Unfit> {
        self.charge(network, 1);
        self.fitness.score(&network.model, Rigour::Search)
    }

    fn score(&self, network: &Network) -> Option<Score> {
        self.try_score(network).ok()
    }

    /// The accept test, given the best merit met so far.
    fn accepts(&self, score: &Score, best: f64) -> bool {
        match self.fitness.goal() {
            Goal::Within(tolerance) => score.error() <= (1.0 - MARGIN) * tolerance,
            Goal::Highest { floor, .. } => score.merit >= floor.max(best - NEUTRAL * best.abs()),
        }
    }

    fn take(&self, path: &mut Path, moves: Vec<crate::moves::Move>, state: State) {
        (self.progress)(Progress {
            steps: path.len() + 1,
            size: state.size,
            fitness: state.score.value,
        });
        path.push(moves, state);
    }
}
