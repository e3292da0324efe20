//! The two traits that a kind of fitness implements.

use phibar_model::{Model, Symbol};
use phibar_sim::Reference;

use super::score::{Goal, Score, Unfit};
use crate::experiment::{Experiment, Landing, Readout};

/// What a model did in one experiment.
#[derive(Clone, Copy)]
pub struct Observation<'a> {
    pub times: &'a [f64],
    /// By observed variable, then by time.
    pub curves: &'a [Vec<f64>],
    /// By point of [`Readout::steady_at`], then by observed variable.
    pub steady: &'a [Vec<f64>],
    /// Of a staircase, whose curves are along its steps.
    pub landings: &'a [Landing],
}

/// What errors are measured against, beyond the original's curves in the experiment at hand.
#[derive(Clone, Copy)]
pub struct Yardstick<'a> {
    /// Of all observed curves in all experiments. A knock-out may silence every curve of its own.
    pub largest_peak: f64,
    /// For an individual: what the original does with its own values. No scale is less than there.
    pub own: Option<Observation<'a>>,
}

/// In what way a reduced model is like the original, and so how the trials compare the two.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Likeness {
    /// At every time, also between those of the readout.
    Curves,
    /// In its lowest and highest values, since phases drift.
    Extremes,
    /// In its steady states, at doses whose logarithms lie this far apart. A curve may shift in dose.
    Responses { spacing: f64 },
}

/// What a user asks a reduced model to do.
pub trait Objective: Send + Sync {
    fn goal(&self, tolerance: f64) -> Goal;

    /// The horizon, where there is one.
    fn time(&self) -> Option<f64>;

    fn readout(&self) -> Readout;

    /// `None` for an objective that changes values on purpose, to which the trials do not apply.
    fn likeness(&self) -> Option<Likeness> {
        None
    }

    /// What is done to the model in every experiment.
    fn stimulus(&self) -> Experiment {
        Experiment::default()
    }

    /// The loss for one experiment, given what the original does in it.
    fn loss(&self, original: Observation, yardstick: Yardstick) -> Result<Box<dyn Loss>, Unfit>;

    /// The curves behind a score.
    fn chart(&self, model: &Model, seen: Observation) -> Chart {
        let ids = self
            .observed()
            .into_iter()
            .map(|symbol| model[symbol].id.to_string());
        Chart {
            axis: "time".into(),
            points: seen.times.to_vec(),
            logarithmic: false,
            curves: ids.zip(seen.curves.to_vec()).collect(),
            landmarks: None,
        }
    }

    fn observed(&self) -> Vec<Symbol> {
        self.readout().observed
    }

    /// What the objective itself sets. A dose comes first.
    fn inputs(&self) -> Vec<Symbol> {
        let mut inputs = self.readout().swept();
        inputs.extend(self.stimulus().inputs());
        inputs.dedup();
        inputs
    }
}

/// From what a model did in one experiment to a score.
pub trait Loss: Send + Sync {
    fn score(&self, seen: Observation) -> Result<Score, Unfit>;

    /// Where the score is nothing but the distance from given curves: those curves. A probe is then
    /// compared as it runs, and stops as soon as it is too far off.
    fn distance(&self) -> Option<&Distance> {
        None
    }
}

/// The largest scaled difference from reference curves.
pub struct Distance {
    /// How many of the readout's first times do not count.
    pub(super) skipped: usize,
    /// At the other times.
    pub(super) reference: Reference,
    /// The times with a residual lie this many apart.
    pub(super) residual_stride: usize,
}

/// Curves over one axis.
#[derive(Clone, Debug, Default)]
pub struct Chart {
    pub axis: String,
    pub points: Vec<f64>,
    pub logarithmic: bool,
    pub curves: Vec<(String, Vec<f64>)>,
    /// Of a dose response, in the first experiment.
    pub landmarks: Option<Landmarks>,
}

/// The numbers by which a dose response is known.
#[derive(Clone, Debug, PartialEq)]
pub struct Landmarks {
    /// The dose at which the way up first passes the middle of its range. `None` if it is flat.
    pub ec50: Option<f64>,
    /// ln 81 / ln(EC90 / EC10). `None` also where the way up jumps.
    pub hill: Option<f64>,
    /// The doses at which either way jumps, ascending.
    pub thresholds: Vec<f64>,
}
