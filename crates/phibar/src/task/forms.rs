//! The forms of switches, lists and tables.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use phibar_expr::format_number;
use serde_json::{Value, json};

use super::form::{FlagForm, Form, OutOfRange, Syntax, UsedForm};
use super::lists::{assignments, has_digit_group, pieces, range};
use super::scalars::finite;
use crate::fitness::Fitness;
use crate::task_file::{Entry, TaskError};

/// On or off.
#[derive(Clone, Copy)]
pub(super) struct Switch;

impl Form for Switch {
    type Field = bool;

    fn read(self, entry: Entry) -> Result<bool, TaskError> {
        entry.flag()
    }
}

impl FlagForm for Switch {
    const SYNTAX: Syntax = Syntax::Switch;

    fn parse(self, _: &str) -> Result<Value, String> {
        Err("it takes no value".into())
    }
}

impl UsedForm for Switch {
    type Used = bool;

    fn used(self, field: &bool) -> Result<bool, OutOfRange> {
        Ok(*field)
    }
}

/// One name.
#[derive(Clone, Copy)]
pub(super) struct Text;

impl Form for Text {
    type Field = Option<String>;

    fn read(self, entry: Entry) -> Result<Self::Field, TaskError> {
        entry.text().map(Some)
    }
}

impl FlagForm for Text {
    const SYNTAX: Syntax = Syntax::Single;

    fn parse(self, text: &str) -> Result<Value, String> {
        Ok(text.into())
    }
}

impl UsedForm for Text {
    type Used = Option<String>;

    fn used(self, field: &Self::Field) -> Result<Self::Used, OutOfRange> {
        Ok(field.clone())
    }
}

/// A list of names. A flag replaces the file's.
#[derive(Clone, Copy)]
pub(super) struct Words;

impl Form for Words {
    type Field = Vec<String>;

    fn read(self, entry: Entry) -> Result<Self::Field, TaskError> {
        entry.list(Entry::text)
    }
}

impl FlagForm for Words {
    const SYNTAX: Syntax = Syntax::List;

    fn parse(self, text: &str) -> Result<Value, String> {
        Ok(pieces(text).into())
    }
}

impl UsedForm for Words {
    type Used = Vec<String>;

    fn used(self, field: &Self::Field) -> Result<Self::Used, OutOfRange> {
        Ok(field.clone())
    }
}

/// A value for each of some names. A flag's come after the file's, and so win.
#[derive(Clone, Copy)]
pub(super) struct Assignments;

impl Form for Assignments {
    type Field = Vec<(String, f64)>;

    fn read(self, entry: Entry) -> Result<Self::Field, TaskError> {
        entry.by_id(Entry::number)
    }
}

impl FlagForm for Assignments {
    const SYNTAX: Syntax = Syntax::List;

    fn parse(self, text: &str) -> Result<Value, String> {
        let advice = "write it as ID=VALUE, with a decimal point, such as k1=0.5";
        let item = |(name, value)| Ok(json!([name, finite(value)?]));
        assignments(text)
            .ok_or(advice)?
            .into_iter()
            .map(item)
            .collect()
    }

    fn overlay(self, field: &mut Self::Field, given: Self::Field) {
        field.extend(given);
    }
}

impl UsedForm for Assignments {
    type Used = IndexMap<String, f64>;

    fn used(self, field: &Self::Field) -> Result<Self::Used, OutOfRange> {
        Ok(field.iter().cloned().collect())
    }
}

/// Several values for each of some names. A flag replaces the file's for its name.
#[derive(Clone, Copy)]
pub(super) struct Variations;

impl Form for Variations {
    type Field = Vec<(String, Vec<f64>)>;

    fn read(self, entry: Entry) -> Result<Self::Field, TaskError> {
        entry.by_id(|values| Ok(values.list(values_of)?.concat()))
    }
}

impl FlagForm for Variations {
    const SYNTAX: Syntax = Syntax::List;

