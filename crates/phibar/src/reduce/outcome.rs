//! The verified result of one search. What is scored and audited is the SBML text, read back.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use phibar_reduce::fitness::{Goal, Rigour, Score, Unfit};
use phibar_reduce::population::Census;
use phibar_reduce::search::{Demands, Path, Run, Settled, State, StepRecord};
use phibar_reduce::trial::{Allowance, Findings, Sitting, Trial, Trials};
use phibar_reduce::{Fitness, Network};
use phibar_report::percent;
use phibar_report::summary::Audit;

use super::audit::Auditor;
use super::written::{Garbled, Written};
use super::{population, remarks};
use crate::error::Cause;
use crate::plan::{Cohort, Plan};
use crate::task::Fidelity;

/// A phenotype may differ by this share between the search's solver and CVODE.
const SOLVER_DIFFERENCE: f64 = 5e-3;

/// Why the verdict did not confirm a model that the search had accepted.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Refuted {
    #[error(transparent)]
    Garbled(#[from] Garbled),
    #[error("at tight solver tolerances it has no score: {0}")]
    Unfit(#[from] Unfit),
    #[error("at tight solver tolerances its error is {0:.4}")]
    TooFar(f64),
    #[error("at tight solver tolerances its curves are off by {0:.4} between two samples")]
    HidesBetween(f64),
    #[error("at tight solver tolerances its fitness falls to {0:.4}")]
    Falls(f64),
    #[error("it fails the audit's trial `{}`", .0.name())]
    Fails(Trial),
    #[error("there was no time to verify it; allow more with --time-limit")]
    OutOfTime,
    #[error("it holds for only {} of the population", percent(*.0))]
    Population(f64),
}

impl From<Refuted> for Cause {
    /// For the original, which only has to have a score.
    fn from(refuted: Refuted) -> Self {
        match refuted {
            Refuted::Unfit(unfit) => unfit.into(),
            other => Cause::NotWritable(other.to_string()),
        }
    }
}

pub(crate) struct Outcome {
    pub run: Run,
    pub steps: Vec<StepRecord>,
    /// The last model of the run, starting where its file does.
    pub result: Network,
    pub written: Written,
    /// The file as it reads back, with its score and size.
    pub verified: State,

    /// What its notes say that it is within.
    pub claim: f64,
    /// How many steps the search took and the verdict did not confirm, and why the first failed.
    pub given_up: Option<(usize, Refuted)>,
    pub audit: Option<Audit>,
    pub census: Option<Census>,
    /// Whether its trials or its census may have lacked time.
    pub was_cut_short: bool,
    /// About trials that were left out, or that requested moves fail.
    pub warnings: Vec<String>,
}

impl Outcome {
    /// The error that it may have at other values.
    pub fn validity_tolerance(&self, plan: &Plan) -> f64 {
        self.claim.max(plan.settings.tolerance)
    }

    /// The place of the best of `outcomes`. The first of equals wins.
    pub fn best(outcomes: &[Outcome], plan: &Plan) -> usize {
        let better = |best: usize, next: usize| {
            if outcomes[next].beats(&outcomes[best], plan) {
                next
            } else {
                best
            }
        };
        (0..outcomes.len()).fold(0, better)
    }

    /// Whether this is the better result. Where the trials bind, one that passed its audit comes first.
    /// Under a size limit, the error counts in place of the size.
    fn beats(&self, other: &Outcome, plan: &Plan) -> bool {
        let fits = |outcome: &Outcome| {
            plan.limit
                .is_some_and(|limit| limit.admits(outcome.verified.size))
        };
        if fits(self) != fits(other) {
            return fits(self);
        }
        let holds = |outcome: &Outcome| outcome.audit.as_ref().is_some_and(|audit| audit.holds);
        if plan.settings.fidelity == Some(Fidelity::Mechanism) && holds(self) != holds(other) {
            return holds(self);
        }
        if fits(self) {
            return self.verified.score.error() < other.verified.score.error();
        }
        self.verified.beats(&other.verified, plan.fitness.goal())
    }
}

/// A model's file, as the verdict found it.
pub(super) struct Examined {
    state: State,
    /// The model that was searched, starting where its file does.
    result: Network,
    census: Option<Census>,
}

impl Examined {
    fn share(&self) -> Option<f64> {
        self.census.as_ref()?.share()
    }
}

/// What the results of a plan's searches are held to.
#[derive(Clone, Copy)]
pub(super) struct Verifier<'a> {
    pub plan: &'a Plan,
    /// The plan's, or for the models of a front one that allows any of their errors.
    pub fitness: &'a Fitness,
    pub trials: Option<&'a Trials>,
    /// Ends the audit's trials, but not the verdict on the score.
    pub out_of_time: &'a Arc<AtomicBool>,
}

