//! One table from the shards of a batch, wherever they wrote.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::error::{Cause, Context, Error};
use crate::store::{ShardTable, Store, is_batch_folder};
use crate::{Tally, tables};

/// Writes the table and the index of the shards in `folders` into `output`, unless one is missing.
///
/// The results stay where they are, and the table leads to them by relative paths.
pub fn merge(folders: &[PathBuf], output: &Path, warn: &dyn Fn(String)) -> Result<Tally, Error> {
    let shards = collect(folders, output)?;
    if let Some(missing) = tables::missing(shards.iter().map(|(_, table)| table.shard)) {
        return Err(Cause::MissingShards(missing).at(output));
    }
    let store = Store::create(output)?;
    let (here, mut rows) = (output.canonicalize().reading(output)?, Vec::new());
    for (folder, mut table) in shards {
        let way = way(&here, &folder);
        table
            .rows
            .iter_mut()
            .filter_map(|row| row.result.as_mut())
            .for_each(|result| result.folder.insert_str(0, &way));
        rows.append(&mut table.rows);
    }
    let tally = Tally::of(&rows);
    tables::publish(&store.lock_tables()?, rows, None, warn)?;
    Ok(tally)
}

/// Each shard's table, with the real path of its folder. They all belong to one batch.
fn collect(folders: &[PathBuf], output: &Path) -> Result<Vec<(PathBuf, ShardTable)>, Error> {
    let mut shards: BTreeMap<u16, (PathBuf, ShardTable)> = BTreeMap::new();
    // Shards in the output folder take part, or their table would be replaced by one without them.
    let given = folders.iter().map(PathBuf::as_path);
    for folder in given.chain(is_batch_folder(output).then_some(output)) {
        let (real, tables) = (
            folder.canonicalize().reading(folder)?,
            Store::open(folder)?.finished_shards(),
        );
        if tables.is_empty() && folders.iter().any(|given| given == folder) {
            return Err(Cause::NothingToMerge.at(folder));
        }
        for table in tables {
            if let Some((_, first)) = shards.values().next()
                && (&first.batch, first.shard.count) != (&table.batch, table.shard.count)
            {
                return Err(Cause::UnlikeShards(table.shard, first.shard).at(folder));
            }
            match shards.insert(table.shard.number, (real.clone(), table)) {
                Some((other, table)) if other != real => {
                    return Err(Cause::RepeatedShard(table.shard, other).at(folder));
                }
                _ => {}
            }
        }
    }
    Ok(shards.into_values().collect())
}

/// The path from one real folder to another, with a `/` after each part.
fn way(from: &Path, to: &Path) -> String {
    let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
    let down = to
        .iter()
        .skip(shared)
        .map(|part| format!("{}/", part.to_string_lossy()));
    "../".repeat(from.iter().count() - shared) + &down.collect::<String>()
}
