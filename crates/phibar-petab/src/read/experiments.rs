//! The experiments: version 2 has a table of them, and in version 1 each measurement names its conditions.

use indexmap::IndexMap;
use phibar_model::study::{Period, Schedule};
use rustc_hash::FxHashMap;

use super::reader::Reader;
use crate::columns::*;
use crate::error::{Fault, Result};
use crate::manifest::Version;
use crate::table::{Cell, Row};

struct Conditions<'a>(FxHashMap<&'a str, usize>);

impl Conditions<'_> {
    fn required(&self, cell: Cell) -> Result<usize> {
        let found = self.0.get(cell.id()?).copied();
        found.ok_or_else(|| cell.fault(Fault::unknown(cell.text, "the condition table")))
    }

    fn optional(&self, cell: Cell) -> Result<Option<usize>> {
        match cell.is_blank() && !self.0.contains_key(cell.text) {
            true => Ok(None),
            false => self.required(cell).map(Some),
        }
    }
}

fn period(start: f64, condition: Option<usize>) -> Period {
    Period {
        start,
        conditions: condition.into_iter().collect(),
    }
}

impl<'a> Reader<'a> {
    /// Keeps those that have measurements, and gives the index of each measurement's.
    pub(super) fn read_experiments(&mut self) -> Result<Vec<usize>> {
        let ids = self.study.conditions.iter().map(|condition| &*condition.id);
        let conditions = Conditions(ids.zip(0..).collect());
        let listed = self.listed_experiments(&conditions)?;
        let (mut experiments, mut indices) = (IndexMap::new(), Vec::new());
        for row in self.tables.measurements.rows() {
            let (cell, schedule) = match self.manifest.version {
                Version::One => (row.cell(PREEQUILIBRATION_ID), implied(row, &conditions)?),
                Version::Two => (
                    row.cell(EXPERIMENT_ID),
                    named(row.cell(EXPERIMENT_ID), &listed)?,
                ),
            };
            if schedule.periods.len() > 1
                && self.model.events.iter().any(|event| event.delay.is_some())
            {
                let what = "events with a delay in an experiment of several periods";
                return Err(cell.fault(Fault::unsupported(
                    what,
                    "put the delay into the event's trigger",
                )));
            }
            indices.push(experiments.insert_full(schedule.name.clone(), schedule).0);
        }
        self.study.experiments = experiments.into_values().collect();
        Ok(indices)
    }

    fn listed_experiments(
        &self,
        conditions: &Conditions,
    ) -> Result<IndexMap<&'a str, Vec<Period>>> {
        let mut rows = Vec::new();
        for row in self.tables.experiments.rows() {
            let start = row
                .cell(TIME)
                .number(|time| time < f64::INFINITY, "a number or `-inf`")?;
            rows.push((start + 0.0, row));
        }
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));

        let mut experiments: IndexMap<&str, Vec<Period>> = IndexMap::new();
        for (start, row) in rows {
            let periods = experiments
                .entry(row.cell(EXPERIMENT_ID).id()?)
                .or_default();
            if periods.last().is_none_or(|last| last.start != start) {
                periods.push(period(start, None));
            }
            let (cell, last) = (row.cell(CONDITION_ID), periods.len() - 1);
            if let Some(condition) = conditions.optional(cell)? {
                let checked = self.check_joins(condition, &periods[last], last == 0);
                checked.map_err(|fault| cell.fault(fault))?;
                periods[last].conditions.push(condition);
            }
        }
        Ok(experiments)
    }

    fn check_joins(
        &self,
        condition: usize,
        period: &Period,
        is_first: bool,
    ) -> std::result::Result<(), Fault> {
        let changes = |condition: usize| &self.study.conditions[condition].changes;
        for (target, value) in changes(condition) {
            let mut others = period.conditions.iter().flat_map(|other| changes(*other));
            if others.any(|(other, _)| other == target) {
                return Err(Fault::Clash(self.model[*target].id.to_string()));
            }
            let varying = value
                .symbols()
                .into_iter()
                .find(|symbol| !self.is_parameter(*symbol));
            if let Some(symbol) = varying.filter(|_| is_first) {
                return Err(Fault::NotConstant(self.model[symbol].id.to_string()));
            }
        }
        Ok(())
    }
}

fn implied(row: Row, conditions: &Conditions) -> Result<Schedule> {
    let (before, during) = (row.cell(PREEQUILIBRATION_ID), row.cell(SIMULATION_ID));
    let main = period(0.0, Some(conditions.required(during)?));
    Ok(match conditions.optional(before)? {
        None => Schedule {
            name: during.text.into(),
            periods: vec![main],
        },
        first => Schedule {
            name: format!("{} after {}", during.text, before.text).into(),
            periods: vec![period(f64::NEG_INFINITY, first), main],
        },
    })
}

fn named(cell: Cell, listed: &IndexMap<&str, Vec<Period>>) -> Result<Schedule> {
    let (name, mut periods) = match listed.get(cell.text) {
        Some(periods) => (cell.text, periods.clone()),
        None if cell.is_blank() => ("the model as it is", Vec::new()),
        None => return Err(cell.fault(Fault::unknown(cell.text, "the experiment table"))),
    };
    if periods.last().is_none_or(|last| last.start.is_infinite()) {
        periods.push(period(0.0, None));
    }
    Ok(Schedule {
        name: name.into(),
        periods,
    })
}
