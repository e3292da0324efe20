//! How much more than the observed curves a reduced model must get right.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::scalars::Scalar;
use crate::task_file::{Entry, TaskError};

/// How much more than the tolerance a reduced model must meet. A phenotype that may rise changes
/// values on purpose, so there this has no effect.
///
/// ```
/// use phibar::{Fidelity, Model, Task};
///
/// # let path = "../../fixtures/egf-signalling/model.xml";
/// let (model, task) = (Model::read(path)?, Task::default().observe(["pERK"]).time(30.0));
/// let mechanism = model.reduce(&task)?;
/// let curves = model.reduce(&task.fidelity(Fidelity::Curves))?;
/// assert!(curves.after().parameters <= mechanism.after().parameters);
/// # Ok::<(), phibar::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Fidelity {
    /// It also passes three trials: of its other species, of later times and of other values.
    #[default]
    Mechanism,
    /// It only has to stay within the tolerance.
    Curves,
}

impl fmt::Display for Fidelity {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Fidelity::Mechanism => "mechanism",
            Fidelity::Curves => "curves",
        })
    }
}

/// The form of the setting.
#[derive(Clone, Copy)]
pub(super) struct FidelityName;

const EXPECTED: &str = "mechanism or curves";

impl Scalar for FidelityName {
    type Value = Fidelity;

    fn of_entry(self, entry: Entry) -> Result<Fidelity, TaskError> {
        self.of_text(&entry.text()?)
            .map_err(|_| entry.expected(EXPECTED))
    }

    fn of_text(self, text: &str) -> Result<Fidelity, String> {
        serde_json::from_value(text.trim().into()).map_err(|_| format!("it must be {EXPECTED}"))
    }
}
