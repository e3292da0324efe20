//! Finding a kind by its name, in a task file or a stored summary.

use std::collections::BTreeSet;
use std::sync::Arc;

use serde::de::Error as _;
use serde_json::Value;

use super::kind::{Kind, Schema};
use crate::task_file::{Entry, Keys, TaskError};

/// A kind's [`Schema`], as a value.
pub(super) struct Listing {
    name: &'static str,
    keys: &'static [&'static str],
    is_offered: bool,
    read: fn(&Keys) -> Result<Arc<dyn Kind>, TaskError>,
    restore: fn(&Value) -> serde_json::Result<Arc<dyn Kind>>,
}

impl Listing {
    pub const fn of<K: Schema + Kind + 'static>() -> Self {
        Self {
            name: K::NAME,
            keys: K::KEYS,
            is_offered: K::IS_OFFERED,
            read: |keys| Ok(Arc::new(K::read(keys)?)),
            restore: |stored| Ok(Arc::new(K::deserialize(stored)?)),
        }
    }
}

/// Reads a `[fitness]` table.
pub(super) fn read(kinds: &[Listing], table: Entry) -> Result<Arc<dyn Kind>, TaskError> {
    let kind = match table.find("kind") {
        Some(kind) => kind,
        // A misspelt `kind` is best reported as that.
        None => table.keys(&all_keys(kinds))?.need("kind")?,
    };
    let name = kind.text()?;
    let Some(listing) = kinds.iter().find(|listing| listing.name == name) else {
        let offered = kinds.iter().filter(|listing| listing.is_offered);
        return Err(TaskError::Unknown {
            line: kind.line(),
            what: "kind of fitness",
            word: name,
            known: offered.map(|listing| listing.name).collect(),
        });
    };
    let keys = table.keys(&[&["kind"], listing.keys].concat())?;
    (listing.read)(&keys)
}

fn all_keys(kinds: &[Listing]) -> Vec<&'static str> {
    let keys = kinds.iter().flat_map(|listing| listing.keys).copied();
    Vec::from_iter(BTreeSet::from_iter(keys.chain(["kind"])))
}

/// Reads the fitness of a summary.
pub(super) fn restore(kinds: &[Listing], stored: &Value) -> serde_json::Result<Arc<dyn Kind>> {
    let name = &stored["kind"];
    match kinds.iter().find(|listing| name == listing.name) {
        Some(listing) => (listing.restore)(stored),
        None => Err(serde_json::Error::custom(format_args!(
            "this version knows no fitness of the kind {name}"
        ))),
    }
}