impl Verifier<'_> {
    /// The trials that a result must pass.
    pub fn binding_trials(&self) -> Option<&Trials> {
        self.trials
            .filter(|_| self.plan.settings.fidelity == Some(Fidelity::Mechanism))
    }

    pub fn is_out_of_time(&self) -> bool {
        self.out_of_time.load(Ordering::Relaxed)
    }

    /// All that a search must see to, beyond the tolerance.
    pub fn demands(&self) -> Demands<'_> {
        Demands {
            trials: self.binding_trials(),
            population: self.plan.cohort.as_ref().map(|cohort| &cohort.population),
        }
    }

    /// Steps back until the file holds. It is an error if not even the original's does.
    pub fn settle(&self, mut run: Run) -> Result<Outcome, Refuted> {
        let seed = run.seed;
        let requested = self.requested(&run);
        let logged = |path: &Path| {
            let verdict = self.verify(path, seed, requested.as_ref());
            verdict.inspect_err(|cause| tracing::debug!("the result is refuted: {cause}"))
        };
        let Settled { verdict, given_up } = run.settle(self.fitness.goal(), logged)?;
        let outcome = self.conclude(run, verdict, requested.as_ref(), self.plan.limit.is_none())?;
        Ok(Outcome {
            given_up,
            ..outcome
        })
    }

    /// The last model of `run` or none, whose notes claim its own error rather than the tolerance.
    pub fn certify(&self, run: Run, requested: Option<&Examined>) -> Result<Outcome, Refuted> {
        let examined = self.verify(&run.path, run.seed, requested)?;
        self.conclude(run, examined, requested, false)
    }

    fn conclude(
        &self,
        run: Run,
        examined: Examined,
        requested: Option<&Examined>,
        claims_tolerance: bool,
    ) -> Result<Outcome, Refuted> {
        let plan = self.plan;
        let Examined {
            state: verified,
            result,
            census,
        } = examined;
        let tolerance = self.fitness.tolerance_for(&verified.score);
        let claim = if claims_tolerance {
            tolerance
        } else {
            remarks::rounded_up(verified.score.error())
        };
        let mut steps: Vec<StepRecord> = run
            .path
            .records()
            .into_iter()
            .map(|(record, _)| record)
            .collect();
        let aliases = &plan.aliases;
        for step in &mut steps {
            step.description = aliases.apply(&step.description);
        }
        if let Some(last) = steps.last_mut() {
            last.fitness_after = verified.score.value;
            last.size = verified.size;
        }
        let (audit, mut warnings) = self.audit(&verified.findings, tolerance, steps.is_empty());
        let failed = requested
            .iter()
            .flat_map(|requested| requested.state.findings.failed(&Allowance::PASSING));
        warnings.extend(
            failed
                .filter(|_| self.binding_trials().is_some())
                .map(remarks::about_failing_request),
        );
        let verdict = audit.as_ref().map(|audit| audit.verdict.as_str());
        let coverage = census
            .as_ref()
            .and_then(|census| population::sentence(plan, census));
        let verdict = [verdict, coverage.as_deref()]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(" ");

        let written = Written::new(
            plan,
            &result,
            &steps,
            claim,
            Some(verdict.as_str()).filter(|text| !text.is_empty()),
        );
        Ok(Outcome {
            run,
            result,
            census,
            steps,
            written,
            verified,
            claim,
            given_up: None,
            was_cut_short: self.is_out_of_time(),
            audit,
            warnings,
        })
    }

    /// The model after the moves that the user asked for, where more is asked of it than the tolerance.
    pub fn requested(&self, run: &Run) -> Option<Examined> {
        (self.binding_trials().is_some() || self.plan.cohort.is_some()).then_some(())?;
        self.examine(&run.path.requested()?, run.seed).ok()
    }

    /// No trial may be failed, or be worse than in the `requested` model.
    fn verify(
        &self,
        path: &Path,
        seed: u64,
        requested: Option<&Examined>,
    ) -> Result<Examined, Refuted> {
        let (seed, allowance) = match requested {
            // On the same draws the requested model passes its own test, and so is never taken back.
            Some(requested) => (
                seed,
                Allowance::PASSING.admitting(&requested.state.findings),
            ),
            // Draws that have refuted a model have been seen, so each model gets its own.
            None => (seed.rotate_left(32) ^ path.len() as u64, Allowance::PASSING),
        };
        let examined = self.examine(path, seed)?;
        let failed = examined.state.findings.failed(&allowance).next();
        if let Some(trial) = failed.filter(|_| self.binding_trials().is_some()) {
            return Err(Refuted::Fails(trial));
        }
        let needed = requested
            .and_then(Examined::share)
            .unwrap_or(1.0)
            .min(self.plan.settings.share);
        match examined.share() {
            Some(share) if share < needed && !path.is_empty() => Err(Refuted::Population(share)),
            _ => Ok(examined),
        }
    }

    /// The file of the path's last model, with its confirmed score and its audit.
    fn examine(&self, path: &Path, seed: u64) -> Result<Examined, Refuted> {
        let is_abandoned = || self.plan.protocol.abandon.load(Ordering::Relaxed);
        if !is_abandoned() {
            match self.examine_file(path, seed) {
                Err(Refuted::Unfit(_)) if is_abandoned() => {}
                examined => return examined,
            }
        }
        if !path.is_empty() {
            return Err(Refuted::OutOfTime);
        }
        // The original needs no verdict to be the original.
        let state = State::new(
            self.plan.network.clone(),
            self.plan.fitness.original_score()?,
        );
        Ok(Examined {
            state,
            result: self.plan.original_at_start(),
            census: None,
        })
    }

    fn examine_file(&self, path: &Path, seed: u64) -> Result<Examined, Refuted> {
        let (fitness, searched) = (self.fitness, path.last());
        let read_back = |network: &Network| Written::bare(self.plan, network).read_back(network);
        // An individual comes to its own rest, so this still has the start that its totals follow from.
        let network = read_back(&searched.network)?;
        let confirm = |score: &Score| confirm(fitness, score, &searched.score);
        let sitting = Sitting {
            seed,
            stop: self.out_of_time,
        };
        let (score, findings) = match self.trials.filter(|_| !path.is_empty()) {
            Some(trials) => {
                trials.audit(fitness, &network, sitting, |score| confirm(score).is_ok())?
            }
            None => (
                fitness.score(&network, Rigour::Verdict)?,
                Findings::default(),
            ),
        };
        if !path.is_empty() {
            confirm(&score)?;
        }
        let count = |cohort: &Cohort| {
            cohort
                .population
                .census(fitness, &network, fitness.tolerance_for(&score), sitting)
        };
        let census = self.plan.cohort.as_ref().map(count).transpose()?;
        let mut state = State {
            findings,
            ..State::new(network, score)
        };
        let result = if path.is_empty() {
            self.plan.original_at_start()
        } else {
            self.plan.at_start(&searched.network)?
        };
        if self.plan.protocol.rests {
            let rested = read_back(&result)?;
            (state.score, state.size) = (fitness.score(&rested, Rigour::Verdict)?, rested.size());
            if !path.is_empty() {
                confirm(&state.score)?;
            }
        }
        Ok(Examined {
            state,
            result,
            census,
        })
    }

    fn audit(
        &self,
        findings: &Findings,
        tolerance: f64,
        is_original: bool,
    ) -> (Option<Audit>, Vec<String>) {
        match self.trials {
            None => (None, Vec::new()),
            Some(_) if is_original => (Some(Auditor::of_original()), Vec::new()),
            Some(trials) => {
                let was_cut_short = self.is_out_of_time();
                let auditor = Auditor {
                    plan: self.plan,
                    trials,
                    findings,
                    tolerance,
                    was_cut_short,
                };
                (Some(auditor.record()), auditor.warnings())
            }
        }
    }
}

fn confirm(fitness: &Fitness, verdict: &Score, searched: &Score) -> Result<(), Refuted> {
    let least_merit = searched.merit - SOLVER_DIFFERENCE * searched.merit.abs();
    match fitness.goal() {
        Goal::Within(tolerance) if verdict.error() > tolerance => {
            Err(Refuted::TooFar(verdict.error()))
        }
        Goal::Within(_) if fitness.hides_between(verdict) => {
            Err(Refuted::HidesBetween(verdict.between_samples))
        }
        Goal::Within(_) => Ok(()),
        Goal::Highest { .. } if !verdict.is_below_floor && verdict.merit >= least_merit => Ok(()),
        Goal::Highest { .. } => Err(Refuted::Falls(verdict.value)),
    }
}
