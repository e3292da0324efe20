//! The files that a worker wrote into a model's folder.

use std::fs;
use std::io;
use std::path::Path;

use phibar_report::Summary;
use phibar_report::disk::{self, ResultFolder};

use crate::digest::Digest;

/// It marks a folder as complete.
const SUMMARY: &str = "summary.json";

pub fn summary(folder: &Path) -> io::Result<Summary> {
    Ok(serde_json::from_slice(&fs::read(folder.join(SUMMARY))?)?)
}

/// The hash of them all, in which a missing file counts as empty. `None` if there never were any.
pub fn digest(folder: &Path) -> Option<String> {
    let names = disk::listed(folder);
    let add = |digest: Digest, name: &String| {
        digest
            .and(name)
            .and(fs::read(folder.join(name)).unwrap_or_default())
    };
    (!names.is_empty()).then(|| names.iter().fold(Digest::default(), add).finish())
}

/// Lets files that have the hash `known` be replaced. Those of release 0.1.0 have no other proof.
pub fn adopt_if_intact(folder: &Path, known: Option<&str>) {
    if known.is_some() && digest(folder).as_deref() == known {
        // Without it they are moved aside, which loses nothing.
        _ = ResultFolder::hold(folder).and_then(|folder| folder.adopt());
    }
}

/// Removes what a killed worker left unfinished, and the folders below `output` that are then empty.
pub fn sweep(folder: &Path, output: &Path) {
    if folder.is_dir() {
        drop(ResultFolder::hold(folder));
        disk::remove_empty(folder, output);
    }
}

/// Takes them away, and says which were moved aside rather than removed.
pub fn clear(folder: &Path, output: &Path) -> io::Result<Option<String>> {
    if disk::listed(folder).is_empty() {
        return Ok(None);
    }
    let notice = ResultFolder::hold(folder)?.clear(SUMMARY)?;
    disk::remove_empty(folder, output);
    Ok(notice)
}
