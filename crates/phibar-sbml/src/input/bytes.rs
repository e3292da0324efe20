//! Reading and unpacking bytes, within the limits.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::error::{Problem, Result};
use crate::limits::Limit;

/// The bytes of a file, which may also be a pipe.
pub fn load(path: &Path) -> Result<Vec<u8>> {
    let file = File::open(path).map_err(Problem::Io)?;
    let size = usize::try_from(file.metadata().map_err(Problem::Io)?.len()).unwrap_or(usize::MAX);
    Limit::FileSize.check(size)?;
    let mut bytes = Vec::with_capacity(size);
    read_up_to(Limit::FileSize.most() + 1, file, &mut bytes).map_err(Problem::Io)?;
    Limit::FileSize.check(bytes.len())?;
    Ok(bytes)
}

/// The file, if it is a ZIP archive that can be read where it lies, however large it is.
pub fn archive_on_disk(path: &Path) -> Option<BufReader<File>> {
    // Looking into a pipe would use up its bytes.
    let mut file = BufReader::new(path.is_file().then(|| File::open(path))?.ok()?);
    is_zip(file.fill_buf().ok()?).then_some(file)
}

pub(super) fn is_zip(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06")
}

pub(super) fn read_up_to(
    count: usize,
    source: impl Read,
    bytes: &mut Vec<u8>,
) -> std::io::Result<usize> {
    source.take(count as u64).read_to_end(bytes)
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Problem {
    Problem::DamagedArchive(cause.to_string())
}

pub(super) fn gunzipped(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    if !bytes.starts_with(b"\x1f\x8b") {
        return Ok(Cow::Borrowed(bytes));
    }
    let mut unpacked = Vec::new();
    read_up_to(
        Limit::UnpackedSize.most() + 1,
        MultiGzDecoder::new(bytes),
        &mut unpacked,
    )
    .map_err(damaged)?;
    Limit::UnpackedSize.check(unpacked.len())?;
    Ok(Cow::Owned(unpacked))
}
