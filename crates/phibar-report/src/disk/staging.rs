//! Files that appear whole or not at all, and that leave nothing behind.

use std::fs::{self, File};
use std::io::ErrorKind::{NotADirectory, NotFound};
use std::io::{self, Write};
use std::path::Path;

use tempfile::{NamedTempFile, TempPath};

const UNFINISHED: &str = ".phibar-unfinished-";

/// A hidden file in `folder` that goes away unless it is put in place.
fn unfinished(folder: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    // Opened here so that it gets the usual permissions, rather than those of a private file.
    let create = |path: &Path| File::create_new(path);
    let mut file = tempfile::Builder::new()
        .prefix(UNFINISHED)
        .make_in(folder, create)?;
    file.as_file_mut().write_all(bytes)?;
    Ok(file)
}

/// The whole content, on disk in `folder` and ready to be put in place.
pub(super) fn stage(folder: &Path, bytes: &[u8]) -> io::Result<TempPath> {
    let file = unfinished(folder, bytes)?;
    file.as_file().sync_data()?;
    Ok(file.into_temp_path())
}

/// Writes a file by way of the folder `staging`, which must be on the same file system.
pub fn write_whole(path: &Path, bytes: &[u8], staging: &Path) -> io::Result<()> {
    Ok(stage(staging, bytes)?.persist(path)?)
}

/// Finds out by trying whether files can be written in `folder`, or whether it can be made.
pub fn probe(folder: &Path) -> io::Result<()> {
    for place in std::path::absolute(folder)?.ancestors() {
        // It has no name, so that not even a kill leaves it behind.
        match tempfile::tempfile_in(place).and_then(|mut file| file.write_all(b"?")) {
            Err(error) if error.kind() == NotFound && place.symlink_metadata().is_err() => {}
            tried => return tried,
        }
    }
    Ok(())
}

/// Removes a file of `folder` if it is there, and the subfolders that this leaves empty.
pub fn remove(folder: &Path, name: &str) -> io::Result<()> {
    let path = folder.join(name);
    match fs::remove_file(&path) {
        Err(error) if !matches!(error.kind(), NotFound | NotADirectory) => return Err(error),
        _ => {}
    }
    remove_empty(path.parent().unwrap_or(folder), folder);
    Ok(())
}

/// Removes `folder` and those above it for as long as they are empty, but never `top`.
pub fn remove_empty(folder: &Path, top: &Path) {
    let mut folders = folder.ancestors().take_while(|each| *each != top);
    _ = folders.try_for_each(fs::remove_dir);
}

/// Removes what a killed process had staged. No other may be writing to the folder.
pub fn sweep(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry
            .file_name()
            .as_encoded_bytes()
            .starts_with(UNFINISHED.as_bytes())
        {
            _ = fs::remove_file(entry.path());
        }
    }
}
