//! Choosing among the models that the ladder of tolerances meets, and verifying those that are chosen.

use phibar_reduce::search::{self, Archive, Ending, Path, RUNGS, Run};
use phibar_report::percent;
use rayon::prelude::*;

use super::control::{Control, Progress};
use super::front::{self, FrontModel};
use super::outcome::{Examined, Outcome, Verifier};
use super::watch::Watch;
use crate::error::{Error, ErrorKind, Fault};
use crate::names::counted;
use crate::plan::SizeLimit;

/// So many models are verified for one rung, before it is left to the rung before.
const TRIES: usize = 3;

#[derive(Debug, thiserror::Error)]
#[error(
    "no model with {limit} was found{}; the smallest found has {} and {}, at an error of {}; {}",
    if *.was_stopped { " before the search was stopped" } else { "" },
    counted(.smallest.parameters, "parameter"),
    counted(.smallest.odes, "ODE"),
    percent(*.error),
    if *.was_stopped { "allow more time, or a larger model" } else { "allow a larger model, observe less, or try --refit or --fidelity curves" },
)]
struct TooLarge {
    limit: SizeLimit,
    smallest: phibar_model::Size,
    error: f64,
    was_stopped: bool,
}

impl Fault for TooLarge {
    fn kind(&self) -> ErrorKind {
        if self.was_stopped {
            ErrorKind::Stopped
        } else {
            ErrorKind::InvalidSetting
        }
    }
}

pub(super) struct Ladder<'a> {
    pub verifier: Verifier<'a>,
    pub watch: &'a Watch<'a>,
    pub control: &'a Control,
}

impl Ladder<'_> {
    /// Goes on from the outcome of each run, which a size limit replaces. Gives the front, if the
    /// task has one, and a warning if that is incomplete.
    pub fn climb(
        &self,
        outcomes: &mut [Outcome],
    ) -> Result<(Vec<FrontModel>, Option<String>), Error> {
        let plan = self.verifier.plan;
        let top = RUNGS.into_iter().fold(plan.settings.tolerance, f64::max);
        let loosest = plan.fitness.within(top, &plan.network);
        let verifier = Verifier {
            fitness: &loosest,
            ..self.verifier
        };
        let explore = |(number, outcome): (usize, &Outcome)| self.explore(number, &outcome.run);
        let archives: Vec<Archive> = outcomes.iter().enumerate().map(explore).collect();
        let was_stopped = self.watch.has_stopped();

        if let Some(limit) = plan.limit {
            for (outcome, archive) in outcomes.iter_mut().zip(&archives) {
                let examiner = Examiner::new(verifier, &outcome.run, was_stopped);
                match examiner.nearest(archive, limit, outcome) {
                    Some(nearest) => *outcome = nearest,
                    None => outcome.run.ending = examiner.run.ending,
                }
            }
            refuse_unless_met(outcomes, limit, was_stopped)
                .map_err(|error| plan.model.error(error))?;
        }
        if !plan.settings.front {
            return Ok((Vec::new(), None));
        }
        // Trials that do not bind would only add a sentence to each model's notes.
        let verifier = Verifier {
            trials: self.verifier.binding_trials(),
            ..verifier
        };
        let result = &outcomes[Outcome::best(outcomes, plan)];
        let examiner = Examiner::new(verifier, &result.run, was_stopped);
        let others = examiner.smallest_at_each_rung(&archives.into_iter().collect(), result);
        let whole = others
            .iter()
            .chain([result])
            .filter(|outcome| !outcome.was_cut_short);
        let warning = "the reduction was stopped before the front was done, so it may lack models";
        let is_incomplete = was_stopped || verifier.is_out_of_time();
        Ok((
            front::models(whole),
            is_incomplete.then(|| warning.to_owned()),
        ))
    }

    fn explore(&self, number: usize, run: &Run) -> Archive {
        let plan = self.verifier.plan;
        let progress = |reached| {
            self.control
                .report(Progress::new(number + 1, plan, reached))
        };
        search::explore(
            run,
            &plan.fitness,
            self.verifier.demands(),
            &plan.search,
            &progress,
        )
    }
}

