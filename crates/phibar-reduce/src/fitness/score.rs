//! Scores, what they aim at, and why a model may have none.

use phibar_sim::{CompileError, Failure, SteadyFailure};

use crate::experiment::{Experiment, Restless};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Goal {
    /// The score is 1 − error against the original, and the error may grow to this tolerance.
    Within(f64),
    /// The score is a phenotype that may rise.
    Highest {
        /// The score of a perfect model, where there is one.
        ceiling: Option<f64>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Score {
    /// What is reported.
    pub value: f64,
    /// What the search compares: the value, guarded against rising for the wrong reasons.
    pub merit: f64,
    /// Whether a phenotype has fallen, in some experiment, below what it may be there.
    pub is_below_floor: bool,
    /// How far the curves are apart between the times that the error compares, on its scale.
    pub between_samples: f64,
    /// Signed, scaled differences from the original. Empty if there are none, or the probe gave up.
    pub residuals: Vec<f32>,
}

impl Score {
    pub fn of_error(error: f64, residuals: Vec<f32>) -> Self {
        Self {
            residuals,
            ..Self::of_phenotype(1.0 - error, 1.0 - error)
        }
    }

    pub fn of_phenotype(value: f64, merit: f64) -> Self {
        Self {
            value,
            merit,
            is_below_floor: false,
            between_samples: 0.0,
            residuals: Vec::new(),
        }
    }

    pub fn error(&self) -> f64 {
        1.0 - self.value
    }

    /// The largest difference between the residuals of two models.
    pub(crate) fn shift_from(&self, other: &Score) -> f64 {
        let pairs = self.residuals.iter().zip(&other.residuals);
        let shifts = pairs.map(|(mine, theirs)| (mine - theirs).abs());
        shifts.fold(0.0, f32::max).into()
    }

    /// The score of two experiments together: the worse one counts, and the residuals of both.
    pub(crate) fn and(mut self, mut other: Score) -> Score {
        if self.residuals.is_empty() || other.residuals.is_empty() {
            self.residuals = Vec::new();
        } else {
            self.residuals.append(&mut other.residuals);
        }
        self.value = self.value.min(other.value);
        self.merit = self.merit.min(other.merit);
        self.is_below_floor |= other.is_below_floor;
        self.between_samples = self.between_samples.max(other.between_samples);
        self
    }
}

/// Why a model has no score.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Unfit {
    #[error(transparent)]
    Compile(#[from] CompileError),
    #[error(transparent)]
    Integration(#[from] Failure),
    #[error(transparent)]
    Steady(#[from] SteadyFailure),
    #[error("it does not come to rest: {0}")]
    Restless(#[from] Restless),
    #[error("`{0}` becomes negative")]
    Negative(String),
    #[error("`{0}` is infinite or undefined at some time")]
    NotFinite(String),
    #[error("its steady state is reached too slowly")]
    Sluggish,
    #[error("it has no {0}")]
    Lacks(String),
    #[error("under the condition `{name}`, {cause}")]
    Condition { name: String, cause: Box<Unfit> },
}

impl Unfit {
    pub(crate) fn under(self, experiment: &Experiment) -> Unfit {
        if experiment.name.is_empty() {
            return self;
        }
        Unfit::Condition {
            name: experiment.name.clone(),
            cause: Box::new(self),
        }
    }
}
