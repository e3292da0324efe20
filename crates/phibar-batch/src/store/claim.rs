//! The lock that keeps two runs from working on the same models of one output folder.
//!
//! The system releases it when its holders end, however they end, so none is ever stale.

use std::fs::{self, File, TryLockError};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::folder::Store;
use super::lock::{has_no_locks, lock_file};
use crate::Shard;
use crate::error::{Cause, Context, Error};

/// How long to wait for the workers of a run that has just been killed.
const PATIENCE: Duration = Duration::from_secs(2);
const POLL: Duration = Duration::from_millis(20);

/// The sole right to the models of one shard.
pub(crate) struct Claim {
    /// A process that inherits this file holds the lock too.
    pub lock: File,
    pub scratch: PathBuf,
}

impl Store {
    pub fn claim(&self, shard: Shard, warn: &dyn Fn(String)) -> Result<Claim, Error> {
        let (_tables, path) = (self.lock_tables()?, self.file_of(shard, "lock"));
        let lock = lock_file(&path)?;
        match self.acquire(&lock, shard)? {
            Locking::Works => {
                let mut other_splits = self.shards_with("lock");
                other_splits.retain(|other| other.count != shard.count);
                for other in other_splits {
                    self.acquire(&lock_file(&self.file_of(other, "lock"))?, other)?;
                    _ = fs::remove_dir_all(self.file_of(other, "scratch"));
                }
            }
            Locking::Unsupported => warn(format!(
                "{}: this file system has no locks, so nothing stops a second run from writing here",
                self.output.display()
            )),
        }
        let scratch = self.file_of(shard, "scratch");
        _ = fs::remove_dir_all(&scratch);
        fs::create_dir_all(&scratch).writing(&scratch)?;
        Ok(Claim { lock, scratch })
    }

    fn acquire(&self, lock: &File, shard: Shard) -> Result<Locking, Error> {
        let started = Instant::now();
        loop {
            match lock.try_lock() {
                Ok(()) => return Ok(Locking::Works),
                Err(TryLockError::WouldBlock) if started.elapsed() < PATIENCE => {
                    std::thread::sleep(POLL)
                }
                Err(TryLockError::WouldBlock) => return Err(Cause::Busy(shard).at(&self.output)),
                Err(TryLockError::Error(error)) if has_no_locks(&error) => {
                    return Ok(Locking::Unsupported);
                }
                Err(TryLockError::Error(error)) => {
                    return Err(error).writing(&self.file_of(shard, "lock"));
                }
            }
        }
    }
}

enum Locking {
    Works,
    Unsupported,
}

impl Drop for Claim {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.scratch);
    }
}
