//! Experiments and readouts, as plain data.

use phibar_model::Symbol;

use super::regimen::Regimen;

/// Values that take the place of a model's own at time 0.
pub type Setting = Vec<(Symbol, f64)>;

/// What is done to a model. The default does nothing.
#[derive(Clone, Debug, Default)]
pub struct Experiment {
    /// Empty for the model as it is.
    pub name: String,
    /// Whether the model first comes to its steady state. Time 0 is after that.
    pub rests: bool,
    pub start: Setting,
    pub later: Vec<Change>,
    pub regimen: Option<Regimen>,
}

/// A value that is set just after a time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Change {
    pub time: f64,
    pub symbol: Symbol,
    pub value: f64,
}

impl Experiment {
    /// The symbols that it sets, at any time.
    pub fn inputs(&self) -> impl Iterator<Item = Symbol> {
        let at_start = self.start.iter().map(|(symbol, _)| *symbol);
        at_start.chain(self.later.iter().map(|change| change.symbol))
    }

    /// This experiment, with all that `stimulus` does as well.
    pub(crate) fn with(&self, stimulus: &Experiment) -> Experiment {
        Experiment {
            name: self.name.clone(),
            rests: self.rests || stimulus.rests,
            regimen: self.regimen.or(stimulus.regimen),
            start: [&self.start[..], &stimulus.start].concat(),
            later: [&self.later[..], &stimulus.later].concat(),
        }
    }
}

/// What is measured in each experiment.
#[derive(Clone, Debug, Default)]
pub struct Readout {
    pub observed: Vec<Symbol>,
    /// Empty where only steady states matter.
    pub times: Vec<f64>,
    /// The steady state is measured under each of these.
    pub steady_at: Vec<Setting>,
    /// With this, the curves are along its doses, and there are no times.
    pub staircase: Option<Staircase>,
}

/// Doses that are given in turn, up and then down again, each until the model has come to rest.
#[derive(Clone, Debug)]
pub struct Staircase {
    pub dose: Symbol,
    /// Ascending.
    pub doses: Vec<f64>,
}

impl Staircase {
    /// Up, and then down. The highest comes twice.
    pub fn steps(&self) -> impl Iterator<Item = f64> {
        self.doses.iter().chain(self.doses.iter().rev()).copied()
    }
}

impl Readout {
    /// Curves at `intervals + 1` evenly spaced times, from 0 to `horizon`.
    pub fn curves(observed: Vec<Symbol>, horizon: f64, intervals: usize) -> Self {
        Self {
            observed,
            times: crate::curve::even_times(horizon, intervals),
            ..Self::default()
        }
    }

    /// Whether it has curves, along the time or along doses.
    pub fn has_curves(&self) -> bool {
        !self.times.is_empty() || self.staircase.is_some()
    }

    /// The symbols that the steady states are measured along, in order of appearance.
    pub fn swept(&self) -> Vec<Symbol> {
        let mut swept = Vec::from_iter(self.staircase.as_ref().map(|each| each.dose));
        for (symbol, _) in self.steady_at.iter().flatten() {
            if !swept.contains(symbol) {
                swept.push(*symbol);
            }
        }
        swept
    }
}
