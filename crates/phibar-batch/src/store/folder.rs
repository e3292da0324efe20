//! The hidden folder itself, and the tables that a finished run leaves.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use phibar_report::disk::{self, Aside, Hashes};
use serde::{Deserialize, Serialize};

use super::json::{read_json, to_json};
use super::lock::{has_no_locks, lock_file};
use crate::error::{Cause, Context, Error};
use crate::row::first_fidelity;
use crate::{Row, Shard};

pub(crate) const TABLE: &str = "batch.csv";
const INDEX: &str = "index.html";
const STATE: &str = ".phibar-batch";
pub(crate) const OWN_FILES: [&str; 3] = [TABLE, INDEX, STATE];
const FORMAT: &str = "1";
/// The file that holds the folder's fidelity. Release 0.1.0 wrote none.
const FIDELITY: &str = "fidelity";
const DEFAULT_FIDELITY: &str = "mechanism";
const TABLE_HASHES: &str = "tables.sha256";

pub(crate) fn is_batch_folder(folder: &Path) -> bool {
    folder.join(STATE).is_dir()
}

#[derive(Serialize, Deserialize)]
pub(crate) struct ShardTable {
    pub shard: Shard,
    /// The hash of the names and settings of all models, which the shards of one batch share.
    pub batch: String,
    pub rows: Vec<Row>,
}

pub(crate) struct Store {
    pub output: PathBuf,
    pub(super) state: PathBuf,
}

/// The sole right to change a folder's tables. It ends when this is dropped.
pub(crate) struct TableLock<'a> {
    store: &'a Store,
    _lock: File,
}

impl Store {
    /// For reading. It creates nothing.
    pub fn open(output: &Path) -> Result<Self, Error> {
        let store = Self {
            output: output.to_owned(),
            state: output.join(STATE),
        };
        match fs::read_to_string(store.state.join("format")) {
            Ok(format) if format.trim() != FORMAT => {
                Err(Cause::LaterFormat(format.trim().to_owned()).at(output))
            }
            _ => Ok(store),
        }
    }

    pub fn create(output: &Path) -> Result<Self, Error> {
        let store = Self::open(output)?;
        disk::probe(output).writing(output)?;
        fs::create_dir_all(store.state.join("models")).writing(output)?;
        let format = store.state.join("format");
        if !format.exists() {
            // In this order, or a shard that starts meanwhile would take it for a folder of release 0.1.0.
            let lock = store.lock_tables()?;
            if !format.exists() {
                lock.write(&store.state.join(FIDELITY), DEFAULT_FIDELITY.as_bytes())?;
                lock.write(&format, format!("{FORMAT}\n").as_bytes())?;
            }
        }
        Ok(store)
    }

    /// The fidelity for new results. One that is `asked` for becomes the folder's.
    pub fn fidelity(&self, asked: Option<&str>) -> Result<String, Error> {
        let path = self.state.join(FIDELITY);
        let own = match fs::read_to_string(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => first_fidelity(),
            read => read.reading(&path)?.trim().to_owned(),
        };
        match asked.filter(|asked| *asked != own) {
            Some(other) => {
                self.lock_tables()?.write(&path, other.as_bytes())?;
                Ok(other.to_owned())
            }
            None => Ok(own),
        }
    }

    /// Waits for any other run to finish with the tables, which takes a moment.
    pub fn lock_tables(&self) -> Result<TableLock<'_>, Error> {
        let path = self.state.join("gate.lock");
        let lock = lock_file(&path)?;
        match lock.lock() {
            // Claiming a shard warns about this.
            Err(error) if has_no_locks(&error) => {}
            locked => locked.writing(&path).map(|()| disk::sweep(&self.state))?,
        }
        Ok(TableLock {
            store: self,
            _lock: lock,
        })
    }

    pub(super) fn file_of(&self, shard: Shard, extension: &str) -> PathBuf {
        self.state.join(format!("{}.{extension}", shard.stem()))
    }

    /// The shards that have a file with this extension, in order.
    pub(super) fn shards_with(&self, extension: &str) -> Vec<Shard> {
        let shard = |entry: io::Result<fs::DirEntry>| {
            let name = entry.ok()?.file_name();
            let stem = name.to_str()?.strip_suffix(extension)?.strip_suffix('.')?;
            Shard::from_stem(stem)
        };
        let mut shards: Vec<Shard> = fs::read_dir(&self.state)
            .into_iter()
            .flatten()
            .filter_map(shard)
            .collect();
        shards.sort_by_key(|shard| (shard.count, shard.number));
        shards
    }

    pub fn finished_shards(&self) -> Vec<ShardTable> {
        self.shards_with("json")
            .into_iter()
            .filter_map(|shard| read_json(&self.file_of(shard, "json")))
            .collect()
    }
}

impl TableLock<'_> {
    /// Removes the tables that a run of `shard` is about to make untrue.
    pub fn withdraw(&self, shard: Shard, warn: &dyn Fn(String)) -> Result<(), Error> {
        self.vacate(warn)?;
        let mut overlapping = self
            .store
            .shards_with("json")
            .into_iter()
            .filter(|other| other.overlaps(shard));
        overlapping
            .try_for_each(|other| fs::remove_file(self.store.file_of(other, "json")))
            .writing(&self.store.state)
    }

    pub fn finish(&self, table: &ShardTable) -> Result<(), Error> {
        self.write(&self.store.file_of(table.shard, "json"), &to_json(table))
    }

    /// Writes `index.html`, and then `batch.csv`.
    pub fn publish(&self, index: &[u8], table: &[u8], warn: &dyn Fn(String)) -> Result<(), Error> {
        self.vacate(warn)?;
        let (files, mut hashes) = ([(INDEX, index), (TABLE, table)], Hashes::default());
        files
            .iter()
            .for_each(|(name, bytes)| hashes.add(name, bytes));
        self.keep_hashes(&hashes)?;
        files
            .iter()
            .try_for_each(|(name, bytes)| self.write(&self.store.output.join(name), bytes))
    }

    /// Makes `batch.csv` the user's, if it is the file at `path`.
    pub fn spare(&self, path: &Path) -> Result<(), Error> {
        let table = self.store.output.join(TABLE).canonicalize();
        if !table.is_ok_and(|table| path.canonicalize().is_ok_and(|path| path == table)) {
            return Ok(());
        }
        let mut hashes = self.hashes();
        hashes.forget(TABLE);
        self.keep_hashes(&hashes)
    }

    fn vacate(&self, warn: &dyn Fn(String)) -> Result<(), Error> {
        let (output, hashes) = (&self.store.output, self.hashes());
        let mut aside = Aside::new(output);
        let vacated = [TABLE, INDEX]
            .iter()
            .try_for_each(|name| aside.vacate(name, &hashes));
        aside.notice().into_iter().for_each(warn);
        vacated.writing(output)
    }

    fn hashes(&self) -> Hashes {
        Hashes::read(&self.store.state.join(TABLE_HASHES))
    }

    fn keep_hashes(&self, hashes: &Hashes) -> Result<(), Error> {
        self.write(
            &self.store.state.join(TABLE_HASHES),
            hashes.to_text().as_bytes(),
        )
    }

    fn write(&self, path: &Path, bytes: &[u8]) -> Result<(), Error> {
        disk::write_whole(path, bytes, &self.store.state).writing(path)
    }
}
