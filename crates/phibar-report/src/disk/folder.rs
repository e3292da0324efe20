//! The folder of one result, whose files are replaced as a set.

use std::collections::BTreeSet;
use std::fs;
use std::io;
use std::path::{Component, Path};

use super::aside::Aside;
use super::hashes::Hashes;
use super::lock::Lock;
use super::staging::{remove, remove_empty, stage, sweep, write_whole};

const MANIFEST: &str = ".phibar-files";
const HASHES: &str = ".phibar-sha256";

/// The files that phibar wrote in `folder`.
pub fn listed(folder: &Path) -> BTreeSet<String> {
    let stays_inside = |name: &&str| {
        let mut parts = Path::new(name).components();
        !name.is_empty() && parts.all(|part| matches!(part, Component::Normal(_)))
    };
    let manifest = fs::read_to_string(folder.join(MANIFEST)).unwrap_or_default();
    manifest
        .lines()
        .filter(stays_inside)
        .map(str::to_owned)
        .collect()
}

/// While this exists, no other process changes the folder.
pub struct ResultFolder<'a> {
    path: &'a Path,
    /// The nearest folder that was there before. Those below it go again if they stay empty.
    existing: &'a Path,
    lock: Option<Lock>,
}

impl<'a> ResultFolder<'a> {
    /// Makes the folder if need be, and clears away what a killed process left unfinished in it.
    pub fn hold(path: &'a Path) -> io::Result<Self> {
        let existing = path.ancestors().find(|each| each.exists());
        let mut folder = Self {
            path,
            existing: existing.unwrap_or(Path::new("")),
            lock: None,
        };
        folder.lock = Some(Lock::take(path)?);
        sweep(path);
        Ok(folder)
    }

    /// Puts `files` in the place of those that phibar wrote here before. Says what was moved aside.
    ///
    /// All content is on disk before anything is replaced, so a full disk costs no earlier result.
    /// The last file marks the set as complete: its old version goes first, and the new one comes last.
    pub fn replace(&self, files: &[(String, Vec<u8>)]) -> io::Result<Option<String>> {
        let staged = files.iter().map(|(_, bytes)| stage(self.path, bytes));
        let staged: Vec<_> = staged.collect::<io::Result<_>>()?;
        let (old, new) = (
            listed(self.path),
            files.iter().map(|(name, _)| name.clone()).collect(),
        );
        let (mut known, mut hashes) = (self.hashes(), Hashes::default());
        for (name, bytes) in files {
            known.add(name, bytes);
            hashes.add(name, bytes);
        }
        // Wherever a kill comes from here on, the next run knows the files of both sets.
        let both = &old | &new;
        self.record(&both, &known)?;

        let mut aside = Aside::new(self.path);
        let marker = files.last().map(|(name, _)| name);
        for name in marker.into_iter().chain(old.difference(&new)) {
            aside.vacate(name, &known)?;
        }
        for ((name, _), file) in files.iter().zip(staged) {
            if let Some((subfolder, _)) = name.rsplit_once('/') {
                aside.make_room_for_folder(subfolder)?;
                fs::create_dir_all(self.path.join(subfolder))?;
            }
            aside.unless_known(name, &known)?;
            file.persist(self.path.join(name))?;
        }
        if both != new || known != hashes {
            self.record(&new, &hashes)?;
        }
        Ok(aside.notice())
    }

    /// Takes the result away, `marker` first. Says what was moved aside rather than removed.
    pub fn clear(&self, marker: &str) -> io::Result<Option<String>> {
        let (names, hashes) = (listed(self.path), self.hashes());
        let mut aside = Aside::new(self.path);
        for name in names.get(marker).into_iter().chain(&names) {
            aside.vacate(name, &hashes)?;
        }
        remove(self.path, MANIFEST)?;
        remove(self.path, HASHES)?;
        Ok(aside.notice())
    }

    /// Records the hashes of a result that has none, for a caller that knows it to be unchanged.
    pub fn adopt(&self) -> io::Result<()> {
        if self.path.join(HASHES).exists() {
            return Ok(());
        }
        let (names, mut hashes) = (listed(self.path), Hashes::default());
        for name in &names {
            hashes.add(name, &fs::read(self.path.join(name))?);
        }
        self.record(&names, &hashes)
    }

    fn hashes(&self) -> Hashes {
        Hashes::read(&self.path.join(HASHES))
    }

    fn record(&self, names: &BTreeSet<String>, hashes: &Hashes) -> io::Result<()> {
        let lines: String = names.iter().flat_map(|name| [name, "\n"]).collect();
        write_whole(
            &self.path.join(HASHES),
            hashes.to_text().as_bytes(),
            self.path,
        )?;
        write_whole(&self.path.join(MANIFEST), lines.as_bytes(), self.path)
    }
}

impl Drop for ResultFolder<'_> {
    fn drop(&mut self) {
        self.lock = None;
        remove_empty(self.path, self.existing);
    }
}
