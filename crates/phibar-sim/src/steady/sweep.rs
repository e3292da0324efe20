//! Steady states that can be trusted: integrated to, polished, and checked.

use phibar_model::Symbol;

use super::end::FinalValues;
use super::horizons::{HORIZON, LONGEST_HORIZON, SHORT_HORIZON};
use super::polish::Rest;
use crate::accuracy::Accuracy;
use crate::engine::Engine;
use crate::failure::{Failure, SteadyFailure, SteadyStage};
use crate::program::Program;
use crate::readout::Readout;
use crate::record::Task;
use crate::vector::Kernel;

/// No first step passes this time. One that suited the horizon could damp a growing mode unseen.
const EARLY: f64 = 1e-6;

/// An oscillation never settles, and would use up any allowance.
fn most_steps(engine: Engine) -> usize {
    match engine {
        Engine::Lanes | Engine::LanesInStep => 4000,
        Engine::Cvode => 100_000,
    }
}

/// A checked steady state at each of several points.
#[derive(Clone, Debug)]
pub struct Sweep {
    pub(super) points: Vec<Vec<(usize, f64)>>,
    /// What each state is, in ascending order.
    pub(super) symbols: Vec<Symbol>,
    /// By point, then by state.
    pub(super) states: Vec<Vec<f64>>,
    outputs: Vec<Vec<f64>>,
    slowest_rate: f64,
}

impl Sweep {
    /// By point, then by output.
    pub fn outputs(&self) -> &[Vec<f64>] {
        &self.outputs
    }

    /// The least decay rate of any mode at any point; infinite for a model without ODEs.
    pub fn slowest_rate(&self) -> f64 {
        self.slowest_rate
    }
}

pub(crate) struct Steady<'a> {
    /// Has the conservation laws in place of the balances that they make redundant.
    pub program: &'a Program,
    /// What CVODE integrates, so that a final verdict rests on the model as it was written.
    pub without_laws: &'a Program,
    pub accuracy: &'a Accuracy,
    pub kernel: Option<Kernel>,
}

impl Steady<'_> {
    pub fn sweep(
        &self,
        inputs: &[f64],
        points: &[Vec<(usize, f64)>],
        engine: Engine,
    ) -> Result<Sweep, SteadyFailure> {
        self.check(inputs, points)?;
        let mut sweep = Sweep {
            points: points.to_vec(),
            symbols: self
                .program
                .states
                .iter()
                .map(|state| state.symbol)
                .collect(),
            states: Vec::new(),
            outputs: Vec::new(),
            slowest_rate: f64::INFINITY,
        };
        // The first failure ends the sweep, so little is done ahead of it.
        for batch in points.chunks(if engine == Engine::Lanes { 32 } else { 1 }) {
            let jobs: Vec<Vec<f64>> = batch.iter().map(|point| laid_over(inputs, point)).collect();
            for rest in self.settle(&jobs, engine) {
                let failure = |stage| SteadyFailure {
                    point: sweep.states.len(),
                    stage,
                };
                let rest = rest.map_err(failure)?;
                sweep.slowest_rate = sweep
                    .slowest_rate
                    .min(rest.slowest_rate().map_err(failure)?);
                sweep.outputs.push(rest.outputs());
                sweep.states.push(rest.states().to_vec());
            }
        }
        Ok(sweep)
    }

    pub(super) fn check(
        &self,
        inputs: &[f64],
        points: &[Vec<(usize, f64)>],
    ) -> Result<(), SteadyFailure> {
        let failure = |point, failure: Failure| SteadyFailure {
            point,
            stage: failure.into(),
        };
        self.accuracy.check().map_err(|cause| failure(0, cause))?;
        let fits = |point: &Vec<(usize, f64)>| {
            inputs.len() == self.program.inputs.len()
                && point.iter().all(|(input, _)| *input < inputs.len())
        };
        points
            .iter()
            .position(|point| !fits(point))
            .map_or(Ok(()), |point| Err(failure(point, Failure::BadShape)))
    }

    /// Integrates each job until it rests, and polishes that state.
    pub(super) fn settle(
        &self,
        jobs: &[Vec<f64>],
        engine: Engine,
    ) -> Vec<Result<Rest<'_>, SteadyStage>> {
        // Long after the rest, rounding along the conservation laws would make CVODE crawl.
        let may_end_early = engine == Engine::Cvode && self.program.is_autonomous();
        let horizons = [SHORT_HORIZON, HORIZON, LONGEST_HORIZON];
        let horizons = &horizons[usize::from(!may_end_early)..];
        let mut rests = self.settle_by(horizons[0], jobs, engine);
        for (rest, job) in rests.iter_mut().zip(jobs) {
            for &horizon in &horizons[1..] {
                if !matches!(
                    rest,
                    Err(SteadyStage::Unsettled { .. } | SteadyStage::NotIsolated)
                ) {
                    break;
                }
                let mut again = self.settle_by(horizon, std::slice::from_ref(job), engine);
                match again.remove(0) {
                    Err(SteadyStage::Integration(failure)) if failure != Failure::Stopped => break,
                    later => *rest = later,
                }
            }
            if rest.is_err() {
                break;
            }
        }
        rests
    }

    fn settle_by(
        &self,
        horizon: f64,
        jobs: &[Vec<f64>],
        engine: Engine,
    ) -> Vec<Result<Rest<'_>, SteadyStage>> {
        let max_steps = self.accuracy.max_steps.min(most_steps(engine));
        let accuracy = Accuracy {
            max_steps,
            ..self.accuracy.clone()
        };
        let task = Task {
            times: &[EARLY, horizon],
            accuracy: &accuracy,
            sampled: Readout::default(),
            enveloped: Readout::default(),
        };
        let program = match engine {
            Engine::Lanes | Engine::LanesInStep => self.program,
            Engine::Cvode => self.without_laws,
        };
        let jobs: Vec<&[f64]> = jobs.iter().map(Vec::as_slice).collect();
        let ends = engine.run(program, self.kernel, &task, &jobs, |_| FinalValues);
        ends.into_iter()
            .zip(jobs)
            .map(|(end, job)| Rest::near(self.program, job, &end?))
            .collect()
    }
}

pub(super) fn laid_over(inputs: &[f64], point: &[(usize, f64)]) -> Vec<f64> {
    let mut job = inputs.to_vec();
    point.iter().for_each(|&(input, value)| job[input] = value);
    job
}
