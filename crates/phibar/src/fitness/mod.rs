//! What a reduced model must still do. Each kind is a file, and a line in [`KINDS`].

mod adaptation;
mod custom;
mod data;
mod discrimination;
mod doses;
mod features;
mod formula;
mod kind;
mod listing;
mod response;
mod trajectory;

use std::ops::RangeInclusive;
use std::sync::Arc;

use serde_json::Value;

pub use self::custom::Phenotype;
pub(crate) use self::kind::{Kind, Mention, Note, Subject, Terms};
use self::listing::Listing;
use crate::task_file::{Entry, TaskError};

const KINDS: &[Listing] = &[
    Listing::of::<trajectory::Trajectory>(),
    Listing::of::<features::Features>(),
    Listing::of::<response::Response>(),
    Listing::of::<formula::Formula>(),
    Listing::of::<adaptation::Adaptation>(),
    Listing::of::<discrimination::Discrimination>(),
    Listing::of::<data::Data>(),
    Listing::of::<custom::Custom>(),
];

/// What a reduced model must still do. The paper's two fitnesses come from a task file.
///
/// ```
/// use phibar::{Fitness, Model, Task};
///
/// # let path = "../../tests/models/decay.xml";
/// let model = Model::read(path)?;
/// let task = Task::default().fitness(Fitness::formula("max(A) / 2")).time(10.0);
/// assert!((model.score(&task)?.value() - 2.0).abs() < 1e-6);
/// # Ok::<(), phibar::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Fitness(Arc<dyn Kind>);

impl Default for Fitness {
    fn default() -> Self {
        Self::trajectory()
    }
}

impl Fitness {
    /// The observed curves stay within the tolerance of the original's.
    pub fn trajectory() -> Self {
        Self(Arc::new(trajectory::Trajectory {}))
    }

    /// Each feature, such as `period(X)`, stays within the tolerance of the original's, relatively.
    pub fn features(features: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let features = features.into_iter().map(Into::into).collect();
        Self(Arc::new(features::Features { features }))
    }

    /// The steady `output` stays within the tolerance of the original's, as `dose` rises through so many
    /// log-spaced `points` and falls again.
    pub fn response(
        output: impl Into<String>,
        dose: impl Into<String>,
        range: RangeInclusive<f64>,
        points: usize,
    ) -> Self {
        let (from, to) = range.into_inner();
        let dose = doses::Doses {
            id: dose.into(),
            from,
            to,
            points,
        };
        Self(Arc::new(response::Response {
            output: output.into(),
            dose,
        }))
    }

    /// A formula of features, such as `max(A) - final(A)`, never falls.
    pub fn formula(maximize: impl Into<String>) -> Self {
        let maximize = maximize.into();
        Self(Arc::new(formula::Formula { maximize }))
    }

    /// A score that your code computes from the observed curves never falls.
    pub fn custom(phenotype: impl Phenotype + 'static) -> Self {
        Self(Arc::new(custom::Custom::new(phenotype)))
    }

    /// The likelihood of a problem's measurements.
    pub(crate) fn data() -> Self {
        Self(Arc::new(data::Data {}))
    }

    pub(crate) fn kind(&self) -> &dyn Kind {
        self.0.as_ref()
    }

    /// Reads the `[fitness]` table of a task file.
    pub(crate) fn read(table: Entry) -> Result<Self, TaskError> {
        listing::read(KINDS, table).map(Self)
    }

    /// Reads what a summary has under `settings.fitness`.
    pub(crate) fn restore(stored: &Value) -> serde_json::Result<Self> {
        listing::restore(KINDS, stored).map(Self)
    }
}
