//! The result of a simulation.

use std::io;
use std::iter::once;

use phibar_report::{Cell, Table};

/// Values over time, in the order in which they were asked for.
///
/// ```
/// use phibar::{Model, Simulation};
///
/// # let path = "../../tests/models/decay.xml";
/// let settings = Simulation::default().time(2.0).steps(2).observe(["A"]);
/// let curves = Model::read(path)?.simulate(&settings)?;
/// assert_eq!(curves.times(), [0.0, 1.0, 2.0]);
/// assert_eq!(curves.get("A").unwrap()[0], 4.0);
/// # Ok::<(), phibar::Error>(())
/// ```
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
        let ids = self.iter().map(|(id, _)| id);
        let mut table = Table::new(output, once("time").chain(ids))?;
        for (index, time) in self.times.iter().enumerate() {
            let values = self.iter().map(|(_, values)| values[index]);
            table.row(once(*time).chain(values).map(Cell::from))?;
        }
        table.finish()?.flush()
    }
}
