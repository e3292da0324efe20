//! How many models ended how, and why.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;

use phibar_report::summary::Stopped;
use serde::Serialize;

use crate::{Row, Status};

/// It displays as a line for each status, and under that one for each cause.
#[derive(Debug, Serialize)]
pub struct Tally {
    total: usize,
    /// Those that occur.
    statuses: Vec<Count>,
}

#[derive(Debug, Serialize)]
struct Count {
    status: Status,
    models: usize,
    /// The most frequent first.
    causes: Vec<(String, usize)>,
}

impl Tally {
    pub(crate) fn of(rows: &[Row]) -> Self {
        let mut counts: BTreeMap<Status, BTreeMap<Option<&str>, usize>> = BTreeMap::new();
        for row in rows {
            let is_cut_short = row
                .result
                .as_ref()
                .is_some_and(|result| result.stopped == Stopped::TimeLimit);
            let cause = row
                .cause
                .as_deref()
                .or(is_cut_short.then_some("search ended by the time limit"));
            *counts
                .entry(row.status)
                .or_default()
                .entry(cause)
                .or_default() += 1;
        }
        let count = |(status, causes): (Status, BTreeMap<Option<&str>, usize>)| {
            let models = causes.values().sum();
            let mut causes: Vec<_> = causes
                .into_iter()
                .filter_map(|(cause, n)| Some((cause?.to_owned(), n)))
                .collect();
            causes.sort_by_key(|(_, models)| Reverse(*models));
            Count {
                status,
                models,
                causes,
            }
        };
        Self {
            total: rows.len(),
            statuses: counts.into_iter().map(count).collect(),
        }
    }

    /// How many are neither reduced nor unchanged.
    pub fn without_result(&self) -> usize {
        self.statuses
            .iter()
            .filter(|count| !count.status.has_result())
            .map(|count| count.models)
            .sum()
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let width = self.total.to_string().len();
        writeln!(
            formatter,
            "{} model{}",
            self.total,
            if self.total == 1 { "" } else { "s" }
        )?;
        for Count {
            status,
            models,
            causes,
        } in &self.statuses
        {
            writeln!(formatter, "  {models:>width$} {status}")?;
            causes.iter().try_for_each(|(cause, models)| {
                writeln!(formatter, "      {models:>width$} {cause}")
            })?;
        }
        Ok(())
    }
}
