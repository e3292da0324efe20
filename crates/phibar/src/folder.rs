//! Writing files so that they appear whole or not at all, and nobody else's are touched.
//!
//! A hidden manifest lists the files of a folder that phibar wrote. Only those are ever replaced.

use std::collections::BTreeSet;
use std::io;
use std::path::Path;

use phibar_report::disk::{self, MANIFEST, stage};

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
        "phibar did not write this file, and will not replace it; move it away, or choose another folder with -o"
    )]
    NotOurs,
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
    input: &'a Path,
}

impl<'a> Folder<'a> {
    pub fn new(path: &'a Path, input: &'a str) -> Self {
        Self {
            path,
            input: Path::new(input),
        }
    }

    /// Whether files of these names may be written.
    pub fn check<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> Result<(), Error> {
        if let Some(file) = self
            .path
            .ancestors()
            .find(|path| path.exists())
            .filter(|path| !path.is_dir())
        {
            return Err(at(file, OutputError::NotFolder));
        }
        let ours = disk::listed(self.path);
        if let Some(input) = ours
            .iter()
            .map(|name| self.path.join(name))
            .find(|path| is_same_file(path, self.input))
        {
            return Err(at(&input, OutputError::IsInput));
        }
        let mut others = names
            .into_iter()
            .filter(|name| !ours.contains(*name))
            .map(|name| self.path.join(name));
        others
            .find(|path| path.symlink_metadata().is_ok())
            .map_or(Ok(()), |path| Err(at(&path, OutputError::NotOurs)))
    }

    /// Puts `files` in the place of those that phibar wrote here before.
    ///
    /// All content is on disk before anything is replaced, so a full disk costs no earlier result.
    /// The last file marks the set as complete: its old version goes first, and the new one comes last.
    pub fn replace(&self, files: &Files) -> Result<(), Error> {
        self.check(files.iter().map(|(name, _)| name.as_str()))?;
        std::fs::create_dir_all(self.path).map_err(|error| at(self.path, error))?;
        let mut staged = Vec::new();
        for (name, bytes) in files {
            let path = self.path.join(name);
            staged.push((
                stage(self.path, bytes).map_err(|error| at(&path, error))?,
                path,
            ));
        }
        let old = disk::listed(self.path);
        let new: BTreeSet<String> = files.iter().map(|(name, _)| name.clone()).collect();
        self.write_manifest(old.union(&new))?;
        let marker = files
            .last()
            .map(|(name, _)| name)
            .filter(|name| old.contains(*name));
        marker
            .into_iter()
            .chain(old.difference(&new))
            .try_for_each(|name| self.remove(name))?;
        for (file, path) in staged {
            let folder = path.parent().unwrap_or(self.path);
            std::fs::create_dir_all(folder)
                .and_then(|()| file.persist(&path).map_err(|failure| failure.error))
                .map_err(|error| at(&path, error))?;
        }
        if old.is_subset(&new) {
            Ok(())
        } else {
            self.write_manifest(new.iter())
        }
    }

    fn write_manifest<'n>(&self, names: impl Iterator<Item = &'n String>) -> Result<(), Error> {
        let lines: String = names.flat_map(|name| [name, "\n"]).collect();
        write_file(&self.path.join(MANIFEST), lines.as_bytes())
    }

    fn remove(&self, name: &str) -> Result<(), Error> {
        disk::remove(self.path, name).map_err(|error| at(&self.path.join(name), error))
    }
}
