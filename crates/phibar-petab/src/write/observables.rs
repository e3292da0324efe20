//! The observable table, and the overrides in the measurement table that must match it.

use std::collections::BTreeSet;

use phibar_model::study::Measurement;
use phibar_model::{Expr, Symbol};

use super::cells::Cells;
use super::draft::Draft;
use super::split::{Split, plain_value};
use crate::columns::*;
use crate::manifest::Version;
use crate::math::{Unprintable, names_in};
use crate::problem::Problem;
use crate::read::{Observed, Placeholder, SIDES};

/// Placeholders by name, in the order of their overrides.
type Slots = Vec<(String, Symbol)>;

pub struct Observations {
    pub observables: Draft,
    pub measurements: Draft,
    /// The ids of the observables that are left out.
    pub dropped: Vec<String>,
    /// The parameters that the measurement table names.
    pub overriding: BTreeSet<Symbol>,
}

pub fn tables(
    problem: &Problem,
    split: &Split,
    cells: &Cells,
) -> Result<Observations, Unprintable> {
    let table = &problem.tables.observables;
    let (mut observables, mut dropped, mut slots) = (Draft::of(table, &[]), Vec::new(), Vec::new());
    for (row, observed) in problem.observed.iter().enumerate() {
        let id = table.text(row, OBSERVABLE_ID);
        match observed {
            Observed::Measured(index, placeholders) => {
                let rewriter = Rewriter {
                    split,
                    cells,
                    version: problem.version,
                    index: *index,
                    placeholders,
                };
                slots.push(rewriter.rewrite(&mut observables, row)?);
            }
            Observed::Unmeasured(names) if split.has_all(names) && !cells.has(id) => {}
            Observed::Unmeasured(_) => {
                observables.drop_row(row);
                dropped.push(id.to_owned());
            }
        }
    }

    let mut overriding = BTreeSet::new();
    let mut measurements = Draft::of(&problem.tables.measurements, &[]);
    for (row, measurement) in split.study.measurements.iter().enumerate() {
        for (side, slots) in SIDES.iter().zip(&slots[measurement.observable]) {
            let mut old = measurements
                .text(row, side.overrides)
                .split(';')
                .map(str::trim);
            let value = |(_, symbol): &(String, Symbol)| {
                let value = override_of(measurement, *symbol, split);
                overriding.extend(value.as_symbol());
                cells.value(&value, old.next().unwrap_or_default())
            };
            let values: Vec<String> = slots.iter().map(value).collect::<Result<_, _>>()?;
            measurements.set(row, side.overrides, values.join(";"));
        }
    }
    Ok(Observations {
        observables,
        measurements,
        dropped,
        overriding,
    })
}

fn override_of(measurement: &Measurement, symbol: Symbol, split: &Split) -> Expr {
    match measurement.overrides.iter().find(|(own, _)| *own == symbol) {
        Some((_, value)) => value.clone(),
        None if split.placeholders.contains(&symbol) => split
            .variable(symbol)
            .and_then(plain_value)
            .unwrap_or(f64::NAN)
            .into(),
        None => symbol.into(),
    }
}

/// For one observable that has measurements.
struct Rewriter<'a> {
    split: &'a Split,
    cells: &'a Cells<'a>,
    version: Version,
    index: usize,
    /// As they were read.
    placeholders: &'a [Vec<Placeholder>; 2],
}

impl Rewriter<'_> {
    fn rewrite(&self, draft: &mut Draft, row: usize) -> Result<[Slots; 2], Unprintable> {
        let observable = &self.split.study.observables[self.index];
        let (mut all, mut locals) = (<[Slots; 2]>::default(), Slots::new());
        for (side, columns) in SIDES.iter().enumerate() {
            let formula = &self.split.formulas[self.index][side];
            all[side] = match self.standing(side, draft.text(row, columns.formula), &locals) {
                Some(slots) => slots,
                None => {
                    let slots = self.fresh(side, &locals);
                    let mut names = [&locals[..], &slots].concat();
                    // Where a placeholder stands for a parameter, the parameter's own id is clearer.
                    names.retain(|(_, symbol)| {
                        *symbol == observable.value || self.split.placeholders.contains(symbol)
                    });
                    draft.set(row, columns.formula, self.cells.formula(formula, &names)?);
                    slots
                }
            };
            locals.extend(all[side].iter().cloned());
            if self.version == Version::Two {
                let names: Vec<&str> = all[side].iter().map(|(name, _)| name.as_str()).collect();
                draft.set(row, columns.placeholders, names.join(";"));
                locals.push((observable.id.to_string(), observable.value));
            }
        }
        Ok(all)
    }

    /// The old placeholders, if the old text still says the formula with them.
    fn standing(&self, side: usize, text: &str, locals: &Slots) -> Option<Slots> {
        let named = names_in(text).ok()?;
        let targets = self.split.targets();
        let slot = |Placeholder { name, symbol, .. }: &Placeholder| {
            // An override is a row of the parameter table, which a condition's target cannot be.
            let is_plain = self.split.variable(*symbol).and_then(plain_value).is_some()
                && !targets.contains(symbol);
            (is_plain && named.contains(name)).then(|| (name.clone(), *symbol))
        };
        let slots: Slots = self.placeholders[side]
            .iter()
            .map(slot)
            .collect::<Option<_>>()?;
        let formula = &self.split.formulas[self.index][side];
        self.cells
            .says(text, formula, &[&locals[..], &slots].concat())
            .then_some(slots)
    }

    /// One for each placeholder that the formula has and `locals` lacks.
    fn fresh(&self, side: usize, locals: &Slots) -> Slots {
        let mut symbols = self.split.formulas[self.index][side].symbols();
        symbols.retain(|symbol| {
            self.split.placeholders.contains(symbol) && locals.iter().all(|(_, own)| own != symbol)
        });
        let name = |symbol: Symbol, number: usize| {
            let old = self
                .placeholders
                .iter()
                .flatten()
                .find(|each| each.symbol == symbol);
            match self.version {
                Version::One => {
                    SIDES[side].placeholder(number, &self.split.study.observables[self.index].id)
                }
                Version::Two => old.map_or_else(|| self.split.id(symbol), |old| old.name.clone()),
            }
        };
        symbols
            .into_iter()
            .zip(1..)
            .map(|(symbol, number)| (name(symbol, number), symbol))
            .collect()
    }
}
