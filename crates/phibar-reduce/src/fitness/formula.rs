//! The user's own phenotype, as a formula of features or as code. It is never allowed to fall.

use std::sync::Arc;

use phibar_model::{Expr, Model, Symbol};

use super::course::even_times;
use super::judged::{Experiment, Judge, Judged, Observation};
use super::measure::Gauges;
use super::{Feature, Goal, Protocol, Score, Unfit};

/// A score this close to the original's differs from it only by the solver's error.
const NOISE: f64 = 1e-5;

/// A score of curves, where higher is better.
pub trait Phenotype: Send + Sync {
    /// `curves` holds one curve for each observed variable. `None` rejects the model.
    fn score(&self, times: &[f64], curves: &[Vec<f64>]) -> Option<f64>;
}

type Scoring = Box<dyn Fn(&Observation) -> Result<f64, Unfit> + Send + Sync>;

pub(super) struct NeverFalls {
    scoring: Scoring,
    floor: f64,
}

impl NeverFalls {
    fn fitness(
        model: &Model,
        experiment: Experiment,
        protocol: &Protocol,
        scoring: Scoring,
    ) -> Result<Judged<Self>, Unfit> {
        Judged::new(model, experiment, protocol, |original| {
            let start = scoring(original)?;
            Ok(Self {
                scoring,
                floor: start - NOISE * start.abs(),
            })
        })
    }
}

pub(super) fn of_features(
    model: &Model,
    formula: &Expr,
    features: &[Feature],
    time: f64,
    protocol: &Protocol,
) -> Result<Judged<NeverFalls>, Unfit> {
    let ((gauges, experiment), formula) = (Gauges::new(model, features, time), formula.clone());
    let scoring = move |seen: &Observation| {
        gauges
            .read(seen)
            .map(|values| formula.evaluate(time, &|feature| values[feature.index()]))
    };
    NeverFalls::fitness(model, experiment, protocol, Box::new(scoring))
}

pub(super) fn of_curves(
    model: &Model,
    phenotype: &Arc<dyn Phenotype>,
    observed: &[Symbol],
    time: f64,
    protocol: &Protocol,
) -> Result<Judged<NeverFalls>, Unfit> {
    let experiment = Experiment {
        observed: observed.to_vec(),
        times: even_times(time, 1000),
        needs_steady: false,
        stimulus: None,
    };
    let phenotype = phenotype.clone();
    let scoring = move |seen: &Observation| {
        phenotype
            .score(seen.times, seen.curves)
            .ok_or_else(|| Unfit::Lacks("score".into()))
    };
    NeverFalls::fitness(model, experiment, protocol, Box::new(scoring))
}

impl Judge for NeverFalls {
    fn goal(&self) -> Goal {
        Goal::Highest {
            floor: self.floor,
            ceiling: None,
        }
    }

    fn judge(&self, observation: &Observation) -> Result<Score, Unfit> {
        let value = (self.scoring)(observation)?;
        if value.is_finite() {
            Ok(Score::of_phenotype(value, value))
        } else {
            Err(Unfit::Lacks("finite score".into()))
        }
    }
}