fn refuse_unless_met(
    outcomes: &[Outcome],
    limit: SizeLimit,
    was_stopped: bool,
) -> Result<(), TooLarge> {
    let states = outcomes.iter().map(|outcome| &outcome.verified);
    match states.min_by_key(|state| limit.excess(state.size)) {
        Some(state) if !limit.admits(state.size) => Err(TooLarge {
            limit,
            smallest: state.size,
            error: state.score.error(),
            was_stopped,
        }),
        _ => Ok(()),
    }
}

/// Verifies models of an archive as if each were the end of one run.
struct Examiner<'a> {
    verifier: Verifier<'a>,
    run: Run,
    requested: Option<Examined>,
}

impl<'a> Examiner<'a> {
    fn new(verifier: Verifier<'a>, run: &Run, was_stopped: bool) -> Self {
        let mut run = run.clone();
        if was_stopped {
            run.ending = Ending::Stopped;
        }
        Self {
            requested: verifier.requested(&run),
            run,
            verifier,
        }
    }

    fn certify(&self, path: &Path) -> Option<Outcome> {
        let run = self.run.ending_with(path.clone());
        let outcome = self.verifier.certify(run, self.requested.as_ref());
        let size = path.last().size;
        let log = |cause: &_| {
            tracing::debug!(
                "{} parameters and {} ODEs are refuted: {cause}",
                size.parameters,
                size.odes
            )
        };
        outcome.inspect_err(log).ok()
    }

    /// The model of least error within the limit. Failing that, the one that comes nearest to it.
    /// `None` if none that beats `known` could be verified.
    fn nearest(&self, archive: &Archive, limit: SizeLimit, known: &Outcome) -> Option<Outcome> {
        let excess = |path: &&Path| limit.excess(path.last().size);
        let mut paths = archive.by_error();
        paths.sort_by_key(excess);
        let (within, beyond) = paths.split_at(paths.partition_point(|path| excess(path) == 0));
        let verified = |paths: &[&Path], most: usize| {
            let mut outcomes =
                ever_further(paths.len()).filter_map(|place| self.certify(paths[place]));
            outcomes.find(|outcome| limit.excess(outcome.verified.size) <= most)
        };
        match limit.excess(known.verified.size) {
            0 => {
                let error = known.run.path.error();
                let better = within.partition_point(|path| path.error() < error);
                verified(&within[..better], 0)
            }
            most => verified(within, 0).or_else(|| verified(beyond, most - 1)),
        }
    }

    /// Besides `result`, which is verified already. Some may be beaten by others.
    fn smallest_at_each_rung(&self, archive: &Archive, result: &Outcome) -> Vec<Outcome> {
        let (mut untried, mut found) = (archive.by_size(), Vec::<Outcome>::new());
        for _ in 0..TRIES {
            let mut chosen: Vec<usize> = RUNGS
                .into_iter()
                .filter_map(|rung| {
                    let known = found
                        .iter()
                        .chain([result])
                        .map(|outcome| &outcome.verified);
                    let within = known.filter(|state| state.score.error() <= rung);
                    let to_beat = within
                        .map(|state| state.extent())
                        .min()
                        .unwrap_or(usize::MAX);
                    let place = untried.iter().position(|path| path.error() <= rung)?;
                    (untried[place].last().extent() < to_beat).then_some(place)
                })
                .collect();
            // A looser rung never has a larger model, so the places fall.
            chosen.dedup();
            let paths: Vec<&Path> = chosen
                .into_iter()
                .map(|place| untried.remove(place))
                .collect();
            found.par_extend(paths.par_iter().filter_map(|path| self.certify(path)));
        }
        found
    }
}

/// The places 0, 1, 2, 4, 8 and so on, and the last. Models that lie close tend to fail alike.
fn ever_further(count: usize) -> impl Iterator<Item = usize> {
    (0..count).filter(move |place| *place == 0 || place.is_power_of_two() || place + 1 == count)
}
