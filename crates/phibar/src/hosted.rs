//! What the Python package needs beyond the public interface.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use phibar_expr::Markup;
use phibar_report::chart_csv;

use crate::folder::{self, Files};
use crate::{Curves, Error, Model, ProblemReduction, Reduction, Score, Simulation, Task};

/// The model, which messages now call `origin`: the file that it was converted from.
pub fn named(model: Model, origin: String) -> Model {
    Model { origin, ..model }
}

/// The model as it now is, in SBML Level 3.
pub fn sbml(model: &Model) -> String {
    phibar_sbml::write(model.inner(), None)
}

/// Each of the model's equations, in LaTeX.
pub fn equations(model: &Model) -> Vec<String> {
    let (named, equations) = model.inner().equations();
    let typeset = |equation: &phibar_model::Equation| {
        let left = equation.left_typeset(Markup::Latex, &named);
        format!("{left} = {}", named.typeset(&equation.right, Markup::Latex))
    };
    equations.iter().map(typeset).collect()
}

/// The time course after the task's `set`. It fails once `stop` is set.
pub fn simulate(
    model: &Model,
    task: &Task,
    settings: &Simulation,
    stop: &Arc<AtomicBool>,
) -> Result<Curves, Error> {
    // This refuses a task that is for another model of the same archive.
    let choosing = Task {
        model: task.model.clone(),
        ..Task::default()
    };
    let mut model = choosing.changed(model)?;
    for (name, value) in &task.set {
        model.set(name, *value)?;
    }
    model.simulate_until(settings, stop)
}

/// What [`Score::write_curves`] writes.
pub fn curves_of_score(score: &Score) -> Vec<u8> {
    chart_csv(&score.chart)
}

/// The curves of the original and of the result as CSV, and whether their axis is logarithmic.
pub fn charts(reduction: &Reduction) -> (Vec<u8>, Option<Vec<u8>>, bool) {
    let figures = &reduction.figures;
    let reduced = figures.reduced.as_ref().map(chart_csv);
    (
        chart_csv(&figures.original),
        reduced,
        figures.original.logarithmic,
    )
}

/// What [`Reduction::write`] writes.
pub fn files(reduction: &Reduction) -> Files {
    reduction.files()
}

/// What [`ProblemReduction::write`] writes.
pub fn files_of_problem(reduction: &ProblemReduction) -> Files {
    reduction.files()
}

/// Writes a file whole or not at all.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    folder::write_file(path, bytes)
}
