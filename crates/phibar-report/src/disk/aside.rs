//! Moving things out of the way, into a new subfolder in which they keep their names.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::hashes::Hashes;
use super::staging::remove;

pub struct Aside<'a> {
    folder: &'a Path,
    /// It is made when it is first needed.
    subfolder: Option<PathBuf>,
    moved: Vec<String>,
}

impl<'a> Aside<'a> {
    pub fn new(folder: &'a Path) -> Self {
        Self {
            folder,
            subfolder: None,
            moved: Vec::new(),
        }
    }

    /// Removes the file if `hashes` vouch for it, and moves aside anything else of that name.
    pub fn vacate(&mut self, name: &str, hashes: &Hashes) -> io::Result<()> {
        self.unless_known(name, hashes)?;
        remove(self.folder, name)
    }

    /// Moves aside what has this name, unless `hashes` vouch for it.
    pub(super) fn unless_known(&mut self, name: &str, hashes: &Hashes) -> io::Result<()> {
        if hashes.vouch_for(self.folder, name) {
            Ok(())
        } else {
            self.take(name)
        }
    }

    /// Moves aside any file that lies where the subfolder at `path` has to be, or one above it.
    pub fn make_room_for_folder(&mut self, path: &str) -> io::Result<()> {
        let ends = path
            .match_indices('/')
            .map(|(end, _)| end)
            .chain([path.len()]);
        let mut names = ends.map(|end| &path[..end]);
        names
            .find(|name| !self.folder.join(name).is_dir())
            .map_or(Ok(()), |name| self.take(name))
    }

    /// Where things went, for the user. `None` if nothing was moved.
    pub fn notice(self) -> Option<String> {
        let subfolder = self.subfolder.filter(|_| !self.moved.is_empty())?;
        Some(format!(
            "{}: moved {} to {}, since phibar replaces only what it knows to be its own and unchanged",
            self.folder.display(),
            phibar_model::abridged(&self.moved, 8, ", "),
            subfolder.display(),
        ))
    }

    fn take(&mut self, name: &str) -> io::Result<()> {
        let path = self.folder.join(name);
        if path.symlink_metadata().is_err() {
            return Ok(());
        }
        let subfolder = self
            .subfolder
            .take()
            .map_or_else(|| new_subfolder(self.folder), Ok)?;
        let target = self.subfolder.insert(subfolder).join(name);
        target.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::rename(path, target)?;
        self.moved.push(name.to_owned());
        Ok(())
    }
}

/// No other process can have got the same one.
fn new_subfolder(folder: &Path) -> io::Result<PathBuf> {
    let mut number = 1;
    loop {
        let subfolder = folder.join(format!("set-aside-{number}"));
        match fs::create_dir(&subfolder) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => number += 1,
            made => return made.map(|()| subfolder),
        }
    }
}
