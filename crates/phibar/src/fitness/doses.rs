//! A range of doses, as a `[fitness]` table gives it.

use phibar_reduce::curve::log_spaced;
use serde::{Deserialize, Serialize};

use crate::task_file::{Entry, Keys, TaskError};

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Doses {
    pub id: String,
    pub from: f64,
    pub to: f64,
    pub points: usize,
}

impl Doses {
    pub fn read(table: Entry) -> Result<Self, TaskError> {
        let keys = table.keys(&["id", "from", "to", "points"])?;
        let (from, to) = read_range(&keys)?;
        Ok(Self {
            id: keys.need("id")?.text()?,
            from,
            to,
            points: keys.need("points")?.count()?,
        })
    }

    pub fn values(&self) -> Vec<f64> {
        log_spaced(self.from, self.to, self.points)
    }
}

pub(super) fn read_range(keys: &Keys) -> Result<(f64, f64), TaskError> {
    let from = keys.need("from")?.positive()?;
    let to = keys.need("to")?;
    match to.positive()? {
        to if from < to => Ok((from, to)),
        _ => Err(to.expected("greater than `from`")),
    }
}
