//! Files that appear whole or not at all, and the hidden manifest of those that phibar wrote.

use std::collections::BTreeSet;
use std::io::ErrorKind::{NotADirectory, NotFound};
use std::io::{self, Write};
use std::path::{Component, Path};

use tempfile::TempPath;

/// Lists the files of its folder that phibar wrote, one a line.
pub const MANIFEST: &str = ".phibar-files";
const UNFINISHED: &str = ".phibar-unfinished-";

/// The whole content, in a hidden file in `folder` that goes away unless it is put in place.
pub fn stage(folder: &Path, bytes: &[u8]) -> io::Result<TempPath> {
    // Opened here so that it gets the usual permissions, rather than those of a private file.
    let create = |path: &Path| {
        std::fs::OpenOptions::new()
            .write(true)
            .create_new(true)
            .open(path)
    };
    let mut file = tempfile::Builder::new()
        .prefix(UNFINISHED)
        .make_in(folder, create)?;
    file.as_file_mut().write_all(bytes)?;
    file.as_file().sync_data()?;
    Ok(file.into_temp_path())
}

/// Writes a file by way of the folder `staging`, which must be on the same file system.
pub fn write_whole(path: &Path, bytes: &[u8], staging: &Path) -> io::Result<()> {
    stage(staging, bytes)?
        .persist(path)
        .map_err(|failure| failure.error)
}

/// The files in the manifest of `folder`.
pub fn listed(folder: &Path) -> BTreeSet<String> {
    let stays_inside = |name: &&str| {
        !name.is_empty()
            && Path::new(name)
                .components()
                .all(|part| matches!(part, Component::Normal(_)))
    };
    let manifest = std::fs::read_to_string(folder.join(MANIFEST)).unwrap_or_default();
    manifest
        .lines()
        .filter(stays_inside)
        .map(str::to_owned)
        .collect()
}

/// Removes a file of `folder` if it is there, and the subfolders that this leaves empty.
pub fn remove(folder: &Path, name: &str) -> io::Result<()> {
    let path = folder.join(name);
    let is_absent = |error: &io::Error| matches!(error.kind(), NotFound | NotADirectory);
    match std::fs::remove_file(&path) {
        Err(error) if !is_absent(&error) => return Err(error),
        _ => {}
    }
    let mut subfolders = path
        .ancestors()
        .skip(1)
        .take_while(|subfolder| *subfolder != folder);
    _ = subfolders.try_for_each(std::fs::remove_dir);
    Ok(())
}

/// Removes what a killed process had staged. No other may be writing to the folder.
pub fn sweep(folder: &Path) {
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry
            .file_name()
            .as_encoded_bytes()
            .starts_with(UNFINISHED.as_bytes())
        {
            _ = std::fs::remove_file(entry.path());
        }
    }
}
