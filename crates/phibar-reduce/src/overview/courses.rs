//! Any variables of a model, in the experiments of a task.

use phibar_model::Symbol;
use phibar_sim::Accuracy;

use crate::curve::even_times;
use crate::experiment::{Apparatus, Experiment, Subject};
use crate::fitness::{Objective, Protocol};
use crate::network::Network;

/// The experiments that are run at once, which fill the widest lanes.
const TOGETHER: usize = 16;

pub(super) struct Courses {
    pub times: Vec<f64>,
    pub experiments: Vec<Experiment>,
    accuracy: Accuracy,
}

impl Courses {
    /// `None` for an objective without a horizon.
    pub fn new(objective: &dyn Objective, protocol: &Protocol, intervals: usize) -> Option<Self> {
        let (as_it_is, stimulus) = (Experiment::default(), objective.stimulus());
        let conditions = [&as_it_is].into_iter().chain(&protocol.conditions);
        Some(Self {
            times: even_times(objective.time()?, intervals),
            experiments: conditions.map(|each| each.with(&stimulus)).collect(),
            accuracy: Accuracy {
                relative: 1e-6,
                max_steps: 100_000,
                stop: Some(protocol.stop.clone()),
                ..Accuracy::probe()
            },
        })
    }

    /// The curves of `symbols` in one experiment after the other, or `None` where a run fails.
    pub fn of(
        &self,
        network: &Network,
        symbols: &[Symbol],
    ) -> Option<impl Iterator<Item = Option<Vec<Vec<f64>>>>> {
        let apparatus = Apparatus::new(network, &self.experiments, &[], &[], symbols).ok()?;
        let count = self.experiments.len();
        let run_from = move |first: usize| {
            let job = |experiment| apparatus.job(&[], Subject::nominal(experiment));
            let jobs: Vec<Vec<f64>> = (first..count.min(first + TOGETHER)).map(job).collect();
            apparatus
                .system
                .probe_curves(&jobs, &self.times, &self.accuracy)
        };
        let courses = (0..count).step_by(TOGETHER).flat_map(run_from);
        Some(courses.map(|course| Some(course.ok()?.curves)))
    }
}
