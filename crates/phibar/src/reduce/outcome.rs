//! The verified result of one search. What is scored is the SBML text, read back.

use phibar_reduce::fitness::{Goal, Rigour, Score, Unfit};
use phibar_reduce::search::{Path, Run, Settled, State, StepRecord};

use super::written::{Garbled, Written};
use crate::error::Cause;
use crate::plan::Plan;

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
    #[error("at tight solver tolerances its fitness falls to {0:.4}")]
    Falls(f64),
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
    pub written: Written,
    /// The file as it reads back, with its score and size.
    pub verified: State,
    /// How many steps the search took and the verdict did not confirm, and why the first failed.
    pub given_up: Option<(usize, Refuted)>,
}

impl Outcome {
    /// Steps back until the file holds. It is an error if not even the original's does.
    pub fn settle(plan: &Plan, mut run: Run) -> Result<Self, Refuted> {
        let logged = |path: &Path| {
            verify(plan, path)
                .inspect_err(|cause| tracing::debug!("the result is refuted: {cause}"))
        };
        let Settled {
            verdict: (mut steps, written, verified),
            given_up,
        } = run.settle(plan.fitness.goal(), logged)?;
        if let Some(last) = steps.last_mut() {
            last.fitness_after = verified.score.value;
            last.size = verified.size;
        }
        Ok(Self {
            run,
            steps,
            written,
            verified,
            given_up,
        })
    }
}

fn verify(plan: &Plan, path: &Path) -> Result<(Vec<StepRecord>, Written, State), Refuted> {
    let searched = path.last();
    let steps: Vec<StepRecord> = path
        .records()
        .into_iter()
        .map(|(record, _)| record)
        .collect();
    let written = Written::new(plan, &searched.network, &steps);
    let network = written.read_back(&searched.network)?;
    let score = plan.fitness.score(&network, Rigour::Verdict)?;
    if !steps.is_empty() {
        confirm(plan.fitness.goal(), &score, &searched.score)?;
    }
    Ok((steps, written, State::new(network, score)))
}

fn confirm(goal: Goal, verdict: &Score, searched: &Score) -> Result<(), Refuted> {
    let least_merit = searched.merit - SOLVER_DIFFERENCE * searched.merit.abs();
    match goal {
        Goal::Within(tolerance) if verdict.error() <= tolerance => Ok(()),
        Goal::Within(_) => Err(Refuted::TooFar(verdict.error())),
        Goal::Highest { .. } if !verdict.is_below_floor && verdict.merit >= least_merit => Ok(()),
        Goal::Highest { .. } => Err(Refuted::Falls(verdict.value)),
    }
}
