//! The folder of a reduction, which knows its task, its definitions and its steps.

use std::path::{Path, PathBuf};

use phibar_expr::{Expr, Vocabulary};
use phibar_report::summary::FORMAT;
use phibar_report::{StepRow, Summary};

use super::approach::Approach;
use super::explanation::{Explanation, NO_VERDICT, Statement, UNDOSED};
use super::question::Question;
use crate::error::{Error, ErrorKind, Fault};
use crate::fitness::Fitness;
use crate::model::Model;
use crate::task::Task;

/// The last model that had the dose in its equations, where the reduced one has not.
pub(crate) const WITH_DOSE: &str = "with-dose.xml";

#[derive(Debug, thiserror::Error)]
enum FolderError {
    #[error("cannot read this file of a reduction: {0}; name a folder that `phibar reduce` wrote")]
    Unreadable(#[from] std::io::Error),
    #[error("it has the format {0}, which this version cannot read; update phibar")]
    Format(u32),
}

impl Fault for FolderError {
    fn kind(&self) -> ErrorKind {
        match self {
            FolderError::Unreadable(_) => ErrorKind::Io,
            FolderError::Format(_) => ErrorKind::Unsupported,
        }
    }
}

pub(super) struct Stored {
    pub path: PathBuf,
    pub summary: Summary,
    /// As much of it as an explanation needs.
    task: Task,
    pub steps: Vec<StepRow>,
    pub model: Model,
}

fn read<T>(path: &Path, parse: impl FnOnce(&str) -> Result<T, FolderError>) -> Result<T, Error> {
    let text = std::fs::read_to_string(path).map_err(FolderError::from);
    text.and_then(|text| parse(&text))
        .map_err(|error| Error::new(&path.display().to_string(), error))
}

fn parse_summary(text: &str) -> Result<(Summary, Task), FolderError> {
    let summary: Summary = serde_json::from_str(text).map_err(std::io::Error::from)?;
    if summary.format != FORMAT {
        return Err(FolderError::Format(summary.format));
    }
    let settings = &summary.settings;
    let task = Task {
        fitness: Fitness::restore(&settings.fitness).map_err(std::io::Error::from)?,
        // The observables of a problem are in its tables, and not in its model.
        observe: summary
            .data
            .as_ref()
            .map_or_else(|| settings.observe.clone(), |_| Vec::new()),
        vary: Vec::from_iter(settings.vary.clone()),
        ..Task::default()
    };
    Ok((summary, task))
}

impl Explanation {
    /// Explains the reduced model in a folder that [`Reduction::write`](crate::Reduction::write) wrote.
    pub fn of_folder(folder: impl AsRef<Path>) -> Result<Self, Error> {
        Stored::read(folder.as_ref())?.explain()
    }
}

impl Stored {
    pub fn read(path: &Path) -> Result<Self, Error> {
        let (summary, task) = read(&path.join("summary.json"), parse_summary)?;
        let steps = read(&path.join("steps.csv"), |text| Ok(StepRow::read(text)?))?;
        let model = task.changed(&Model::read(path.join("reduced.xml"))?)?;
        Ok(Self {
            path: path.to_owned(),
            summary,
            task,
            steps,
            model,
        })
    }

    pub fn explain(&self) -> Result<Explanation, Error> {
        let mut explanation =
            Explanation::new(&self.model, &Question::new(&self.model, &self.task)?)?;
        if let Some(step) = self.summary.last_step_with_dose {
            explanation.notes.retain(|note| note != NO_VERDICT);
            let note = match self.before_cancelling(step)? {
                Some(approach) => {
                    let how = approach.how();
                    explanation.adopt(&approach.steady, approach.verdict);
                    format!(
                        "The mechanism and the adaptation module are those of the model before it{how}."
                    )
                }
                None => "The mechanism cannot be told, because the model before it does not adapt."
                    .to_owned(),
            };
            explanation.notes.push(format!(
                "Step {} cancels the dose. {note}",
                step.saturating_add(1)
            ));
        }
        let regimens = self.summary.settings.others.get("regimens");
        if regimens
            .and_then(|each| each.as_object())
            .is_some_and(|each| !each.is_empty())
        {
            explanation.notes.push(UNDOSED.to_owned());
        }
        self.add_definitions(&mut explanation);
        Ok(explanation)
    }

    /// One step may both create the adaptation and cancel the dose. The adaptation then shows on the way to its limit.
    fn before_cancelling(&self, step: usize) -> Result<Option<Approach>, Error> {
        let model = self
            .task
            .changed(&Model::read(self.path.join(WITH_DOSE))?)?;
        let question = Question::new(&model, &self.task)?;
        let limits = self
            .steps
            .get(step)
            .map(StepRow::limits)
            .unwrap_or_default();
        Ok(Approach::search(model.inner(), &question, &limits))
    }

    fn add_definitions(&self, explanation: &mut Explanation) {
        let summary = &self.summary;
        let mut names = Vocabulary::default();
        let mut definitions = Vec::new();
        for (id, text) in &summary.definitions {
            if let Ok(formula) = phibar_expr::parse(text, &mut names) {
                explanation
                    .definitions
                    .push(Statement::new(id, &formula, &|symbol| names.id(symbol)));
                definitions.push((names.symbol(id), formula));
            }
        }
        if !summary.refitted.is_empty() {
            return explanation.notes.push(
                "Values were refitted, so a definition gives only where a fit started.".into(),
            );
        }
        for output in &mut explanation.outputs {
            let Some(form) = &mut output.closed_form else {
                continue;
            };
            let Ok(formula) = phibar_expr::parse(&form.formula, &mut names) else {
                continue;
            };
            let definition = |symbol| {
                definitions
                    .iter()
                    .find(|(known, _)| *known == symbol)
                    .map(|(_, f): &(_, Expr)| f.clone())
            };
            // A total of the reduced model need not be one of the original.
            let has_total = formula.any_symbol(&mut |symbol| {
                self.model
                    .inner()
                    .variables
                    .find(&names.id(symbol))
                    .is_none()
            });
            if !has_total && formula.any_symbol(&mut |symbol| definition(symbol).is_some()) {
                form.in_originals = Some(Statement::new(
                    &output.id,
                    &formula.substitute(definition).simplified(),
                    &|s| names.id(s),
                ));
            }
        }
    }
}
