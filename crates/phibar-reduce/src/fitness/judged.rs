//! The frame for fitnesses that compute their score from whole curves.

use std::borrow::Cow;

use phibar_expr::Binary;
use phibar_model::{Event, EventAssignment, Expr, Initial, Model, Symbol};
use phibar_sim::{Accuracy, Engine, Sweep};

use super::course::{Course, Curves};
use super::{
    Chart, Compiled, Fitness, Goal, Prober, Protocol, Reach, Rigour, Samples, Score, Setting, Unfit,
};

/// What a model did, for each observed variable.
pub(super) struct Observation<'a> {
    pub times: &'a [f64],
    pub curves: &'a [Vec<f64>],
    /// Empty unless the experiment asks for steady states.
    pub steady: &'a [f64],
}

pub(super) struct Experiment {
    pub observed: Vec<Symbol>,
    pub times: Vec<f64>,
    pub needs_steady: bool,
    pub stimulus: Option<Stimulus>,
}

/// A step in one input, after a wait.
pub(super) struct Stimulus {
    pub input: Symbol,
    pub from: f64,
    pub to: f64,
    pub time: f64,
    /// The last time before the step at which the curves are known.
    pub rest_at: f64,
}

impl Experiment {
    fn prepared<'a>(&self, model: &'a Model) -> Cow<'a, Model> {
        let mut model = Cow::Borrowed(model);
        if let Some(Stimulus {
            input,
            from,
            to,
            time,
            ..
        }) = self.stimulus
        {
            let (model, step) = (
                model.to_mut(),
                EventAssignment {
                    variable: input,
                    value: to.into(),
                },
            );
            model[input].initial = Initial::Value(from);
            model.events.push(Event::new(
                Expr::binary(Binary::Gt, Expr::time(), time.into()),
                vec![step],
            ));
        }
        model
    }

    fn steady_state(
        &self,
        compiled: &Compiled,
        engine: Engine,
        accuracy: &Accuracy,
    ) -> Result<Option<Sweep>, Unfit> {
        let system = &compiled.system;
        Ok(self
            .needs_steady
            .then(|| system.sweep(system.defaults(), &[Vec::new()], engine, accuracy))
            .transpose()?)
    }
}

fn steady_outputs(sweep: &Option<Sweep>) -> &[f64] {
    sweep.as_ref().map_or(&[], |sweep| &sweep.outputs()[0])
}

pub(super) trait Judge: Send + Sync {
    fn goal(&self) -> Goal;
    fn judge(&self, observation: &Observation) -> Result<Score, Unfit>;
}

pub(super) struct Judged<J> {
    experiment: Experiment,
    course: Course,
    judge: J,
}

impl<J: Judge> Judged<J> {
    /// `instruct` makes the judge from what the original does.
    pub fn new(
        original: &Model,
        experiment: Experiment,
        protocol: &Protocol,
        instruct: impl FnOnce(&Observation) -> Result<J, Unfit>,
    ) -> Result<Self, Unfit> {
        let model = experiment.prepared(original);
        let (mut course, curves) = Course::new(
            &model,
            &experiment.observed,
            experiment.times.clone(),
            protocol,
        )?;
        let sweep = experiment.steady_state(
            &course.compile(&model, &[])?,
            Engine::Cvode,
            &Accuracy::tight(),
        )?;
        let observe = |curves| Observation {
            times: &experiment.times,
            curves,
            steady: steady_outputs(&sweep),
        };
        let judge = instruct(&observe(&curves))?;
        let exact = judge.judge(&observe(&curves))?.merit;
        let noise = match judge.goal() {
            Goal::Within(tolerance) => 0.02 * tolerance,
            Goal::Highest { .. } => 2e-6 * exact.abs(),
        };
        let is_good_enough = |curves: &Curves| {
            let observation = Observation {
                times: &experiment.times,
                curves,
                steady: steady_outputs(&sweep),
            };
            judge
                .judge(&observation)
                .is_ok_and(|score| (score.merit - exact).abs() <= noise)
        };
        if protocol.rigour == Rigour::Verdict {
            course.calibrate(&model, is_good_enough)?;
        }
        Ok(Self {
            experiment,
            course,
            judge,
        })
    }
}

