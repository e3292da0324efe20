//! A score that a user of the library computes from the observed curves never falls.

use std::fmt;
use std::sync::Arc;

use phibar_reduce::experiment::Readout;
use phibar_reduce::fitness::{NeverFalls, Objective, Observation, Unfit};
use serde::{Deserialize, Serialize};

use super::kind::{Kind, Schema};
use crate::curves::Curves;
use crate::error::{Error, Fault};
use crate::resolver::Resolver;
use crate::task_file::{Keys, TaskError};

/// A phenotype of your own: a score of the observed curves that a reduction must not lower.
///
/// Any `Fn(&Curves) -> Option<f64>` is one.
///
/// ```
/// use phibar::{Curves, Fitness, Model, Task};
///
/// # let path = "../../tests/models/decay.xml";
/// let start = |curves: &Curves| curves.get("A")?.first().copied();
/// let task = Task::default().fitness(Fitness::custom(start)).observe(["A"]).time(10.0);
/// assert_eq!(Model::read(path)?.score(&task)?.value(), 4.0);
/// # Ok::<(), phibar::Error>(())
/// ```
pub trait Phenotype: Send + Sync {
    /// Higher is better, and `None` rejects the model. The curves have 1,001 evenly spaced times.
    fn score(&self, curves: &Curves) -> Option<f64>;
}

impl<F: Fn(&Curves) -> Option<f64> + Send + Sync> Phenotype for F {
    fn score(&self, curves: &Curves) -> Option<f64> {
        self(curves)
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Custom {
    /// Code is not stored, so what is read from a summary can only be explained.
    #[serde(skip)]
    phenotype: Option<Arc<dyn Phenotype>>,
}

#[derive(Debug, thiserror::Error)]
#[error("a custom fitness is code, which no file holds; pass it to `Fitness::custom`")]
struct NoCode;

impl Fault for NoCode {}

impl Custom {
    pub fn new(phenotype: impl Phenotype + 'static) -> Self {
        Self {
            phenotype: Some(Arc::new(phenotype)),
        }
    }
}

impl fmt::Debug for Custom {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("Custom")
    }
}

impl Schema for Custom {
    const NAME: &str = "custom";
    const KEYS: &[&str] = &[];
    const IS_OFFERED: bool = false;

    fn read(keys: &Keys) -> Result<Self, TaskError> {
        let expected = "another kind: a custom fitness is code, which only the library takes";
        Err(keys.need("kind")?.expected(expected))
    }
}

impl Kind for Custom {
    fn objective(&self, resolver: &Resolver) -> Result<Arc<dyn Objective>, Error> {
        let Some(phenotype) = self.phenotype.clone() else {
            return Err(resolver.model.error(NoCode));
        };
        let observed = resolver.observed()?;
        let ids = resolver.ids(&observed);
        let time = resolver.horizon(&observed)?;
        let scoring = move |seen: Observation| {
            let curves = Curves {
                times: seen.times.to_vec(),
                curves: ids.iter().cloned().zip(seen.curves.to_vec()).collect(),
            };
            phenotype
                .score(&curves)
                .ok_or_else(|| Unfit::Lacks("score".into()))
        };
        Ok(Arc::new(NeverFalls {
            time,
            readout: Readout::curves(observed, time, 1000),
            scoring: Arc::new(scoring),
        }))
    }

    fn uses_observe(&self) -> bool {
        true
    }
}
