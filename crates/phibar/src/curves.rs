//! The result of a simulation.

use std::io;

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
        self.iter().find(|(known, _)| *known == id).map(|(_, values)| values)
    }

    /// Each id with its curve.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &[f64])> {
        self.curves.iter().map(|(id, values)| (id.as_str(), values.as_slice()))
    }

    /// Writes a header, then a row for each time. Numbers have all their digits, and may be
    /// `inf`, `-inf` or `NaN`.
    pub fn write_csv(&self, output: impl io::Write) -> io::Result<()> {
        let mut table = csv::Writer::from_writer(output);
        table.write_record(["time"].into_iter().chain(self.iter().map(|(id, _)| id))).map_err(io_error)?;
        let mut row = Vec::new();
        for (index, time) in self.times.iter().enumerate() {
            row.clear();
            row.extend([*time].into_iter().chain(self.iter().map(|(_, values)| values[index])));
            table.serialize(&row).map_err(io_error)?;
        }
        table.flush()
    }
}

/// Keeps the kind of the underlying error, by which callers know a closed pipe.
fn io_error(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => io::Error::other(error),
    }
}
