//! The measurement table.

use phibar_model::Expr;
use phibar_model::study::{Measurement, Schedule};

use super::formulas::{Declarations, Declared, SIDES};
use super::reader::Reader;
use crate::columns::*;
use crate::error::{Fault, Result};
use crate::table::{Cell, Row};

fn time(cell: Cell, experiment: &Schedule) -> Result<f64> {
    let time = cell.number(
        |time| time > f64::NEG_INFINITY,
        "a number, or `inf` for the steady state",
    )?;
    let mut starts = experiment.periods.iter().map(|period| period.start);
    match starts.find(|start| start.is_finite()) {
        Some(start) if time < start => Err(cell.fault(Fault::BeforeStart(start))),
        _ => Ok(time + 0.0),
    }
}

impl Reader<'_> {
    /// Leaves the observable and the overrides of each to [`Self::define_observables`].
    pub(super) fn read_measurements(
        &mut self,
        observables: &mut Declarations,
        experiments: &[usize],
    ) -> Result<()> {
        for (index, (row, &experiment)) in
            self.tables.measurements.rows().zip(experiments).enumerate()
        {
            let (id, model) = (row.cell(OBSERVABLE_ID), row.cell(MODEL_ID));
            if !model.is_blank()
                && self
                    .manifest
                    .model_id
                    .as_ref()
                    .is_some_and(|id| id != model.text)
            {
                return Err(
                    model.fault(Fault::unknown(model.text, "the YAML file's `model_files`"))
                );
            }
            let unknown = || id.fault(Fault::unknown(id.text, "the observable table"));
            let observable = observables.get_mut(id.id()?).ok_or_else(unknown)?;
            observable
                .uses
                .push((index, self.overrides(row, observable)?));
            self.study.measurements.push(Measurement {
                observable: 0,
                experiment,
                time: time(row.cell(TIME), &self.study.experiments[experiment])?,
                value: row
                    .cell(MEASUREMENT)
                    .number(f64::is_finite, "a finite number, or remove the row")?,
                overrides: Vec::new(),
            });
        }
        Ok(())
    }

    fn overrides(&self, row: Row, observable: &Declared) -> Result<Vec<Expr>> {
        let mut values = Vec::new();
        for (side, placeholders) in SIDES.iter().zip(&observable.placeholders) {
            let cell = row.cell(side.overrides);
            let items = cell.items();
            if items.len() != placeholders.len() {
                return Err(cell.fault(Fault::Overrides {
                    observable: row.cell(OBSERVABLE_ID).text.to_owned(),
                    expected: placeholders.len(),
                    given: items.len(),
                }));
            }
            for item in items {
                values.push(self.number_or_parameter(item)?);
            }
        }
        Ok(values)
    }
}
