//! The result of a simulation.

use std::io;

use phibar_report::{Cell, Table};

/// Values over time, in the order in which they were asked for.
#[derive(Clone, Debug, PartialEq)]
pub struct Curves {
    pub(crate) times: Vec<f64>,
    /// Each with its id.
    pub(crate) curves: Vec<(String, Vec<f64>)>,
}

impl Curves {
    /// The times at which every curve has a value.
    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The curve of the variable or reaction with this id, if it was observed.
    pub fn get(&self, id: &str) -> Option<&[f64]> {
        self.iter()
            .find(|(known, _)| *known == id)
            .map(|(_, values)| values)
    }

    /// Each id with its curve.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &[f64])> {
        self.curves
            .iter()
            .map(|(id, values)| (id.as_str(), values.as_slice()))
    }

    /// Writes a header, then a row for each time. Numbers have all their digits, and may be
    /// `inf`, `-inf` or `NaN`.
    pub fn write_csv(&self, output: impl io::Write) -> io::Result<()> {
        let mut table = Table::new(
            output,
            ["time"].into_iter().chain(self.iter().map(|(id, _)| id)),
        )?;
        for (index, time) in self.times.iter().enumerate() {
            table.row(
                [*time]
                    .into_iter()
                    .chain(self.iter().map(|(_, values)| values[index]))
                    .map(Cell::from),
            )?;
        }
        table.finish()?.flush()
    }
}
