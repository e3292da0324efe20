//! Any score of the observed curves that may rise, and must never fall.

use std::sync::Arc;

use super::objective::{Loss, Objective, Observation, Yardstick};
use super::score::{Goal, Score, Unfit};
use crate::experiment::Readout;

/// A score this close to the original's differs from it only by the solver's error.
const NOISE: f64 = 1e-5;

type Scoring = Arc<dyn Fn(Observation) -> Result<f64, Unfit> + Send + Sync>;

/// In each experiment, the score stays at least what the original has there.
pub struct NeverFalls {
    pub time: f64,
    pub readout: Readout,
    pub scoring: Scoring,
}

impl Objective for NeverFalls {
    fn goal(&self, _tolerance: f64) -> Goal {
        Goal::Highest { ceiling: None }
    }

    fn time(&self) -> Option<f64> {
        Some(self.time)
    }

    fn readout(&self) -> Readout {
        self.readout.clone()
    }

    fn loss(&self, original: Observation, _: Yardstick) -> Result<Box<dyn Loss>, Unfit> {
        let start = (self.scoring)(original)?;
        Ok(Box::new(Floor {
            scoring: self.scoring.clone(),
            least: start - NOISE * start.abs(),
        }))
    }
}

struct Floor {
    scoring: Scoring,
    least: f64,
}

impl Loss for Floor {
    fn score(&self, seen: Observation) -> Result<Score, Unfit> {
        let value = (self.scoring)(seen)?;
        if !value.is_finite() {
            return Err(Unfit::Lacks("finite score".into()));
        }
        Ok(Score {
            is_below_floor: value < self.least,
            ..Score::of_phenotype(value, value)
        })
    }
}
