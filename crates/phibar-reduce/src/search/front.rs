//! The trade between size and error: descents along a ladder of tolerances, and the models that they meet.

use super::context::Search;
use super::guard::Demands;
use super::path::{Path, State};
use super::settings::{Progress, Settings};
use super::settle::Run;
use super::{budget, history};
use crate::fitness::{Fitness, Goal};
use crate::moves::MoveKind;

/// The tolerances of the ladder.
pub const RUNGS: [f64; 9] = [0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5];
/// A rise in the error below this is the solver's noise.
const NOISE: f64 = 1e-5;
/// Refitting on one rung may take the effort of the run over this.
const REFIT_SHARE: u64 = 4;

/// The models that were met, each as the path to it. One that another beats is kept, since the
/// other may fail its verdict, or have more of what a size limit counts.
#[derive(Default)]
pub struct Archive(Vec<Path>);

impl Archive {
    /// The smallest first, and of equals that with the least error.
    pub fn by_size(&self) -> Vec<&Path> {
        let mut paths = self.by_error();
        paths.sort_by_key(|path| path.last().extent());
        paths
    }

    /// The least error first, and of equals the smallest.
    pub fn by_error(&self) -> Vec<&Path> {
        let mut paths = Vec::from_iter(&self.0);
        paths.sort_by_key(|path| path.last().rank());
        paths.sort_by(|a, b| a.error().total_cmp(&b.error()));
        paths
    }

    /// The models from that after `first` steps on, but none that the next step merely polishes.
    fn add(&mut self, path: &Path, first: usize) {
        let is_polished = |before: &State, after: &State| {
            (after.size.parameters, after.size.odes) == (before.size.parameters, before.size.odes)
                && after.score.error() <= before.score.error() + NOISE
        };
        let stays = |steps: &usize| {
            *steps == path.len() || !is_polished(path.after(*steps), path.after(steps + 1))
        };
        let kept = (first..=path.len()).filter(stays);
        self.0.extend(kept.map(|steps| path.truncated(steps)));
    }
}

impl FromIterator<Archive> for Archive {
    fn from_iter<I: IntoIterator<Item = Archive>>(archives: I) -> Self {
        Self(archives.into_iter().flat_map(|archive| archive.0).collect())
    }
}

/// The models of `run`, and those of a descent on each rung, from the smallest model so far that
/// is within it. `run` was made with the same arguments.
pub fn explore(
    run: &Run,
    fitness: &Fitness,
    demands: Demands,
    settings: &Settings,
    progress: &(dyn Fn(Progress) + Sync),
) -> Archive {
    let mut archive = Archive::default();
    let requested = run.path.requested().map_or(0, |path| path.len());
    archive.add(&run.path, requested);
    let mut search = Search::new(fitness, settings, run.seed, progress);
    let has_moves = settings.kinds.iter().any(|kind| *kind != MoveKind::EXACT);
    if !has_moves || run.obstacle.is_some() || search.is_stopped() {
        return archive;
    }
    // A run that ended with the original has not kept even its tidying.
    let mut start = run.path.truncated(run.path.fixed);
    if start.is_empty() {
        let Ok(tidied) = search.examine(start.last().network.tidied_until(|| search.is_stopped()))
        else {
            return archive;
        };
        start.push(Vec::new(), tidied);
        start.fixed = 1;
        history::write(&search, &mut start, 0);
        archive.0.push(start.clone());
    }
    // One guard serves all rungs, since each model's trials go by its own error.
    search.stand_guard(demands, &mut start);
    let rungs = ladder(fitness, &start);
    for rung in &rungs {
        search.fitness = rung;
        let descent = descend(&search, &archive, run.effort / REFIT_SHARE);
        // The words of a step are about the tolerance that was asked for.
        search.fitness = fitness;
        if let Some((mut path, known)) = descent {
            history::write(&search, &mut path, known);
            archive.add(&path, known + 1);
        }
    }
    archive
}

/// A fitness for each rung but that of the run itself, the tightest first.
fn ladder(fitness: &Fitness, path: &Path) -> Vec<Fitness> {
    let mut rungs: Vec<Fitness> = Vec::new();
    for tolerance in RUNGS.into_iter().rev() {
        if fitness.goal() != Goal::Within(tolerance) {
            // Calibration goes on from that of the rung above, if that was tighter than the run's.
            let is_tighter = |rung: &&Fitness| matches!((rung.goal(), fitness.goal()), (Goal::Within(own), Goal::Within(asked)) if own < asked);
            let above = rungs.last().filter(is_tighter).unwrap_or(fitness);
            rungs.push(above.within(tolerance, &path.after(0).network));
        }
    }
    rungs.reverse();
    rungs
}

/// The path of the descent on the search's rung, and how many of its steps were known.
fn descend(search: &Search, archive: &Archive, refit_effort: u64) -> Option<(Path, usize)> {
    let Goal::Within(tolerance) = search.fitness.goal() else {
        return None;
    };
    // Another rung may have scored it less exactly.
    let rescored = |path: &Path| {
        search.go_on().ok()?;
        let state = search.examine(path.last().network.clone()).ok()?;
        search.check(&state.score, 0.0).ok()?;
        let mut path = path.clone();
        path.restate(state);
        Some(path)
    };
    let mut within = archive.by_size();
    within.retain(|path| !path.is_empty() && path.error() <= tolerance);
    let start = within.into_iter().find_map(rescored)?;
    let known = start.len();
    tracing::debug!("the rung of {tolerance} starts after step {known}");
    Some((
        budget::spend_quickly(search, start, tolerance, refit_effort),
        known,
    ))
}
