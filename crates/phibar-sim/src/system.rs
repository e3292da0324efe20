//! A compiled model, and everything that can be computed from it.

use std::sync::{Arc, OnceLock};

use phibar_model::{Expr, Initial, Model, Symbol};

use crate::compile::Program;
use crate::cvode::Cvode;
use crate::record::{Comparison, Curves, Recorder, Task};
use crate::steady::Steady;
use crate::{
    Accuracy, CompileError, Deviation, Engine, Failure, Kernel, SteadyFailure, Sweep, Target,
    TimeCourse,
};

/// A model as a function from inputs to outputs. It is immutable, so threads can share it.
///
/// The `probe_` methods run on the calling thread. Each result is independent of the other jobs.
pub struct System {
    program: Program,
    defaults: Vec<f64>,
    inputs: Vec<Symbol>,
    outputs: Vec<Expr>,
    /// The program with the conservation laws in it, which only steady states need.
    with_laws: OnceLock<Program>,
    kernel: Option<Kernel>,
}

impl System {
    /// An input replaces its symbol's value at time 0, even an initial assignment, and all initial
    /// values that depend on it follow. Outputs are any formulas of the model's symbols.
    pub fn compile(
        model: &Model,
        inputs: &[Symbol],
        outputs: &[Expr],
    ) -> Result<System, CompileError> {
        if let Some(construct) = model.unsupported.first() {
            return Err(CompileError::Unsupported(construct.clone()));
        }
        let program = Program::compile(&Arc::new(model.clone()), inputs, outputs, &[])?;
        let plain = |&input: &Symbol| {
            if let Initial::Value(value) = model[input].initial {
                Some(value)
            } else {
                None
            }
        };
        let defaults = match inputs.iter().map(plain).collect() {
            Some(defaults) => defaults,
            None => model
                .initial_values()
                .map(|values| inputs.iter().map(|&input| values[input]).collect())?,
        };
        let (inputs, outputs) = (inputs.to_vec(), outputs.to_vec());
        Ok(Self {
            program,
            defaults,
            inputs,
            outputs,
            with_laws: OnceLock::new(),
            kernel: None,
        })
    }

    /// Fixes the kernel, which is otherwise the fastest for each batch. It changes no result.
    pub fn with_kernel(self, kernel: Kernel) -> Self {
        Self {
            kernel: Some(kernel),
            ..self
        }
    }

    /// The model's own values of the inputs; NaN where it has none.
    pub fn defaults(&self) -> &[f64] {
        &self.defaults
    }

    /// Integrates from time 0 with CVODE. `times` ascend, and need not be even. An output at the
    /// time of an event has its value after the event.
    pub fn simulate(
        &self,
        inputs: &[f64],
        times: &[f64],
        accuracy: &Accuracy,
    ) -> Result<TimeCourse, Failure> {
        let task = Task {
            times,
            accuracy,
            recorder: || Curves::new(self.program.outputs.len(), times.len()),
        };
        task.check()?;
        Cvode::new(&self.program).run(inputs, &task)
    }

    /// The time course of each job, which is a list of inputs.
    pub fn probe_curves(
        &self,
        jobs: &[Vec<f64>],
        times: &[f64],
        accuracy: &Accuracy,
    ) -> Vec<Result<TimeCourse, Failure>> {
        self.probe(
            jobs,
            &Task {
                times,
                accuracy,
                recorder: || Curves::new(self.program.outputs.len(), times.len()),
            },
        )
    }

    /// How far the outputs of each job lie from the target.
    pub fn probe_errors(
        &self,
        jobs: &[Vec<f64>],
        target: &Target,
        accuracy: &Accuracy,
    ) -> Vec<Result<Deviation, Failure>> {
        if let Err(failure) = target.check(self.program.outputs.len()) {
            return vec![Err(failure); jobs.len()];
        }
        // A curve that is zero throughout has a scale of zero, and is met only by zeros.
        let weights: Vec<f64> = target
            .scales
            .iter()
            .map(|scale| scale.recip().min(f64::MAX))
            .collect();
        self.probe(
            jobs,
            &Task {
                times: &target.times,
                accuracy,
                recorder: || Comparison::new(target, &weights),
            },
        )
    }

    /// The steady state that integration from the initial values reaches at each point, polished by
    /// Newton's method and checked to be isolated, stable and non-negative.
    ///
    /// A point lists changes to `inputs`, each as the index of an input and its value.
    pub fn sweep(
        &self,
        inputs: &[f64],
        points: &[Vec<(usize, f64)>],
        engine: Engine,
        accuracy: &Accuracy,
    ) -> Result<Sweep, SteadyFailure> {
        self.steady(accuracy).sweep(inputs, points, engine)
    }

    /// The steady outputs of each job at the points of the sweep, by point and then by output.
    ///
    /// This starts from the sweep's states and tests stability only cheaply. Where a model has several
    /// steady states, it may find one that integration would not reach.
    pub fn probe_steady(
        &self,
        jobs: &[Vec<f64>],
        sweep: &Sweep,
        accuracy: &Accuracy,
    ) -> Vec<Result<Vec<Vec<f64>>, SteadyFailure>> {
        self.steady(accuracy).probe(jobs, sweep)
    }

    fn probe<R: Recorder>(
        &self,
        jobs: &[Vec<f64>],
        task: &Task<impl Fn() -> R>,
    ) -> Vec<Result<R::Record, Failure>> {
        match task.check() {
            Ok(()) => crate::lanes::run(&self.program, jobs, task, self.kernel),
            Err(failure) => jobs.iter().map(|_| Err(failure.clone())).collect(),
        }
    }

    fn steady<'a>(&'a self, accuracy: &'a Accuracy) -> Steady<'a> {
        let program = self.with_laws.get_or_init(|| {
            let model = &self.program.model;
            Program::compile(
                model,
                &self.inputs,
                &self.outputs,
                &model.conservation_laws(),
            )
            .expect("laws use only values that the balances of their species already needed")
        });
        Steady {
            program,
            without_laws: &self.program,
            accuracy,
            kernel: self.kernel,
        }
    }
}
