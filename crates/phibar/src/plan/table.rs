//! A table of individuals: a row for each, and a column for each value that differs.

use std::path::Path;

use phibar_model::Symbol;

use crate::error::{Error, Fault};
use crate::resolver::Resolver;

pub(super) struct Table {
    /// From its id column, if it has one.
    pub ids: Option<Vec<String>>,
    pub columns: Vec<Symbol>,
    /// At least one.
    pub rows: Vec<Vec<f64>>,
}

#[derive(Debug, thiserror::Error)]
enum TableError {
    #[error("cannot read the population: {0}")]
    Csv(#[from] csv::Error),
    #[error("the table has no individuals; give each a row below the header")]
    Empty,
}

impl Fault for TableError {}

pub(super) fn read_table(path: &Path, resolver: &Resolver) -> Result<Table, Error> {
    let blame = |error: TableError| Error::new(&path.display().to_string(), error);
    let mut reader = csv::Reader::from_path(path).map_err(|error| blame(error.into()))?;
    let header = reader
        .headers()
        .map_err(|error| blame(error.into()))?
        .clone();
    let columns = header.iter().map(|name| resolver.input("population", name));
    let rows: Vec<Vec<f64>> = reader
        .deserialize()
        .collect::<Result<_, _>>()
        .map_err(|error| blame(error.into()))?;
    if rows.is_empty() {
        return Err(blame(TableError::Empty));
    }
    Ok(Table {
        ids: None,
        columns: columns.collect::<Result<_, _>>()?,
        rows,
    })
}
