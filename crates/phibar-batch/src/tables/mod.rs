//! `batch.csv` and `index.html`.

mod index;
mod tally;

use std::collections::BTreeSet;
use std::io;

use phibar_report::{Cell, Table};

pub use self::tally::Tally;
use crate::store::{ShardTable, Store, TABLE, TableLock};
use crate::{Error, Row, Shard};

#[rustfmt::skip]
const HEADER: [&str; 20] = [
    "model", "status", "parameters_before", "parameters_after", "odes_before", "odes_after", "reactions_before",
    "reactions_after", "error", "seconds", "message", "cause", "time", "fitness_before", "fitness_after", "stopped",
    "folder", "fidelity", "audit", "population_share",
];

/// Records a finished shard, and writes the tables of all shards of its batch that have finished here.
pub(crate) fn add_shard(
    store: &Store,
    table: ShardTable,
    warn: &dyn Fn(String),
) -> Result<(), Error> {
    let tables = store.lock_tables()?;
    tables.withdraw(table.shard, warn)?;
    let (mut shards, unlike): (Vec<_>, Vec<_>) = store
        .finished_shards()
        .into_iter()
        .partition(|other| other.batch == table.batch);
    tables.finish(&table)?;
    shards.push(table);

    let missing = missing(shards.iter().map(|table| table.shard));
    if let Some(missing) = &missing {
        let why = if unlike.is_empty() {
            ""
        } else {
            "; shards that ran on other models or settings do not count"
        };
        warn(format!(
            "{}: it lacks {missing} so far{why}",
            store.output.join(TABLE).display()
        ));
    }
    publish(
        &tables,
        shards.into_iter().flat_map(|table| table.rows).collect(),
        missing,
        warn,
    )
}

/// The shards that are not among these, in words.
pub(crate) fn missing(shards: impl Iterator<Item = Shard>) -> Option<String> {
    const MOST_NAMED: usize = 10;
    let (numbers, counts): (BTreeSet<u16>, BTreeSet<u16>) =
        shards.map(|shard| (shard.number, shard.count)).unzip();
    let count = *counts.first()?;
    let missing: Vec<String> = (1..=count)
        .filter(|number| !numbers.contains(number))
        .map(|n| n.to_string())
        .collect();
    match missing.len() {
        0 => None,
        1 => Some(format!("shard {} of {count}", missing[0])),
        2..=MOST_NAMED => Some(format!("shards {} of {count}", missing.join(", "))),
        many => Some(format!(
            "{many} of {count} shards ({}, ...)",
            missing[..MOST_NAMED].join(", ")
        )),
    }
}

pub(crate) fn publish(
    tables: &TableLock,
    mut rows: Vec<Row>,
    missing: Option<String>,
    warn: &dyn Fn(String),
) -> Result<(), Error> {
    rows.sort_by(|a, b| a.model.cmp(&b.model));
    let table = csv(&rows).expect("memory takes any write");
    tables.publish(index::render(&rows, missing).as_bytes(), &table, warn)
}

fn csv(rows: &[Row]) -> io::Result<Vec<u8>> {
    let mut table = Table::new(Vec::new(), HEADER)?;
    rows.iter().try_for_each(|row| table.row(cells(row)))?;
    table.finish()
}

fn cells(row: &Row) -> [Cell<'_>; HEADER.len()] {
    let result = row.result.as_ref();
    [
        row.model.as_str().into(),
        row.status.to_string().into(),
        result.map(|result| result.parameters.before).into(),
        result.map(|result| result.parameters.after).into(),
        result.map(|result| result.odes.before).into(),
        result.map(|result| result.odes.after).into(),
        result.map(|result| result.reactions.before).into(),
        result.map(|result| result.reactions.after).into(),
        result.and_then(|result| result.error).into(),
        row.seconds.into(),
        row.message.as_str().into(),
        row.cause.as_deref().into(),
        result.and_then(|result| result.time).into(),
        result.and_then(|result| result.fitness.before).into(),
        result.and_then(|result| result.fitness.after).into(),
        result.map(|result| result.stopped.name()).into(),
        result.map(|result| result.folder.as_str()).into(),
        result
            .filter(|result| result.error.is_some())
            .map(|result| result.fidelity.as_str())
            .into(),
        result.and_then(|result| result.audit.as_deref()).into(),
        result.and_then(|result| result.share).into(),
    ]
}
