//! Files that exist to be locked.

use std::fs::File;
use std::io;
use std::path::Path;

use crate::error::{Context, Error};

pub(super) fn lock_file(path: &Path) -> Result<File, Error> {
    File::options()
        .write(true)
        .create(true)
        .truncate(false)
        .open(path)
        .writing(path)
}

/// Some clusters mount their file systems without them.
pub(super) fn has_no_locks(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::Unsupported
}
