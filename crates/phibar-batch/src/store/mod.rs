//! What a batch remembers, in the hidden folder `.phibar-batch` of its output.
//!
//! | File | Holds |
//! |---|---|
//! | `format` | The version of all this. A change that earlier releases would misread raises it. |
//! | `models/HASH.json` | A [`Record`] for each model that has been tried, by the hash of its name. |
//! | `shard-I-of-N.json` | The [`ShardTable`] of a shard that has finished. A whole batch is shard 1 of 1. |
//! | `shard-I-of-N.lock` | Locked while that shard runs. |
//! | `shard-I-of-N.scratch/` | Unpacked models and unfinished records, while it runs. |
//! | `tables.sha256` | The hashes of `batch.csv` and `index.html`, by which an edit is noticed. |
//! | `gate.lock` | Locked while a run starts, or changes the tables. |

mod claim;
mod folder;
mod json;
mod lock;
mod record;
pub(crate) mod results;

pub(crate) use self::claim::Claim;
pub(crate) use self::folder::{OWN_FILES, ShardTable, Store, TABLE, TableLock, is_batch_folder};
pub(crate) use self::record::Record;
