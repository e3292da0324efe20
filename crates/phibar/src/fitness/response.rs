//! The steady dose response stays within the tolerance of the original's, on the way up and down.

use std::sync::Arc;

use phibar_model::{Model, Symbol};
use phibar_reduce::curve::{peak, range};
use phibar_reduce::experiment::{Staircase, starts_the_state};
use phibar_reduce::fitness::{self, Chart, Objective};
use phibar_report::summary::Change;
use serde::{Deserialize, Serialize};

use super::doses::Doses;
use super::kind::{Kind, Mention, Note, Schema, Subject, range_fact};
use crate::error::{Error, Fault};
use crate::resolver::Resolver;
use crate::task_file::{Keys, TaskError};

const OUTPUT: &str = "fitness.output";
const DOSE: &str = "fitness.dose.id";

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Response {
    pub output: String,
    pub dose: Doses,
}

#[derive(Debug, thiserror::Error)]
enum DoseError {
    #[error(
        "`{0}` changes over time, so it cannot be held at a dose; name a parameter or a boundary species, or use --vary with the trajectory fitness"
    )]
    Changes(String),
    #[error(
        "`{0}` sets an initial value, and each dose of a response starts from the state that the one before left; name a value that the rates use, or use --vary with the trajectory fitness"
    )]
    OnlyStarts(String),
    #[error("the doses must ascend from above 0, with at least 2 points")]
    BadRange,
}

impl Fault for DoseError {}

impl Schema for Response {
    const NAME: &str = "response";
    const KEYS: &[&str] = &["output", "dose"];

    fn read(keys: &Keys) -> Result<Self, TaskError> {
        Ok(Self {
            output: keys.need("output")?.text()?,
            dose: Doses::read(keys.need("dose")?)?,
        })
    }
}

impl Response {
    fn check(&self, model: &Model, dose: Symbol) -> Result<(), DoseError> {
        let Doses {
            id,
            from,
            to,
            points,
        } = &self.dose;
        if !(0.0 < *from && from < to && to.is_finite() && *points >= 2) {
            Err(DoseError::BadRange)
        } else if model.varying()[dose.index()] {
            Err(DoseError::Changes(id.clone()))
        } else if starts_the_state(model, dose) {
            Err(DoseError::OnlyStarts(id.clone()))
        } else {
            Ok(())
        }
    }
}

impl Kind for Response {
    fn objective(&self, resolver: &Resolver) -> Result<Arc<dyn Objective>, Error> {
        let dose = resolver.input(DOSE, &self.dose.id)?;
        self.check(resolver.model.inner(), dose)
            .map_err(|error| resolver.blame(DOSE, &self.dose.id, error))?;
        Ok(Arc::new(fitness::Response {
            output: resolver.curve(OUTPUT, &self.output)?,
            staircase: Staircase {
                dose,
                doses: self.dose.values(),
            },
        }))
    }

    fn mentions(&self) -> Vec<&str> {
        vec![&self.output]
    }

    fn subject(&self) -> Option<Subject<'_>> {
        let dose = &self.dose;
        Some(Subject {
            output: Mention::new(OUTPUT, &self.output),
            dose: (Mention::new(DOSE, &dose.id), [dose.from, dose.to]),
            quality: None,
        })
    }

    fn note(&self, _: &Resolver) -> Result<Note, Error> {
        let (dose, range) = range_fact(&self.dose.id, self.dose.from, self.dose.to);
        Ok(Box::new(move |terms| {
            format!(
                "It keeps the steady response of {} to {dose} {range}, rising and falling, within {}. Its time courses were not compared.",
                terms.observed, terms.tolerance
            )
        }))
    }

    fn kept(&self) -> Option<String> {
        Some(format!(
            "the steady response of {} to {}",
            self.output, self.dose.id
        ))
    }

    fn facts(&self) -> Vec<(String, String)> {
        vec![range_fact(&self.dose.id, self.dose.from, self.dose.to)]
    }

    fn warnings(&self, original: &Chart, _: &[bool], _: Change<usize>) -> Vec<String> {
        let is_flat = |(_, curve): &(String, Vec<f64>)| range(curve) <= 1e-6 * peak(curve);
        let warning = || {
            format!(
                "{} does not respond to {} in this range, so a constant would do",
                self.output, self.dose.id
            )
        };
        Vec::from_iter(original.curves.iter().all(is_flat).then(warning))
    }
}
