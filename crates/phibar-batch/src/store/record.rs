//! What was done about one model, and on what that depended.

use std::path::PathBuf;

use phibar_report::disk;
use serde::{Deserialize, Serialize};

use super::claim::Claim;
use super::folder::Store;
use super::json::{read_json, to_json};
use crate::Row;
use crate::digest::Digest;
use crate::error::{Context, Error};
use crate::row::{Retry, first_fidelity};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// It is written after the model's results, so a model that has one is finished.
#[derive(Serialize, Deserialize)]
pub(crate) struct Record {
    /// The version that wrote it.
    phibar: String,
    /// The hash of the model's files and settings.
    pub input: String,
    /// The hash of the files in its folder, if it has a result.
    pub results: Option<String>,
    retry: Retry,
    /// That which the worker was given.
    #[serde(default = "first_fidelity")]
    pub fidelity: String,
    pub row: Row,
}

impl Record {
    pub fn new(
        (input, fidelity): (String, String),
        results: Option<String>,
        retry: Retry,
        row: Row,
    ) -> Self {
        Self {
            phibar: VERSION.to_owned(),
            input,
            results,
            retry,
            fidelity,
            row,
        }
    }

    /// Whether the same input might end better this time.
    pub fn deserves_retry(&self, memory_limit: Option<u64>) -> bool {
        let is_outdated = !self.row.status.has_result() && self.phibar != VERSION;
        match self.retry {
            Retry::Always => true,
            Retry::Never => is_outdated,
            Retry::UnlessMemoryLimitIs(limit) => is_outdated || memory_limit != Some(limit),
        }
    }
}

impl Store {
    pub fn record(&self, model: &str) -> Option<Record> {
        read_json(&self.record_file(model))
    }

    pub fn keep(&self, record: &Record, claim: &Claim) -> Result<(), Error> {
        disk::write_whole(
            &self.record_file(&record.row.model),
            &to_json(record),
            &claim.scratch,
        )
        .writing(&self.output)
    }

    fn record_file(&self, model: &str) -> PathBuf {
        self.state.join(format!(
            "models/{}.json",
            Digest::default().and(model).finish()
        ))
    }
}
