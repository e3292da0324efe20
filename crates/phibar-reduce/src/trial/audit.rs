//! The audit: the three trials in CVODE, on draws that no search has seen.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fastrand::Rng;
use phibar_sim::{Accuracy, Engine};

use super::findings::Findings;
use super::panel::{LIMIT, Panel, Procedure, SPREAD};
use super::trials::{Trials, exact};
use crate::experiment::draws;
use crate::fitness::{Fitness, Rigour, Score, Unfit};
use crate::network::Network;

/// Draws are made in rounds of this many, so that a time limit costs only the last of them.
const ROUND: usize = 4;
/// So many draws settle the trial if all of them hold, or at most `HOPELESS` of them. Either is rare
/// for a model whose true share is near the limit.
const FEWEST: usize = 20;
const HOPELESS: usize = 6;
const MOST: usize = 60;
/// With fewer draws than this, a share says nothing.
const TOO_FEW: usize = 8;
/// A model may take this many steps for a draw, however few the original took.
const LEAST_STEPS: usize = 10_000;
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
            let afterwards = || {
                let gap =
                    self.afterwards(fitness, &compiled, (Engine::Cvode, &exact(fitness, stop)));
                // A run that was cut off would pass for a failure.
                gap.filter(|gap| gap.strain.is_finite() || !stop.load(Ordering::Relaxed))
            };
            let nearby = || self.audit_nearby(fitness, network, sitting);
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
    ) -> Result<Findings, Unfit> {
        let mut random = Rng::with_seed(seed ^ STREAM);
        let mut found = Findings::default();
        for _ in 0..MOST / ROUND {
            let procedure = Procedure {
                readout: fitness.study().readout.clone(),
                engine: Engine::Cvode,
                for_original: exact(fitness, stop),
                for_candidates: Accuracy {
                    max_steps: LEAST_STEPS,
                    ..exact(fitness, stop)
                },
                limit: LIMIT * self.tolerance,
            };
            let individuals = draws(&self.original, SPREAD, ROUND, &mut random);
            let panel = Panel::measure(fitness, &self.original, individuals, procedure)?;
            let strains = panel.strains(
                &network.model,
                &fitness.compile(network, &panel.individuals, &[])?,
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
            if drawn >= FEWEST && (holding == drawn || holding <= HOPELESS) {
                break;
            }
        }
        if found.draws.len() < TOO_FEW {
            found.draws.clear();
        }
        Ok(found)
    }
}
