//! The condition table: a column for each target in version 1, and a row for each change in version 2.

use indexmap::IndexMap;
use phibar_model::study::Condition;
use phibar_model::{Expr, Initial, Kind, Symbol, Variable};

use super::formulas::Declarations;
use super::reader::Reader;
use crate::columns::*;
use crate::error::{Fault, Result};
use crate::manifest::Version;
use crate::math::parse;
use crate::table::Cell;

type Changes<'a> = IndexMap<&'a str, Vec<(Symbol, Expr)>>;

impl<'a> Reader<'a> {
    pub(super) fn read_conditions(&mut self, observables: &Declarations) -> Result<()> {
        let changes = match self.manifest.version {
            Version::One => self.wide(observables)?,
            Version::Two => self.long(observables)?,
        };
        let condition = |(id, changes): (&str, _)| Condition {
            id: id.into(),
            changes,
        };
        self.study.conditions = changes.into_iter().map(condition).collect();
        Ok(())
    }

    fn wide(&mut self, observables: &Declarations) -> Result<Changes<'a>> {
        let (table, mut targets) = (&self.tables.conditions, Vec::new());
        for heading in table.headings() {
            if ![CONDITION_ID, CONDITION_NAME].contains(&heading.text) {
                targets.push((heading.text, self.changed(heading, observables)?));
            }
        }
        self.targets = targets.iter().map(|(_, target)| *target).collect();
        let mut conditions = Changes::new();
        for row in table.rows() {
            let mut changes = Vec::new();
            for &(column, target) in &targets {
                let cell = row.cell(column);
                if !cell.is_blank() || self.find(cell.text).is_some() {
                    changes.push((target, self.number_or_parameter(cell)?));
                }
            }
            let id = row.cell(CONDITION_ID);
            if conditions.insert(id.id()?, changes).is_some() {
                return Err(id.fault(Fault::Repeated(id.text.to_owned())));
            }
        }
        Ok(conditions)
    }

    fn long(&mut self, observables: &Declarations) -> Result<Changes<'a>> {
        let table = &self.tables.conditions;
        let targets = table
            .rows()
            .map(|row| self.changed(row.cell(TARGET_ID), observables));
        self.targets = targets.collect::<Result<_>>()?;
        let mut conditions = Changes::new();
        for (row, target) in table.rows().zip(self.targets.clone()) {
            let changes = conditions.entry(row.cell(CONDITION_ID).id()?).or_default();
            if changes.iter().any(|(earlier, _)| *earlier == target) {
                let cell = row.cell(TARGET_ID);
                return Err(cell.fault(Fault::Repeated(cell.text.to_owned())));
            }
            let cell = row.cell(TARGET_VALUE);
            let value = match cell.as_number() {
                Some(value) => value.into(),
                None if cell.is_blank() && self.find(cell.text).is_none() => {
                    return Err(cell.unexpected("a number or a formula"));
                }
                None => parse(cell.text, &mut |name| self.meaning(name))
                    .map_err(|error| cell.fault(error))?,
            };
            changes.push((target, value));
        }
        Ok(conditions)
    }

    /// The variable that a condition sets. It may be one that only observables use.
    fn changed(&mut self, cell: Cell, observables: &Declarations) -> Result<Symbol> {
        let is_observed = || {
            observables
                .values()
                .flat_map(|each| &each.names)
                .any(|name| name == cell.text)
        };
        match self.target(cell)? {
            Some(symbol) if self.parameters.contains(&symbol) => {
                Err(cell.fault(Fault::SetTwice(cell.text.into())))
            }
            Some(symbol) => Ok(symbol),
            None if is_observed() => {
                Ok(self.declare(Variable::new(cell.text, Kind::Parameter, Initial::Missing)))
            }
            None => Err(cell.fault(Fault::unknown(cell.text, "the model"))),
        }
    }
}
