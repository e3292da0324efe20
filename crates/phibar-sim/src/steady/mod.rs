//! Steady states: those that can be trusted, and those that are fast.

mod continuation;
mod newton;
mod polish;
mod stability;

use phibar_model::Symbol;

use self::polish::Rest;
use crate::compile::{Program, Readout};
use crate::engine::Engine;
use crate::lanes::{CHUNK, Lanes};
use crate::record::{Recorder, Task};
use crate::run::Run;
use crate::{Accuracy, Failure, Kernel, SteadyFailure, SteadyStage};

/// How long to integrate. A longer horizon is tried where one was not enough.
const SHORT_HORIZON: f64 = 1e5;
const HORIZON: f64 = 1e8;
const LONGEST_HORIZON: f64 = 1e12;
/// No first step passes this time. One that suited the horizon could damp a growing mode unseen.
const EARLY: f64 = 1e-6;

/// An oscillation never settles, and would use up any allowance.
fn most_steps(engine: Engine) -> usize {
    match engine {
        Engine::Lanes => 4000,
        Engine::Cvode => 100_000,
    }
}

/// A checked steady state at each of several points.
#[derive(Clone, Debug)]
pub struct Sweep {
    points: Vec<Vec<(usize, f64)>>,
    /// What each state is, in ascending order.
    symbols: Vec<Symbol>,
    /// By point, then by state.
    states: Vec<Vec<f64>>,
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

    fn check(&self, inputs: &[f64], points: &[Vec<(usize, f64)>]) -> Result<(), SteadyFailure> {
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
    fn settle(&self, jobs: &[Vec<f64>], engine: Engine) -> Vec<Result<Rest<'_>, SteadyStage>> {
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
                match self
                    .settle_by(horizon, std::slice::from_ref(job), engine)
                    .remove(0)
                {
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
            Engine::Lanes => self.program,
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

fn laid_over(inputs: &[f64], point: &[(usize, f64)]) -> Vec<f64> {
    let mut job = inputs.to_vec();
    point.iter().for_each(|&(input, value)| job[input] = value);
    job
}

/// Where an integration has ended.
struct End {
    time: f64,
    states: Vec<f64>,
    /// The variables that only events change.
    held: Vec<f64>,
    peaks: Vec<f64>,
}

struct FinalValues;

impl Recorder for FinalValues {
    type Record = End;

    fn record(&mut self, _output: usize, _first: usize, _count: usize, _values: Lanes<CHUNK>) {}

    fn finish(&mut self, run: &Run) -> Result<End, Failure> {
        let held = run
            .program
            .held
            .iter()
            .map(|(slot, _)| run.registers[*slot])
            .collect();
        Ok(End {
            time: run.time(),
            states: run.states().to_vec(),
            held,
            peaks: run.peaks.clone(),
        })
    }
}
