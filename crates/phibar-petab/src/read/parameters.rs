//! The parameter table: nominal values, and what is estimated.

use std::sync::Arc;

use phibar_model::study::{Estimate, Scale};
use phibar_model::{Initial, Kind, Symbol, Variable, abridged};
use rustc_hash::FxHashSet;

use super::reader::Reader;
use crate::columns::*;
use crate::error::{Fault, Result};
use crate::manifest::Version;
use crate::table::{Cell, Row};

pub const SCALES: [(&str, Scale); 3] = [
    ("lin", Scale::Linear),
    ("log", Scale::Log),
    ("log10", Scale::Log10),
];

/// A spreadsheet saves truth values in its user's language.
fn is_estimated(cell: Cell) -> Result<bool> {
    match (cell.as_number(), cell.text.to_lowercase().as_str()) {
        (Some(1.0), _) | (_, "true" | "wahr" | "vrai" | "verdadero" | "vero" | "waar") => Ok(true),
        (Some(0.0), _) | (_, "false" | "falsch" | "faux" | "falso" | "onwaar") => Ok(false),
        _ => {
            Err(cell
                .unexpected("1 or `true` for a parameter that is estimated, or else 0 or `false`"))
        }
    }
}

/// The middle of the bounds on the scale, or 1 as far as they allow if they have none.
fn middle(estimate: &Estimate) -> f64 {
    let Estimate { lower, upper, .. } = *estimate;
    match estimate.scale {
        _ if !lower.is_finite() || !upper.is_finite() => 1f64.clamp(lower, upper),
        Scale::Log | Scale::Log10 if lower > 0.0 => lower.sqrt() * upper.sqrt(),
        _ => lower.midpoint(upper),
    }
}

impl Reader<'_> {
    pub(super) fn read_parameters(&mut self) -> Result<()> {
        let (mut seen, mut guessed, mut outside) = (FxHashSet::default(), Vec::new(), Vec::new());
        for row in self.tables.parameters.rows() {
            let (id, nominal) = (row.cell(PARAMETER_ID), row.cell(NOMINAL_VALUE));
            let symbol = self.parameter(row)?;
            if !seen.insert(symbol) {
                return Err(id.fault(Fault::Repeated(id.text.to_owned())));
            }
            let estimate = match is_estimated(row.cell(ESTIMATE))? {
                true => Some(self.estimate(row, symbol)?),
                false => None,
            };
            let value = match &estimate {
                Some(estimate) if nominal.is_blank() => {
                    guessed.push(id.text);
                    self.start_for(estimate)
                }
                Some(_) => nominal.number(f64::is_finite, "a finite number")?,
                None => {
                    nominal.number(|_| true, "a number, since the parameter is not estimated")?
                }
            };
            if estimate.is_some_and(|estimate| !(estimate.lower..=estimate.upper).contains(&value))
            {
                outside.push(id.text);
            }
            self.model[symbol].initial = Initial::Value(value);
            self.parameters.push(symbol);
            self.study.estimates.extend(estimate);
        }
        let mut warn = |ids: Vec<&str>, what: &str| {
            let warning = (!ids.is_empty()).then(|| format!("{what}: {}", abridged(&ids, 5, ", ")));
            self.warnings.extend(warning);
        };
        warn(
            guessed,
            "with no nominal value, these take the model's, or else the middle of their bounds",
        );
        warn(
            outside,
            "the nominal values of these lie outside their bounds",
        );
        Ok(())
    }

    fn parameter(&mut self, row: Row) -> Result<Symbol> {
        let id = row.cell(PARAMETER_ID);
        match self.target(id)? {
            Some(symbol) if self.is_parameter(symbol) => Ok(symbol),
            Some(symbol) if self.model[symbol].kind == Kind::Parameter => {
                Err(id.fault(Fault::Ruled(id.text.into())))
            }
            Some(_) => Err(id.fault(Fault::NotAParameter(id.text.into()))),
            None => {
                let mut variable = Variable::new(id.text, Kind::Parameter, Initial::Missing);
                let name = row.cell(PARAMETER_NAME).filled();
                Arc::make_mut(&mut variable.label).name = name.map(|name| name.text.to_owned());
                Ok(self.declare(variable))
            }
        }
    }

    fn estimate(&self, row: Row, symbol: Symbol) -> Result<Estimate> {
        let (lower_cell, upper_cell) = (row.cell(LOWER_BOUND), row.cell(UPPER_BOUND));
        let lower = lower_cell.number(
            |bound| bound < f64::INFINITY,
            "a number or `-inf`, since the parameter is estimated",
        )?;
        let upper = upper_cell.number(
            |bound| bound > f64::NEG_INFINITY,
            "a number or `inf`, since the parameter is estimated",
        )?;
        if lower > upper {
            return Err(lower_cell.fault(Fault::Bounds));
        }
        let scale = match self.manifest.version {
            Version::One => row
                .cell(PARAMETER_SCALE)
                .choice(&SCALES, "`lin`, `log` or `log10`")?,
            Version::Two if lower > 0.0 => Scale::Log10,
            Version::Two => Scale::Linear,
        };
        if scale != Scale::Linear && lower < 0.0 {
            return Err(lower_cell
                .unexpected("a positive bound: that of the value itself, not of its logarithm"));
        }
        Ok(Estimate {
            symbol,
            lower,
            upper,
            scale,
        })
    }

    fn start_for(&self, estimate: &Estimate) -> f64 {
        match self.model[estimate.symbol].initial {
            Initial::Value(value)
                if value.is_finite() && (estimate.lower..=estimate.upper).contains(&value) =>
            {
                value
            }
            _ => middle(estimate),
        }
    }
}
