//! The files that a worker wrote into a model's folder.

use std::fs;
use std::io;
use std::path::Path;

use phibar_report::{Summary, disk};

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

/// Removes them, and the folder unless it holds anybody else's files.
pub fn clear(folder: &Path) -> io::Result<()> {
    let names = disk::listed(folder);
    let marker = names.get(SUMMARY);
    marker
        .into_iter()
        .chain(&names)
        .try_for_each(|name| disk::remove(folder, name))?;
    if !names.is_empty() {
        disk::remove(folder, disk::MANIFEST)?;
    }
    disk::sweep(folder);
    _ = fs::remove_dir(folder);
    Ok(())
}
