//! One model, from its file to its record.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Instant;

use phibar_report::disk::Aside;

use crate::error::{Context, Error};
use crate::input::{Document, Inputs, Model, Source};
use crate::plan::{Job, input_digest};
use crate::row::Retry;
use crate::store::{Claim, Record, Store, results};
use crate::worker::{Order, Supervisor, Verdict};
use crate::{Batch, Row, Setback, Status};

/// What all models of a run share.
pub(crate) struct Runner<'a> {
    pub batch: &'a Batch,
    pub store: &'a Store,
    pub claim: &'a Claim,
    pub inputs: &'a Inputs,
    pub supervisor: Supervisor<'a>,
    /// For each worker.
    pub threads: usize,
    pub fidelity: String,
}

pub(crate) struct Outcome {
    /// `None` if the batch was stopped first.
    pub row: Option<Row>,
    /// What was moved aside on the way, in words.
    pub moved: Vec<String>,
}

impl Runner<'_> {
    /// No other model may be in `slot` at the same time.
    ///
    /// An error means that not even the record could be written, so there is no point in going on.
    pub fn attempt(&self, job: &Job, slot: usize) -> Result<Outcome, Error> {
        let (started, mut moved) = (Instant::now(), Vec::new());
        let (model, folder) = (&job.model.name, self.store.output.join(&job.model.folder));
        let (input, verdict) = self.reduce(job, slot, &folder, &mut moved);
        let Some(verdict) = verdict else {
            return Ok(Outcome { row: None, moved });
        };

        let seconds = started.elapsed().as_millis() as f64 / 1e3;
        let unreadable = |error| {
            trouble(
                "cannot read",
                format!("cannot read the summary of its result: {error}"),
            )
        };
        let summary = verdict.and_then(|notice| {
            moved.extend(notice);
            results::summary(&folder).map_err(unreadable)
        });
        let input = (input, self.fidelity.clone());
        let record = match summary {
            Ok(summary) => {
                let row =
                    Row::of_summary(model, (&job.model.folder, &self.fidelity), summary, seconds);
                Record::new(input, results::digest(&folder), Retry::Never, row)
            }
            Err(setback) => {
                let setback = self.clear(&folder, &mut moved).err().unwrap_or(setback);
                Record::new(
                    input,
                    None,
                    setback.retry,
                    Row::of_setback(model, setback, seconds),
                )
            }
        };
        self.store.keep(&record, self.claim)?;
        Ok(Outcome {
            row: Some(record.row),
            moved,
        })
    }

    /// The hash of the input, and the worker's verdict unless the batch was stopped first.
    fn reduce(
        &self,
        job: &Job,
        slot: usize,
        folder: &Path,
        moved: &mut Vec<String>,
    ) -> (String, Option<Verdict>) {
        let unpacked = self.claim.scratch.join(slot.to_string());
        let order = Order {
            task: &self.batch.task,
            own: job.own.clone(),
            is_problem: self.batch.takes_problems,
            entry: job.model.entry.clone(),
            population: self.batch.population.clone(),
            threads: self.threads,
            fidelity: self.fidelity.clone(),
            memory_limit: self.batch.memory_limit,
        };
        let ready = self.make_room(job.model, folder, moved);
        let ended = match ready.and_then(|()| self.prepare(job, &unpacked)) {
            Ok((input, path)) => (input, self.supervisor.run(&path, folder, &order)),
            Err(setback) => (String::new(), Some(Err(setback.passing()))),
        };
        _ = fs::remove_dir_all(&unpacked);
        results::sweep(folder, &self.store.output);
        ended
    }

    fn make_room(
        &self,
        model: &Model,
        folder: &Path,
        moved: &mut Vec<String>,
    ) -> Result<(), Setback> {
        if let Some(input) = self.inputs.among_results(folder) {
            let message = format!(
                "its result would replace {}, which this batch reads; choose another folder with -o",
                input.display()
            );
            return Err(trouble("cannot write", message));
        }
        let earlier = self
            .store
            .record(&model.name)
            .and_then(|record| record.results);
        results::adopt_if_intact(folder, earlier.as_deref());
        let mut aside = Aside::new(&self.store.output);
        let made = aside.make_room_for_folder(&model.folder).writing(folder);
        moved.extend(aside.notice());
        made.map_err(|error| trouble("cannot write", error))
    }

    /// A result of other settings, or of the file as it was, must not pass for this run's.
    fn clear(&self, folder: &Path, moved: &mut Vec<String>) -> Result<(), Setback> {
        if self.inputs.among_results(folder).is_some() {
            return Ok(());
        }
        let notice = results::clear(folder, &self.store.output).map_err(|error| {
            let message = format!(
                "{} holds an outdated result that cannot be removed: {error}; delete it",
                folder.display()
            );
            trouble("cannot write", message)
        })?;
        moved.extend(notice);
        Ok(())
    }

    /// The hash of the input, and a file from which the worker can read the model.
    fn prepare(&self, job: &Job, unpacked: &Path) -> Result<(String, PathBuf), Setback> {
        let documents = job.model.source.documents()?;
        let path = match &job.model.source {
            Source::File(path) | Source::Problem(path) => path.clone(),
            _ => unpack(&documents, unpacked).map_err(|error| trouble("cannot write", error))?,
        };
        Ok((input_digest(self.batch, job.own, &documents), path))
    }
}

fn unpack(documents: &[Document], folder: &Path) -> Result<PathBuf, Error> {
    let write = |Document { name, bytes }: &Document| -> io::Result<()> {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap_or(folder)).and_then(|()| fs::write(path, bytes))
    };
    documents.iter().try_for_each(write).writing(folder)?;
    Ok(folder.join(&documents[0].name))
}

fn trouble(cause: &str, message: impl std::fmt::Display) -> Setback {
    Setback::new(Status::Failed, cause, message).passing()
}
