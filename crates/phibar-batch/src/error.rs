//! What stops a whole batch. What stops one model is a [`Setback`](crate::Setback).

use std::io;
use std::path::{Path, PathBuf};

use crate::Shard;
use crate::settings::SettingsError;

/// Its message names the file, the cause and the way out.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct Error {
    path: PathBuf,
    cause: Cause,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error("cannot read this: {0}; check the path")]
    Read(io::Error),
    #[error(
        "cannot write here: {0}; check the free space and the permissions, then run the same command again"
    )]
    Write(io::Error),
    #[error("found no model here; the extensions looked for are .{}", crate::input::EXTENSIONS.join(", ."))]
    NoModels,
    #[error(
        "found no PEtab problem here; give folders that hold a problem's YAML file, unpacked, or leave out --petab"
    )]
    NoProblems,
    #[error("the results would be mixed with the models; give them a folder of their own with -o")]
    OutputIsInput,

    #[error("another phibar batch{} is writing here; wait for it to end, or choose another folder with -o", .0.aside())]
    Busy(Shard),
    #[error(
        "this folder has batch format {0}, which a later phibar wrote; upgrade, or choose another folder with -o"
    )]
    LaterFormat(String),
    #[error(transparent)]
    Settings(#[from] SettingsError),
    #[error(transparent)]
    Population(phibar_sheet::SheetError),
    #[error(
        "each model reads the population anew, so it must be a file; save the table, and name that"
    )]
    PopulationIsNoFile,
    #[error("interrupted with {done} of {total} models done; the same command does the rest")]
    Interrupted { done: usize, total: usize },
    #[error(
        "no batch or shard has finished in this folder; run `phibar batch` with it as -o, to the end"
    )]
    NothingToMerge,
    #[error(
        "shard {0} was run on other models or settings than shard {1}, or in another split; run them alike"
    )]
    UnlikeShards(Shard, Shard),
    #[error("shard {0} is here and in {other}; give only one of the two", other = .1.display())]
    RepeatedShard(Shard, PathBuf),
    #[error("the table would lack {0}; run what is missing to the end, or give its folder too")]
    MissingShards(String),
}

impl Cause {
    pub fn at(self, path: &Path) -> Error {
        Error {
            path: path.to_owned(),
            cause: self,
        }
    }
}

impl Error {
    pub fn is_interruption(&self) -> bool {
        matches!(self.cause, Cause::Interrupted { .. })
    }
}

/// Names the file of a failed operation.
pub(crate) trait Context<T> {
    fn reading(self, path: &Path) -> Result<T, Error>;
    fn writing(self, path: &Path) -> Result<T, Error>;
}

impl<T> Context<T> for io::Result<T> {
    fn reading(self, path: &Path) -> Result<T, Error> {
        self.map_err(|error| Cause::Read(error).at(path))
    }

    fn writing(self, path: &Path) -> Result<T, Error> {
        self.map_err(|error| Cause::Write(error).at(path))
    }
}
