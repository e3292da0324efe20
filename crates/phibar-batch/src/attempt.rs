//! One model, from its file to its record.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::time::Instant;

use phibar_report::disk;

use crate::error::{Context, Error};
use crate::input::{Document, Source};
use crate::plan::{Job, input_digest};
use crate::row::Retry;
use crate::store::{Claim, Record, Store, results};
use crate::worker::{Order, Supervisor};
use crate::{Batch, Row, Setback, Status};

/// What all models of a run share.
pub(crate) struct Runner<'a> {
    pub batch: &'a Batch,
    pub store: &'a Store,
    pub claim: &'a Claim,
    pub supervisor: Supervisor<'a>,
    /// For each worker.
    pub threads: usize,
    pub fidelity: String,
}

impl Runner<'_> {
    /// `None` if the batch was stopped first. No other model may be in `slot` at the same time.
    ///
    /// An error means that not even the record could be written, so there is no point in going on.
    pub fn attempt(&self, job: &Job, slot: usize) -> Result<Option<Row>, Error> {
        let (started, model) = (Instant::now(), job.model);
        let folder = self.store.output.join(&model.folder);
        let unpacked = self.claim.scratch.join(slot.to_string());
        let (input, verdict) = match self.prepare(job, &unpacked) {
            Ok((input, path)) => {
                let Batch {
                    task, memory_limit, ..
                } = self.batch;
                let order = Order {
                    task,
                    own: job.own.clone(),
                    entry: model.entry.clone(),
                    threads: self.threads,
                    fidelity: self.fidelity.clone(),
                    memory_limit: *memory_limit,
                };
                (input, self.supervisor.run(&path, &folder, &order))
            }
            Err(setback) => (String::new(), Some(Err(setback.passing()))),
        };
        _ = fs::remove_dir_all(&unpacked);
        disk::sweep(&folder);
        let Some(verdict) = verdict else {
            return Ok(None);
        };

        let seconds = started.elapsed().as_millis() as f64 / 1e3;
        let unreadable = |error| {
            trouble(
                "cannot read",
                format!("cannot read the summary of its result: {error}"),
            )
        };
        let input = (input, self.fidelity.clone());
        let record = match verdict.and_then(|()| results::summary(&folder).map_err(unreadable)) {
            Ok(summary) => {
                let row = Row::of_summary(
                    &model.name,
                    (&model.folder, &self.fidelity),
                    summary,
                    seconds,
                );
                Record::new(input, results::digest(&folder), Retry::Never, row)
            }
            Err(setback) => {
                let setback = without_earlier_result(setback, &folder);
                Record::new(
                    input,
                    None,
                    setback.retry,
                    Row::of_setback(&model.name, setback, seconds),
                )
            }
        };
        self.store.keep(&record, self.claim)?;
        Ok(Some(record.row))
    }

    /// The hash of the input, and a file from which the worker can read the model.
    fn prepare(&self, job: &Job, unpacked: &Path) -> Result<(String, PathBuf), Setback> {
        let documents = job.model.source.documents()?;
        let path = match &job.model.source {
            Source::File(path) => path.clone(),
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

/// A result of other settings, or of the file as it was, must not pass for this run's.
fn without_earlier_result(setback: Setback, folder: &Path) -> Setback {
    match results::clear(folder) {
        Ok(()) => setback,
        Err(error) => {
            let folder = folder.display();
            trouble(
                "cannot write",
                format!(
                    "{folder} holds an outdated result that cannot be removed: {error}; delete it"
                ),
            )
        }
    }
}

fn trouble(cause: &str, message: impl std::fmt::Display) -> Setback {
    Setback::new(Status::Failed, cause, message).passing()
}
