//! Any variables of a model, in the experiments of a task.

use phibar_model::Symbol;
use phibar_sim::{Accuracy, Engine};

use crate::curve::even_times;
use crate::experiment::{Apparatus, Experiment, Readout, Subject};
use crate::fitness::{Objective, Protocol};
use crate::network::Network;

/// The experiments that are run at once, which fill the widest lanes.
const TOGETHER: usize = 16;

pub(super) struct Courses {
    pub times: Vec<f64>,
    pub experiments: Vec<Experiment>,
    /// Says what must come to rest.
    readout: Readout,
    accuracy: Accuracy,
}

impl Courses {
    /// `None` for an objective without a horizon.
    pub fn new(objective: &dyn Objective, protocol: &Protocol, intervals: usize) -> Option<Self> {
        Some(Self {
            times: even_times(objective.time()?, intervals),
            experiments: protocol.experiments(objective),
            readout: Readout {
                observed: objective.observed(),
                ..Readout::default()
            },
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
        let design = (&self.experiments[..], &self.readout);
        let apparatus = Apparatus::new(network, design, &[], &[], symbols).ok()?;
        let count = self.experiments.len();
        let run_from = move |first: usize| {
            let subjects = (first..count.min(first + TOGETHER)).map(Subject::nominal);
            let jobs = apparatus.plain_jobs(subjects, (Engine::Lanes, &self.accuracy));
            apparatus
                .system
                .probe_curves(&jobs, &self.times, &self.accuracy)
        };
        let courses = (0..count).step_by(TOGETHER).flat_map(run_from);
        Some(courses.map(|course| Some(course.ok()?.curves.split_off(self.readout.observed.len()))))
    }
}
