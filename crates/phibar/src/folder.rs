//! Where results go, and why they cannot. [`disk`] sees to it that nothing is lost there.

use std::io;
use std::path::{Path, PathBuf};

use phibar_report::disk::{self, ResultFolder};

use crate::error::{Error, ErrorKind, Fault};

/// Each file's path inside the folder, with its content.
pub(crate) type Files = Vec<(String, Vec<u8>)>;

#[derive(Debug, thiserror::Error)]
pub(crate) enum OutputError {
    #[error(
        "cannot write here: {0}; check the path, its permissions and the free space, or write elsewhere"
    )]
    Io(#[from] io::Error),

    #[error(
        "this file is the input, and the results would replace it; choose another folder with -o"
    )]
    IsInput,
    #[error("this is a file, where a folder is needed; choose another folder with -o")]
    NotFolder,
}

impl Fault for OutputError {
    fn kind(&self) -> ErrorKind {
        ErrorKind::Io
    }
}

fn at(path: &Path, error: impl Into<OutputError>) -> Error {
    Error::new(&path.display().to_string(), error.into())
}

/// Writes one file, whole or not at all.
pub(crate) fn write_file(path: &Path, bytes: &[u8]) -> Result<(), Error> {
    let write = || -> io::Result<()> {
        // A device or a pipe, such as /dev/stdout, is written to and never replaced.
        if path
            .metadata()
            .is_ok_and(|found| !found.is_file() && !found.is_dir())
        {
            return std::fs::write(path, bytes);
        }
        let folder = path
            .parent()
            .filter(|parent| !parent.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        disk::write_whole(path, bytes, folder)
    };
    write().map_err(|error| at(path, error))
}

pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize()
        .is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

pub(crate) struct Folder<'a> {
    path: &'a Path,
    inputs: Vec<&'a Path>,
}

impl<'a> Folder<'a> {
    /// No result may replace the `model`, or the `table` of a population.
    pub fn new(path: &'a Path, model: &'a str, table: Option<&'a Path>) -> Self {
        let inputs = [Path::new(model)].into_iter().chain(table).collect();
        Self { path, inputs }
    }

    /// No result may replace any of `inputs`.
    pub fn of_inputs(path: &'a Path, inputs: &'a [PathBuf]) -> Self {
        let inputs = inputs.iter().map(PathBuf::as_path).collect();
        Self { path, inputs }
    }

    /// Whether files of these names may be written. It leaves no trace.
    pub fn check<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> Result<(), Error> {
        let existing = self.path.ancestors().find(|path| path.exists());
        if let Some(file) = existing.filter(|path| !path.is_dir()) {
            return Err(at(file, OutputError::NotFolder));
        }
        // Moving the input aside would change what the same command does the next time.
        let mut taken = disk::listed(self.path);
        taken.extend(names.into_iter().map(str::to_owned));
        let mut paths = taken.iter().map(|name| self.path.join(name));
        let is_input = |path: &PathBuf| self.inputs.iter().any(|input| is_same_file(path, input));
        if let Some(input) = paths.find(is_input) {
            return Err(at(&input, OutputError::IsInput));
        }
        disk::probe(self.path).map_err(|error| at(self.path, error))
    }

    /// Puts `files` in the place of an earlier result. Says what was moved aside.
    pub fn replace(&self, files: &Files) -> Result<Option<String>, Error> {
        self.check(files.iter().map(|(name, _)| name.as_str()))?;
        let replaced = ResultFolder::hold(self.path).and_then(|folder| folder.replace(files));
        replaced.map_err(|error| at(self.path, error))
    }
}
