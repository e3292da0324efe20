//! Short ways to give the settings that most tasks have.

use super::fidelity::Fidelity;
use super::regimen::Regimen;
use super::spread::Spread;
use super::table::Task;
use crate::fitness::Fitness;

impl Task {
    /// This task, with these variables observed.
    pub fn observe(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.observe = names.into_iter().map(Into::into).collect();
        self
    }

    /// This task, with this horizon.
    pub fn time(mut self, time: f64) -> Self {
        self.time = Some(time);
        self
    }

    /// This task, with this largest error.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = Some(tolerance);
        self
    }

    /// This task, with this fidelity.
    pub fn fidelity(self, fidelity: Fidelity) -> Self {
        Self {
            fidelity: Some(fidelity),
            ..self
        }
    }

    /// This task, with this fitness.
    pub fn fitness(mut self, fitness: Fitness) -> Self {
        self.fitness = fitness;
        self
    }

    /// This task, also held under this dosing schedule.
    pub fn regimen(mut self, name: impl Into<String>, regimen: Regimen) -> Self {
        let name = name.into();
        self.regimens.retain(|(known, _)| *known != name);
        self.regimens.push((name, regimen));
        self
    }

    /// This task, for a population in which every value has this spread.
    pub fn spread(self, spread: f64) -> Self {
        Self {
            spread: Some(Spread::All(spread)),
            ..self
        }
    }

    /// This task, also held at each of these values of one parameter or initial value.
    pub fn vary(mut self, name: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let name = name.into();
        self.vary.retain(|(known, _)| *known != name);
        self.vary.push((name, values.into_iter().collect()));
        self
    }
}
