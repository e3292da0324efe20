//! Dosing schedules, as a task gives them.

use indexmap::IndexMap;
use serde::Serialize;

use super::form::{Form, OutOfRange, UsedForm};
use crate::task_file::{Entry, TaskError};

/// An amount that is added to a species, once or at even intervals.
///
/// ```
/// use phibar::{Model, Regimen, Simulation};
///
/// # let path = "../../tests/models/decay.xml";
/// let mut settings = Simulation::default().time(3.0).steps(3).observe(["A"]);
/// settings.regimen = Some(Regimen::new("A", 8.0).start(1.5).repeated(1.0, 2));
/// let curves = Model::read(path)?.simulate(&settings)?;
/// assert!(curves.get("A").unwrap()[2] > curves.get("A").unwrap()[1]);
/// # Ok::<(), phibar::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Regimen {
    /// The species, or a variable with a rate rule.
    pub to: String,
    /// Of each dose. It is an amount also where the species' id means a concentration.
    pub amount: f64,
    /// The time of the first dose.
    pub start: f64,
    /// The time from one dose to the next.
    pub every: Option<f64>,
    /// How many doses there are. By default one, or with `every` as many as there is time for.
    pub times: Option<usize>,
    /// How long each dose takes. A bolus takes 0.
    pub over: f64,
}

impl Regimen {
    /// One bolus at time 0.
    pub fn new(to: impl Into<String>, amount: f64) -> Self {
        Self {
            to: to.into(),
            amount,
            start: 0.0,
            every: None,
            times: None,
            over: 0.0,
        }
    }

    /// This regimen, beginning at this time.
    pub fn start(self, start: f64) -> Self {
        Self { start, ..self }
    }

    /// This regimen, with so many doses at this interval.
    pub fn repeated(self, every: f64, times: usize) -> Self {
        Self {
            every: Some(every),
            times: Some(times),
            ..self
        }
    }

    /// This regimen, with each dose infused evenly over this time.
    pub fn over(self, over: f64) -> Self {
        Self { over, ..self }
    }

    fn read(table: Entry) -> Result<Self, TaskError> {
        let keys = table.keys(&["to", "amount", "start", "every", "times", "over"])?;
        let time = |key| match keys.get(key) {
            Some(entry) if entry.number()? < 0.0 => Err(entry.expected("0 or more")),
            entry => entry.map_or(Ok(0.0), Entry::number),
        };
        let times = keys.get("times").map(Entry::count).transpose()?;
        let every = if times > Some(1) {
            Some(keys.need("every")?)
        } else {
            keys.get("every")
        };
        Ok(Self {
            to: keys.need("to")?.text()?,
            amount: keys.need("amount")?.positive()?,
            start: time("start")?,
            every: every.map(Entry::positive).transpose()?,
            times,
            over: time("over")?,
        })
    }
}

/// Named regimens.
#[derive(Clone, Copy)]
pub(super) struct Regimens;

impl Form for Regimens {
    type Field = Vec<(String, Regimen)>;

    fn read(self, table: Entry) -> Result<Self::Field, TaskError> {
        let regimen = |entry: Entry| Ok((entry.key.to_owned(), Regimen::read(entry)?));
        table.entries()?.into_iter().map(regimen).collect()
    }
}

impl UsedForm for Regimens {
    type Used = IndexMap<String, Regimen>;

    fn used(self, field: &Self::Field) -> Result<Self::Used, OutOfRange> {
        Ok(field.iter().cloned().collect())
    }
}
