//! The choice of fitness, and the trait for a user's own.

use std::sync::Arc;

use phibar_report::summary::FitnessSettings;

use crate::Curves;

/// What a reduced model must still do. The paper's two fitnesses come from a task file.
#[derive(Clone, Debug, Default)]
pub struct Fitness(pub(crate) Kind);

#[derive(Clone)]
pub(crate) enum Kind {
    Described(FitnessSettings),
    Custom(Arc<dyn Phenotype>),
}

impl Default for Kind {
    fn default() -> Self {
        Kind::Described(FitnessSettings::Trajectory)
    }
}

impl std::fmt::Debug for Kind {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Kind::Described(settings) => settings.fmt(formatter),
            Kind::Custom(_) => formatter.write_str("Custom"),
        }
    }
}

/// A phenotype of your own: a score of the observed curves that a reduction must not lower.
///
/// Any `Fn(&Curves) -> Option<f64>` is one.
pub trait Phenotype: Send + Sync {
    /// Higher is better, and `None` rejects the model. The curves have 1,001 evenly spaced times.
    fn score(&self, curves: &Curves) -> Option<f64>;
}

impl<F: Fn(&Curves) -> Option<f64> + Send + Sync> Phenotype for F {
    fn score(&self, curves: &Curves) -> Option<f64> {
        self(curves)
    }
}

impl Fitness {
    /// The observed curves stay within the tolerance of the original's.
    pub fn trajectory() -> Self {
        Self::default()
    }

    /// Each feature, such as `period(X)`, stays within the tolerance of the original's, relatively.
    pub fn features(features: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(Kind::Described(FitnessSettings::Features {
            features: features.into_iter().map(Into::into).collect(),
        }))
    }

    /// A formula of features, such as `max(A) - final(A)`, never falls.
    pub fn formula(maximize: impl Into<String>) -> Self {
        Self(Kind::Described(FitnessSettings::Formula {
            maximize: maximize.into(),
        }))
    }

    /// A score that your code computes from the observed curves never falls.
    pub fn custom(phenotype: impl Phenotype + 'static) -> Self {
        Self(Kind::Custom(Arc::new(phenotype)))
    }
}
