//! What is done already, and what is left to do.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::digest::Digest;
use crate::error::{Context, Error};
use crate::input::{Document, Inputs, Model};
use crate::settings::OwnSettings;
use crate::store::{Record, Store, results};
use crate::{Batch, Row};

/// About how many times smaller SBML is when it is compressed.
const COMPRESSION: u64 = 15;

/// A model that has no current result.
pub(crate) struct Job<'a> {
    pub model: &'a Model,
    pub own: &'a OwnSettings,
    /// The size of its SBML, which stands for the work that it takes.
    pub weight: u64,
}

#[derive(Default)]
pub(crate) struct Plan<'a> {
    pub done: Vec<Row>,
    /// The largest first, so that the last to finish are short ones.
    pub jobs: Vec<Job<'a>>,
    /// The folders of results whose models now have another, each with the hash of its files.
    abandoned: Vec<(String, Option<String>)>,
}

impl<'a> Plan<'a> {
    /// `own` goes with `models`, which are those of all shards.
    pub fn new(
        batch: &Batch,
        store: &Store,
        models: &'a [Model],
        own: &'a [OwnSettings],
        stop: &AtomicBool,
    ) -> Self {
        let mut plan = Self::default();
        let in_use: HashSet<&String> = models.iter().map(|model| &model.folder).collect();
        let ours = models
            .iter()
            .zip(own)
            .enumerate()
            .filter(|(position, _)| batch.shard.has(*position));
        for (_, (model, own)) in ours {
            let documents = if stop.load(Ordering::Relaxed) {
                None
            } else {
                model.source.documents().ok()
            };
            let input = documents
                .as_ref()
                .map(|documents| input_digest(batch, own, documents));
            let is_intact = |record: &Record, folder: &str| {
                results::digest(&store.output.join(folder)) == record.results
            };
            if let Some(record) = store.record(&model.name) {
                let folder = record
                    .row
                    .result
                    .as_ref()
                    .map_or(&model.folder, |result| &result.folder);
                if *folder != model.folder {
                    let is_free = !in_use.contains(folder) && is_intact(&record, folder);
                    plan.abandoned
                        .extend(is_free.then(|| (folder.clone(), record.results.clone())));
                } else if input.as_ref() == Some(&record.input)
                    && batch
                        .fidelity
                        .as_ref()
                        .is_none_or(|asked| *asked == record.fidelity)
                    && !record.deserves_retry(batch.memory_limit)
                    && is_intact(&record, folder)
                {
                    plan.done.push(record.row);
                    continue;
                }
            }
            plan.jobs.push(Job {
                model,
                own,
                weight: documents.iter().flatten().map(weight).sum(),
            });
        }
        plan.jobs.sort_by_key(|job| Reverse(job.weight));
        plan
    }

    /// Nothing would ever bring these results up to date, and they would look current.
    pub fn clear_abandoned(
        &self,
        store: &Store,
        inputs: &Inputs,
        warn: &dyn Fn(String),
    ) -> Result<(), Error> {
        for (name, digest) in &self.abandoned {
            let folder = store.output.join(name);
            if inputs.among_results(&folder).is_some() {
                continue;
            }
            results::adopt_if_intact(&folder, digest.as_deref());
            let notice = results::clear(&folder, &store.output).writing(&folder)?;
            notice.into_iter().for_each(warn);
        }
        Ok(())
    }
}

/// The hash of all that a model's result depends on.
pub(crate) fn input_digest(batch: &Batch, own: &OwnSettings, documents: &[Document]) -> String {
    let settings = shared_digest(batch).and_settings(own);
    documents
        .iter()
        .fold(settings, |digest, Document { name, bytes }| {
            digest.and(name).and(bytes)
        })
        .finish()
}

/// The hash of all that the shards of one batch must agree on.
pub(crate) fn batch_digest(batch: &Batch, models: &[Model], own: &[OwnSettings]) -> String {
    let settings = shared_digest(batch);
    models
        .iter()
        .zip(own)
        .fold(settings, |digest, (model, own)| {
            digest.and(&model.name).and_settings(own)
        })
        .finish()
}

fn shared_digest(batch: &Batch) -> Digest {
    let task = Digest::default().and_settings(&batch.task);
    batch
        .population
        .iter()
        .fold(task, |digest, table| digest.and(&table.digest))
}

fn weight(Document { bytes, .. }: &Document) -> u64 {
    let is_compressed = bytes.starts_with(b"PK") || bytes.starts_with(b"\x1f\x8b");
    bytes.len() as u64 * if is_compressed { COMPRESSION } else { 1 }
}
