//! The settings of one call.

use std::path::PathBuf;

use phibar::{Simulation, declaration};
use pyo3::prelude::*;

use crate::error::refusal;
use crate::job::{Caller, Job};

/// The name of every setting. One that has a flag comes with its first stage and its help.
#[pyfunction]
pub fn keywords() -> Vec<(String, Option<(u8, &'static str)>)> {
    let plain = |(stage, help)| (stage as u8, help);
    let keywords = declaration::keywords().into_iter();
    keywords
        .map(|(name, flag)| (name, flag.map(plain)))
        .collect()
}

#[pyclass(frozen, module = "phibar._native")]
pub struct Task {
    task: phibar::Task,
    fitness: Option<Py<PyAny>>,
}

#[pymethods]
impl Task {
    /// The task file, if any, with the keywords over it.
    #[new]
    fn new(file: Option<PathBuf>, toml: &str, fitness: Option<Py<PyAny>>) -> PyResult<Self> {
        let base = file.map_or_else(|| Ok(phibar::Task::default()), phibar::Task::read);
        let task = base.and_then(|base| declaration::with_keywords(base, toml));
        Ok(Self {
            task: task.map_err(refusal)?,
            fitness,
        })
    }

    #[getter]
    fn output(&self) -> Option<PathBuf> {
        self.task.output.clone()
    }
}

impl Task {
    /// Runs `work` as a job, with this task.
    pub fn run<'py, T: Send + 'static>(
        &self,
        py: Python<'py>,
        listener: Option<&Bound<'py, PyAny>>,
        work: impl FnOnce(&phibar::Task, &Job) -> Result<T, phibar::Error> + Send + 'static,
    ) -> PyResult<T> {
        let fitness = self.fitness.as_ref().map(|function| function.bind(py));
        let (mut task, is_custom) = (self.task.clone(), fitness.is_some());
        Caller { listener, fitness }.run(py, move |job| {
            if is_custom {
                task.fitness = job.fitness();
            }
            work(&task, job)
        })
    }
}

/// What a time course has beyond its task.
#[derive(FromPyObject)]
pub struct Course {
    condition: Option<String>,
    steps: Option<usize>,
    amounts: Vec<String>,
    concentrations: Vec<String>,
    rtol: Option<f64>,
    atol: Option<f64>,
}

impl Course {
    pub fn of(self, task: &phibar::Task) -> Result<Simulation, phibar::Error> {
        let mut settings = task.simulation(self.condition.as_deref())?;
        settings.steps = self.steps.unwrap_or(settings.steps);
        settings.amounts = self.amounts;
        settings.concentrations = self.concentrations;
        settings.rtol = self.rtol;
        settings.atol = self.atol;
        Ok(settings)
    }
}
