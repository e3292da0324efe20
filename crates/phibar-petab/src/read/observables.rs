//! Observables and their noise, as variables of the model.

use std::sync::Arc;

use phibar_model::study::{Distribution, Observable, Scale};
use phibar_model::{Expr, Initial, Kind, Rule, Symbol, Variable};
use rustc_hash::FxHashMap;

use super::formulas::{Declarations, Declared, Placeholder};
use super::parameters::SCALES;
use super::reader::Reader;
use crate::columns::*;
use crate::error::{Fault, Result};
use crate::manifest::Version;
use crate::math::{MathProblem, parse};
use crate::table::{Cell, Row};

/// What has become of a row of the observable table.
#[derive(Clone, Debug)]
pub enum Observed {
    /// With its index in the study, and the placeholders of its formula and of its noise.
    Measured(usize, [Vec<Placeholder>; 2]),
    /// With each variable that its formulas name, and that name.
    Unmeasured(Vec<(String, Option<Symbol>)>),
}

/// What names mean in one formula, before the model is asked.
type Locals<'a> = FxHashMap<&'a str, Expr>;

fn noise_model(row: Row, version: Version) -> Result<(Scale, Distribution)> {
    use Distribution::{Laplace, Normal};
    let distribution = row.cell(NOISE_DISTRIBUTION);
    match version {
        Version::One => Ok((
            row.cell(TRANSFORMATION)
                .choice(&SCALES, "`lin`, `log` or `log10`")?,
            distribution.choice(
                &[("normal", Normal), ("laplace", Laplace)],
                "`normal` or `laplace`",
            )?,
        )),
        Version::Two => {
            let choices = [
                ("normal", (Scale::Linear, Normal)),
                ("laplace", (Scale::Linear, Laplace)),
                ("log-normal", (Scale::Log, Normal)),
                ("log-laplace", (Scale::Log, Laplace)),
            ];
            distribution.choice(
                &choices,
                "`normal`, `laplace`, `log-normal` or `log-laplace`",
            )
        }
    }
}

impl Reader<'_> {
    pub(super) fn define_observables(
        &mut self,
        declarations: &Declarations,
    ) -> Result<Vec<Observed>> {
        // Version 1 lets a formula name an observable. That has a clear meaning if it has no placeholders.
        let (mut earlier, mut observed) = (Locals::default(), Vec::new());
        for (&id, declared) in declarations {
            let placeholders = self.placeholders(declared);
            let meaning = |index: usize| {
                placeholders
                    .get(index)
                    .map_or(Expr::one(), |each| each.symbol.into())
            };
            let names = declared.placeholders.iter().flatten().enumerate();
            let mut locals: Locals = names
                .map(|(index, name)| (name.as_str(), meaning(index)))
                .collect();
            let formula = self.formula(
                declared.row.cell(OBSERVABLE_FORMULA),
                [&locals, &earlier],
                declarations,
            )?;
            if declared.placeholders[0].is_empty() && self.find(id).is_none() {
                earlier.insert(id, formula.clone());
            }

            let value = (!declared.uses.is_empty())
                .then(|| self.ruled(id, formula, declared.row.cell(OBSERVABLE_NAME)));
            locals.insert(id, value.map_or(Expr::one(), Expr::from));
            let noise = self.formula(
                declared.row.cell(NOISE_FORMULA),
                [&locals, &earlier],
                declarations,
            )?;
            let (scale, distribution) = noise_model(declared.row, self.manifest.version)?;
            let Some(value) = value else {
                let names = declared
                    .names
                    .iter()
                    .filter(|name| !locals.contains_key(name.as_str()));
                observed.push(Observed::Unmeasured(
                    names.map(|name| (name.clone(), self.find(name))).collect(),
                ));
                continue;
            };

            let noise = self.add(rule(&format!("noise_{id}"), noise));
            let index = self.study.observables.len();
            self.study.observables.push(Observable {
                id: id.into(),
                value,
                noise,
                scale,
                distribution,
            });
            self.attach_measurements(index, declared, &placeholders)?;
            let (own, of_noise) = placeholders.split_at(declared.placeholders[0].len());
            observed.push(Observed::Measured(index, [own.to_vec(), of_noise.to_vec()]));
        }
        Ok(observed)
    }

    /// Those of both sides. There are none without measurements.
    fn placeholders(&mut self, declared: &Declared) -> Vec<Placeholder> {
        let Some((_, first)) = declared.uses.first() else {
            return Vec::new();
        };
        let mut placeholders = Vec::new();
        for (index, name) in declared.placeholders.iter().flatten().enumerate() {
            let is_common = declared
                .uses
                .iter()
                .all(|(_, values)| values[index] == first[index]);
            let common = first[index].as_symbol().filter(|_| is_common);
            placeholders.push(Placeholder {
                name: name.clone(),
                symbol: common.unwrap_or_else(|| self.add(Variable::parameter(name, 1.0))),
                is_own: common.is_none(),
            });
        }
        placeholders
    }

    fn formula(
        &mut self,
        cell: Cell,
        scopes: [&Locals; 2],
        observables: &Declarations,
    ) -> Result<Expr> {
        let local = |name: &str| scopes.iter().find_map(|scope| scope.get(name).cloned());
        let parsed = parse(cell.text, &mut |name| {
            local(name).or_else(|| self.meaning(name))
        });
        parsed.map_err(|error| match error.problem {
            MathProblem::UnknownName(name) if observables.contains_key(name.as_str()) => {
                cell.fault(Fault::OtherObservable(name))
            }
            _ => cell.fault(error),
        })
    }

    fn ruled(&mut self, id: &str, formula: Expr, name: Cell) -> Symbol {
        let mut variable = rule(id, formula);
        Arc::make_mut(&mut variable.label).name = name.filled().map(|name| name.text.to_owned());
        self.add(variable)
    }

    fn attach_measurements(
        &mut self,
        observable: usize,
        declared: &Declared,
        placeholders: &[Placeholder],
    ) -> Result<()> {
        let is_logarithmic = self.study.observables[observable].scale != Scale::Linear;
        for (index, values) in &declared.uses {
            let measurement = &mut self.study.measurements[*index];
            if is_logarithmic && measurement.value <= 0.0 {
                let cell = self.tables.measurements.row(*index).cell(MEASUREMENT);
                return Err(cell.unexpected(
                    "a positive number, since the observable's noise is on a logarithmic scale",
                ));
            }
            let own = placeholders
                .iter()
                .zip(values)
                .filter(|(each, _)| each.is_own);
            measurement.overrides = own
                .map(|(each, value)| (each.symbol, value.clone()))
                .collect();
            measurement.observable = observable;
        }
        Ok(())
    }
}

fn rule(id: &str, formula: Expr) -> Variable {
    Variable {
        rule: Rule::Assignment(formula),
        ..Variable::new(id, Kind::Parameter, Initial::Missing)
    }
}
