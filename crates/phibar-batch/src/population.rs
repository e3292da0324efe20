//! The table of individuals that all models share. Its content counts for a result, and its path does not.

use std::ffi::OsString;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::digest::Digest;
use crate::error::{Cause, Context, Error};
use crate::row::{Setback, Status};

#[derive(Clone, Serialize, Deserialize)]
pub struct PopulationTable {
    /// As a `PathBuf` it would have to be UTF-8 to reach a worker.
    path: OsString,
    pub(crate) digest: String,
}

impl PopulationTable {
    pub fn read(path: &Path) -> Result<Self, Error> {
        if !path.metadata().reading(path)?.is_file() || path == Path::new("/dev/stdin") {
            return Err(Cause::PopulationIsNoFile.at(path));
        }
        let text =
            phibar_sheet::read_text(path).map_err(|error| Cause::Population(error).at(path))?;
        Ok(Self {
            path: path.into(),
            digest: Digest::default().and(text).finish(),
        })
    }

    pub fn path(&self) -> &Path {
        self.path.as_ref()
    }

    /// A result for other content must not be recorded as one for this.
    pub(crate) fn check_unchanged(&self) -> Result<(), Setback> {
        if Self::read(self.path()).is_ok_and(|now| now.digest == self.digest) {
            return Ok(());
        }
        let message = format!(
            "{} changed during the batch; run the same command again",
            self.path().display()
        );
        Err(Setback::new(Status::Failed, "changed table", message).passing())
    }
}
