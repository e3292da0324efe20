//! A Python function as a fitness.

use phibar::{Curves, Phenotype};
use pyo3::prelude::*;

use crate::job::Job;
use crate::table::columns;

pub struct Callback {
    pub function: Py<PyAny>,
    pub job: Job,
}

impl Phenotype for Callback {
    fn score(&self, curves: &Curves) -> Option<f64> {
        if self.job.is_given_up() {
            return None;
        }
        let call = |py: Python| -> PyResult<Option<f64>> {
            self.function
                .bind(py)
                .call1(columns(py, curves)?)?
                .extract()
        };
        let score = Python::try_attach(call)?.unwrap_or_else(|exception| {
            self.job.fail(exception);
            None
        });
        score.filter(|score| score.is_finite())
    }
}