    fn parse(self, text: &str) -> Result<Value, String> {
        let advice = "write it as ID=VALUES, such as EGF=1,10,100";
        let (name, values) = text.rsplit_once('=').ok_or(advice)?;
        let item = |piece: &str| match range(piece) {
            Some(values) => values.map_err(|advice| format!("write {advice}")),
            None => Ok(vec![finite(piece)?]),
        };
        let values = pieces(values)
            .into_iter()
            .map(item)
            .collect::<Result<Vec<_>, _>>()?
            .concat();
        if values.is_empty() {
            return Err(advice.into());
        }
        Ok(json!([[name.trim(), values]]))
    }

    fn doubt(self, text: &str) -> Option<String> {
        let (_, values) = text.rsplit_once('=')?;
        has_digit_group(values).then(|| {
   let read = pieces(values).into_iter().flat_map(finite).map(format_number);
   format!("commas separate values, so `{values}` is read as {}; write a thousand as 1000 or 1e3", Vec::from_iter(read).join(" and "))
 })
    }

    fn overlay(self, field: &mut Self::Field, given: Self::Field) {
        field.retain(|(name, _)| given.iter().all(|(flagged, _)| flagged != name));
        field.extend(given);
    }
}

impl UsedForm for Variations {
    type Used = IndexMap<String, Vec<f64>>;

    fn used(self, field: &Self::Field) -> Result<Self::Used, OutOfRange> {
        Ok(field.iter().cloned().collect())
    }
}

/// A number, or a range in quotes.
fn values_of(item: Entry) -> Result<Vec<f64>, TaskError> {
    match item.text().ok().and_then(|text| range(&text)) {
        Some(values) => values.map_err(|advice| item.expected(advice)),
        None => Ok(vec![item.number()?]),
    }
}

/// Named sets of [`Assignments`].
#[derive(Clone, Copy)]
pub(super) struct Conditions;

impl Form for Conditions {
    type Field = Vec<(String, Vec<(String, f64)>)>;

    fn read(self, table: Entry) -> Result<Self::Field, TaskError> {
        let condition = |entry: Entry| Ok((entry.key.to_owned(), Assignments.read(entry)?));
        table.entries()?.into_iter().map(condition).collect()
    }
}

impl UsedForm for Conditions {
    type Used = IndexMap<String, IndexMap<String, f64>>;

    fn used(self, field: &Self::Field) -> Result<Self::Used, OutOfRange> {
        let condition =
            |(name, changes): &(String, _)| Ok((name.clone(), Assignments.used(changes)?));
        field.iter().map(condition).collect()
    }
}

/// The `[fitness]` table, whose keys depend on its kind.
#[derive(Clone, Copy)]
pub(super) struct FitnessTable;

impl Form for FitnessTable {
    type Field = Fitness;

    fn read(self, table: Entry) -> Result<Fitness, TaskError> {
        Fitness::read(table)
    }
}

impl UsedForm for FitnessTable {
    type Used = Value;

    fn used(self, fitness: &Fitness) -> Result<Value, OutOfRange> {
        Ok(fitness.kind().to_json())
    }
}

/// A file or a folder.
#[derive(Clone, Copy)]
pub(super) struct Location;

impl Form for Location {
    type Field = Option<PathBuf>;

    fn read(self, entry: Entry) -> Result<Self::Field, TaskError> {
        Ok(Some(entry.text()?.into()))
    }
}

impl FlagForm for Location {
    const SYNTAX: Syntax = Syntax::Single;

    fn parse(self, text: &str) -> Result<Value, String> {
        Ok(text.into())
    }
}

impl UsedForm for Location {
    /// Without its folder, so that a summary is the same wherever it was made.
    type Used = Option<String>;

    fn used(self, field: &Self::Field) -> Result<Self::Used, OutOfRange> {
        let name = field.as_deref().and_then(Path::file_name);
        Ok(name.map(|name| name.to_string_lossy().into_owned()))
    }
}
