//! The audit: the three trials in CVODE, on draws that no search has seen.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fastrand::Rng;
use phibar_sim::{Accuracy, Engine};

use super::findings::{Findings, LEAST_SHARE};
use super::panel::{LIMIT, Panel, Procedure, SPREAD};
use super::trials::{Trials, exact};
use crate::experiment::draws;
use crate::fitness::{Fitness, LANES, Rigour, Score, Unfit};
use crate::network::Network;

/// Draws are made in rounds of this many, so that a time limit costs only the last of them.
const ROUND: usize = LANES;
/// Fewer draws settle nothing.
const FEWEST: usize = 16;
/// The draws settle the trial once their share is this many standard errors from the limit.
const CLEAR: f64 = 2.5;
const MOST: usize = 64;
/// With fewer draws than this, a share says nothing.
const TOO_FEW: usize = 8;
/// A model may take this many steps for a draw, however few the original took.
const LEAST_STEPS: usize = 10_000;
/// Or this many times the most steps that the original took for any.
const PATIENCE: usize = 8;
/// A draw may be off by two tolerances, so this is plenty.
const RELATIVE: f64 = 1e-6;
/// Keeps the audit's draws apart from those of any search.
const STREAM: u64 = 0x9e37_79b9_7f4a_7c15;

/// One audit.
#[derive(Clone, Copy)]
pub struct Sitting<'a> {
    /// Each has draws of its own.
    pub seed: u64,
    /// What is not done when this is set has no finding.
    pub stop: &'a Arc<AtomicBool>,
}

fn is_settled(holding: usize, drawn: usize) -> bool {
    let error = (LEAST_SHARE * (1.0 - LEAST_SHARE) / drawn as f64).sqrt();
    (holding as f64 / drawn as f64 - LEAST_SHARE).abs() >= CLEAR * error
}

impl Trials {
    /// The verdict's score of a model, and all that the trials find, if `is_worth` them.
    pub fn audit(
        &self,
        fitness: &Fitness,
        network: &Network,
        sitting @ Sitting { stop, .. }: Sitting,
        is_worth: impl FnOnce(&Score) -> bool,
    ) -> Result<(Score, Findings), Unfit> {
        let compiled = fitness.compile(network, &[], &[])?;
        let (score, survivors) =
            self.score_with_survivors(fitness, network, &compiled, Rigour::Verdict)?;
        let mut findings = Findings {
            survivors,
            ..Findings::default()
        };
        if is_worth(&score) {
            let tolerance = fitness.tolerance_for(&score);
            let afterwards = || {
                let gap = self.afterwards(
                    fitness,
                    &compiled,
                    (Engine::Cvode, &exact(fitness, stop)),
                    tolerance,
                );
                // A run that was cut off would pass for a failure.
                gap.filter(|gap| gap.strain.is_finite() || !stop.load(Ordering::Relaxed))
            };
            let nearby = || self.audit_nearby(fitness, network, sitting, tolerance);
            let (afterwards, nearby) = rayon::join(afterwards, nearby);
            findings = Findings {
                survivors,
                afterwards,
                ..nearby?
            };
        }
        Ok((score, findings))
    }

    fn audit_nearby(
        &self,
        fitness: &Fitness,
        network: &Network,
        Sitting { seed, stop }: Sitting,
        tolerance: f64,
    ) -> Result<Findings, Unfit> {
        let mut random = Rng::with_seed(seed ^ STREAM);
        let mut found = Findings::default();
        let reference = self.original.reference();
        for _ in 0..MOST / ROUND {
            let procedure = Procedure {
                readout: fitness.study().readout.clone(),
                for_original: fitness.solver_for_draws(exact(fitness, stop)),
                for_candidates: (
                    Engine::Cvode,
                    Accuracy {
                        relative: RELATIVE,
                        max_steps: LEAST_STEPS,
                        ..exact(fitness, stop)
                    },
                ),
                patience: PATIENCE,
                limit: LIMIT * tolerance,
            };
            let individuals = draws(&self.original, SPREAD, ROUND, &mut random);
            let panel = Panel::measure(fitness, &reference, individuals, procedure)?;
            let strains = panel.strains(
                &network.model,
                &fitness.compile(network, &panel.individuals, &[])?,
                1.0,
            );
            if stop.load(Ordering::Relaxed) {
                let has_enough = found.draws.len() >= FEWEST;
                return Ok(if has_enough {
                    found
                } else {
                    Findings::default()
                });
            }
            found.lost_draws += ROUND - strains.len();
            found.draws.extend(strains);
            let (drawn, holding) = (found.draws.len(), found.holding_draws());
            if drawn >= FEWEST && is_settled(holding, drawn) {
                break;
            }
        }
        if found.draws.len() < TOO_FEW {
            found.draws.clear();
        }
        Ok(found)
    }
}
