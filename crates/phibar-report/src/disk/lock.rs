//! The sole right to change a folder. The system ends it with its holder, so none is ever stale.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

const NAME: &str = ".phibar-lock";
/// How often to start over where another process removes the empty folder meanwhile.
const TRIES: usize = 20;

pub(super) struct Lock {
    file: File,
    path: PathBuf,
}

impl Lock {
    /// Makes the folder if need be, and waits for any other holder, which takes a moment.
    pub fn take(folder: &Path) -> io::Result<Self> {
        let path = folder.join(NAME);
        loop {
            let file = open(folder, &path)?;
            // Some clusters mount their file systems without locks, which is no reason not to write.
            if file.lock().is_err() || !is_given_up(&file, &path)? {
                return Ok(Self { file, path });
            }
        }
    }
}

fn open(folder: &Path, path: &Path) -> io::Result<File> {
    let mut options = File::options();
    options.write(true).create(true).truncate(false);
    let attempt = || fs::create_dir_all(folder).and_then(|()| options.open(path));
    (1..TRIES).fold(attempt(), |last, _| match last {
        Err(error) if error.kind() == io::ErrorKind::NotFound => attempt(),
        last => last,
    })
}

/// Whether the holder that this process waited for has removed the file, so that it locks nothing.
#[cfg(unix)]
fn is_given_up(file: &File, path: &Path) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;
    let held = file.metadata()?.ino();
    Ok(!path.metadata().is_ok_and(|named| named.ino() == held))
}

#[cfg(not(unix))]
fn is_given_up(_: &File, path: &Path) -> io::Result<bool> {
    Ok(!path.exists())
}

impl Drop for Lock {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.path);
        _ = self.file.unlock();
    }
}
