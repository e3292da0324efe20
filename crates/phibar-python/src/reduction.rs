//! The results of reductions. Python reads their tables from the very bytes of their files.

use std::path::PathBuf;
use std::sync::Arc;

use phibar::declaration;
use pyo3::prelude::*;

use crate::job::run;

type Files = Vec<(String, Vec<u8>)>;

#[pyclass(frozen, module = "phibar._native")]
pub struct Reduction(Arc<phibar::Reduction>);

impl From<phibar::Reduction> for Reduction {
    fn from(reduction: phibar::Reduction) -> Self {
        Self(Arc::new(reduction))
    }
}

#[pymethods]
impl Reduction {
    fn text(&self) -> String {
        self.0.to_string()
    }

    fn sbml(&self) -> &str {
        self.0.sbml()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    /// The curves of the original and of the result as CSV, and whether their axis is logarithmic.
    fn charts(&self) -> (Vec<u8>, Option<Vec<u8>>, bool) {
        declaration::charts(&self.0)
    }

    fn files(&self, py: Python) -> PyResult<Files> {
        let reduction = self.0.clone();
        run(py, move || Ok(declaration::files(&reduction)))
    }

    /// Says what was moved aside.
    fn write(&self, py: Python, folder: PathBuf) -> PyResult<Option<String>> {
        let reduction = self.0.clone();
        run(py, move || reduction.write_with_notice(folder))
    }
}

#[pyclass(frozen, module = "phibar._native")]
pub struct ProblemReduction(pub Arc<phibar::ProblemReduction>);

#[pymethods]
impl ProblemReduction {
    fn text(&self) -> String {
        self.0.to_string()
    }

    fn sbml(&self) -> &str {
        self.0.sbml()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    fn files(&self, py: Python) -> PyResult<Files> {
        let reduction = self.0.clone();
        run(py, move || Ok(declaration::files_of_problem(&reduction)))
    }

    /// Says what was moved aside.
    fn write(&self, py: Python, folder: PathBuf) -> PyResult<Option<String>> {
        let reduction = self.0.clone();
        run(py, move || reduction.write_with_notice(folder))
    }
}