impl<J: Judge> Fitness for Judged<J> {
    fn goal(&self) -> Goal {
        self.judge.goal()
    }

    fn score(&self, model: &Model, rigour: Rigour) -> Result<Score, Unfit> {
        let model = self.experiment.prepared(model);
        let curves = self.course.run(&model, rigour)?;
        let sweep = match (self.experiment.needs_steady, rigour) {
            (false, _) => None,
            (true, Rigour::Search) => self.experiment.steady_state(
                &self.course.compile(&model, &[])?,
                Engine::Lanes,
                &self.course.accuracy,
            )?,
            (true, Rigour::Verdict) => self.experiment.steady_state(
                &self.course.compile(&model, &[])?,
                Engine::Cvode,
                &Accuracy::tight(),
            )?,
        };
        self.judge.judge(&Observation {
            times: &self.course.times,
            curves: &curves,
            steady: steady_outputs(&sweep),
        })
    }

    fn prober(
        &self,
        model: &Model,
        inputs: &[Symbol],
        reach: Reach,
    ) -> Result<Box<dyn Prober + '_>, Unfit> {
        let compiled = self
            .course
            .compile(&self.experiment.prepared(model), inputs)?;
        let sweep =
            self.experiment
                .steady_state(&compiled, Engine::Lanes, &self.course.accuracy)?;
        Ok(Box::new(Judging {
            fitness: self,
            compiled,
            sweep,
            accuracy: self.course.accuracy_for(reach),
        }))
    }

    fn chart(&self, model: &Model) -> Result<Chart, Unfit> {
        self.course.chart(&self.experiment.prepared(model))
    }

    fn samples(&self, model: &Model) -> Option<Samples> {
        self.course.samples(&self.experiment.prepared(model))
    }

    fn rest(&self, model: &Model) -> Option<Setting> {
        let samples = self.course.sample_at(
            &self.experiment.prepared(model),
            vec![self.experiment.stimulus.as_ref()?.rest_at],
        )?;
        Some(
            samples
                .curves
                .into_iter()
                .map(|(symbol, curve)| (symbol, curve[0]))
                .collect(),
        )
    }

    fn effort(&self) -> usize {
        self.course.steps
    }
}

struct Judging<'a, J> {
    fitness: &'a Judged<J>,
    compiled: Compiled,
    sweep: Option<Sweep>,
    accuracy: Accuracy,
}

impl<J: Judge> Prober for Judging<'_, J> {
    fn probe(&self, settings: &[Setting]) -> Vec<Option<Score>> {
        let (Judged { course, judge, .. }, system, jobs) = (
            self.fitness,
            &self.compiled.system,
            self.compiled.jobs(settings),
        );
        let steady: Vec<Option<Vec<f64>>> = match &self.sweep {
            Some(sweep) => system
                .probe_steady(&jobs, sweep, &course.accuracy)
                .into_iter()
                .map(|points| points.ok()?.pop())
                .collect(),
            None => vec![Some(Vec::new()); jobs.len()],
        };
        let runs = system
            .probe_curves(&jobs, &course.times, &self.accuracy)
            .into_iter()
            .zip(steady);
        let score = |(run, steady): (Result<phibar_sim::TimeCourse, _>, Option<Vec<f64>>)| {
            let curves = run
                .ok()
                .map(|run| run.curves)
                .filter(|curves| curves.iter().flatten().all(|value| value.is_finite()))?;
            judge
                .judge(&Observation {
                    times: &course.times,
                    curves: &curves,
                    steady: &steady?,
                })
                .ok()
        };
        runs.map(score).collect()
    }
}
