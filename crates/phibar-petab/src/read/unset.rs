//! Parameters that have a value only where a condition gives them one.

use std::collections::BTreeSet;

use phibar_model::study::Measurement;
use phibar_model::{Initial, Symbol};

use super::reader::Reader;
use crate::columns::{EXPERIMENT_ID, SIMULATION_ID};
use crate::error::{Fault, Result};
use crate::manifest::Version;

impl Reader<'_> {
    /// Checks that each is set before it is needed, and gives it a value that is then never used.
    pub(super) fn check_unset_values(&mut self) -> Result<()> {
        let changes = self
            .study
            .conditions
            .iter()
            .flat_map(|condition| &condition.changes);
        let is_unset = |symbol: &Symbol| self.model[*symbol].initial == Initial::Missing;
        let unset: BTreeSet<Symbol> = changes
            .map(|(target, _)| *target)
            .filter(is_unset)
            .collect();
        let column = match self.manifest.version {
            Version::One => SIMULATION_ID,
            Version::Two => EXPERIMENT_ID,
        };
        for symbol in unset {
            let is_dynamic = self.is_needed_throughout(symbol);
            let lacks = |each: &Measurement| self.lacks(each, symbol, is_dynamic);
            if let Some(index) = self.study.measurements.iter().position(lacks) {
                let cell = self.tables.measurements.row(index).cell(column);
                return Err(cell.fault(Fault::Unset(self.model[symbol].id.to_string())));
            }
            self.model[symbol].initial = Initial::Value(1.0);
        }
        Ok(())
    }

    /// Whether anything but an observable or its noise names it.
    fn is_needed_throughout(&self, symbol: Symbol) -> bool {
        let outputs = self
            .study
            .observables
            .iter()
            .flat_map(|each| [each.value, each.noise]);
        let of_outputs = outputs.filter_map(|output| self.model[output].assignment());
        let settings = self.study.settings().map(|(_, value)| value);
        let uses = self
            .model
            .formulas()
            .chain(settings)
            .filter(|formula| formula.contains(symbol));
        self.model[symbol].rate_rule().is_some()
            || uses.count()
                > of_outputs
                    .filter(|formula| formula.contains(symbol))
                    .count()
    }

    fn lacks(&self, measurement: &Measurement, symbol: Symbol, is_dynamic: bool) -> bool {
        let periods = &self.study.experiments[measurement.experiment].periods;
        let current = periods
            .iter()
            .rposition(|period| period.start <= measurement.time)
            .unwrap_or(0);
        let is_set_by = |last: usize| {
            let first = if self.study.reinitialises { last } else { 0 };
            let conditions = periods[first..=last]
                .iter()
                .flat_map(|period| &period.conditions);
            let mut changes = conditions.flat_map(|index| &self.study.conditions[*index].changes);
            changes.any(|(target, _)| *target == symbol)
        };
        if is_dynamic {
            let carries_over = self.model[symbol].rate_rule().is_some();
            return !(is_set_by(0) && (carries_over || is_set_by(current)));
        }
        let observable = &self.study.observables[measurement.observable];
        let names_it = |output: Symbol| {
            self.model[output]
                .assignment()
                .is_some_and(|rule| rule.contains(symbol))
        };
        (names_it(observable.value) || names_it(observable.noise)) && !is_set_by(current)
    }
}
