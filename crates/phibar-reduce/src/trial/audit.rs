//! The audit: the three trials in CVODE, on draws that no search has seen.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use fastrand::Rng;
use phibar_sim::{Accuracy, Engine};

use super::findings::Findings;
use super::panel::{Panel, Procedure, SPREAD};
use super::trials::{Trials, exact};
use crate::experiment::draws;
use crate::fitness::{Fitness, Rigour, Score, Unfit};
use crate::network::Network;

/// Draws are made in rounds of this many, so that a time limit costs only the last of them.
const ROUND: usize = 4;
/// So many draws settle the trial if all of them hold, or at most `HOPELESS` of them: at a true
/// share of 70%, each happens less than once in a thousand audits.
const FEWEST: usize = 20;
const HOPELESS: usize = 6;
const MOST: usize = 60;
/// With fewer draws than this, a share says nothing.
const TOO_FEW: usize = 8;
/// A model may take this many steps for a draw, however few the original took.
const LEAST_STEPS: usize = 10_000;
/// Keeps the audit's draws apart from those of any search.
const STREAM: u64 = 0x9e37_79b9_7f4a_7c15;

impl Trials {
    /// The verdict's score of a model, and all that the trials find, if `is_worth` them. Each `seed`
    /// has draws of its own. What is not done when `stop` is set has no finding.
    pub fn audit(
        &self,
        fitness: &Fitness,
        network: &Network,
        (seed, stop): (u64, &Arc<AtomicBool>),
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
            let nearby = || self.audit_nearby(fitness, network, seed, stop);
            let (afterwards, draws) = rayon::join(afterwards, nearby);
            findings.afterwards = afterwards;
            findings.draws = draws?;
        }
        Ok((score, findings))
    }

    fn audit_nearby(
        &self,
        fitness: &Fitness,
        network: &Network,
        seed: u64,
        stop: &Arc<AtomicBool>,
    ) -> Result<Vec<f64>, Unfit> {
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
                tolerance: self.tolerance,
            };
            let individuals = draws(&self.original, SPREAD, ROUND, &mut random);
            let panel = Panel::measure(fitness, &self.original, individuals, procedure)?;
            let strains = panel.strains(
                &network.model,
                &fitness.compile(network, &panel.individuals, &[])?,
            );
            if stop.load(Ordering::Relaxed) {
                break;
            }
            found.draws.extend(strains);
            let (drawn, holding) = (found.draws.len(), found.holding_draws());
            if drawn >= FEWEST && (holding == drawn || holding <= HOPELESS) {
                break;
            }
        }
        Ok(if found.draws.len() < TOO_FEW {
            Vec::new()
        } else {
            found.draws
        })
    }
}
