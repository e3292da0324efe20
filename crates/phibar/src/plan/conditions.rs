//! The conditions of a task: every combination of the varied values, the named ones, and the regimens.

use phibar_expr::format_number;
use phibar_model::Symbol;
use phibar_reduce::experiment::Experiment;

use crate::error::{Error, Fault, SettingError};
use crate::resolver::Resolver;
use crate::task::{Settings, Task};

/// Every condition multiplies the work of a search.
const MOST_CONDITIONS: usize = 1000;

#[derive(Debug, thiserror::Error)]
#[error("`{0}` names both a condition and a regimen; rename one")]
struct NamedTwice(String);

impl Fault for NamedTwice {}

/// Resolves the conditions, and records them by id.
pub(super) struct Conditions<'a> {
    pub resolver: &'a Resolver<'a>,
    /// What the fitness sets, and a condition therefore cannot.
    pub taken: &'a [Symbol],
}

impl Conditions<'_> {
    pub fn of(&self, task: &Task, settings: &mut Settings) -> Result<Vec<Experiment>, Error> {
        settings.vary.clear();
        let mut conditions = self.varied(task, settings)?;
        for (name, changes) in &task.conditions {
            let key = format!("conditions.{name}");
            let mut values = Vec::new();
            for (input, value) in changes {
                values.push((self.input(&key, input, &[*value])?, *value));
            }
            let by_id = |&(symbol, value): &(Symbol, f64)| (self.resolver.id(symbol), value);
            let recorded = values.iter().map(by_id).collect();
            settings.conditions.insert(name.clone(), recorded);
            conditions.push(Experiment {
                name: name.clone(),
                start: values,
                ..Experiment::default()
            });
        }
        for (name, regimen) in &task.regimens {
            if task.conditions.iter().any(|(other, _)| other == name) {
                return Err(self
                    .resolver
                    .blame("regimens", name, NamedTwice(name.clone())));
            }
            let resolved = regimen.resolve(&format!("regimens.{name}"), self.resolver)?;
            settings.regimens[name].to = self.resolver.id(resolved.to);
            conditions.push(Experiment {
                name: name.clone(),
                regimen: Some(resolved),
                ..Experiment::default()
            });
        }
        Ok(conditions)
    }

    fn varied(&self, task: &Task, settings: &mut Settings) -> Result<Vec<Experiment>, Error> {
        let mut conditions = vec![Experiment::default()];
        for (name, values) in task.vary.iter().filter(|(_, values)| !values.is_empty()) {
            let refuse = |error| Err(self.resolver.blame("vary", name, error));
            let symbol = self.input("vary", name, values)?;
            let id = self.resolver.id(symbol);
            if settings.vary.insert(id.clone(), values.clone()).is_some() {
                return refuse(SettingError::VariedTwice(name.clone()));
            }
            if conditions.len().saturating_mul(values.len()) > MOST_CONDITIONS {
                return refuse(SettingError::TooManyConditions(MOST_CONDITIONS));
            }
            let mut combinations = Vec::new();
            for condition in &conditions {
                let with = |value: &f64| extended(condition, &id, symbol, *value);
                combinations.extend(values.iter().map(with));
            }
            conditions = combinations;
        }
        conditions.retain(|condition| !condition.start.is_empty());
        Ok(conditions)
    }

    /// The variable that is to take `values`.
    fn input(&self, key: &str, name: &str, values: &[f64]) -> Result<Symbol, Error> {
        let symbol = self.resolver.input(key, name)?;
        let refuse = |error| Err(self.resolver.blame(key, name, error));
        if let Some(value) = values.iter().find(|value| !value.is_finite()) {
            return refuse(SettingError::not_finite(*value));
        }
        if self.taken.contains(&symbol) {
            return refuse(SettingError::SetByFitness(self.resolver.id(symbol)));
        }
        Ok(symbol)
    }
}

/// A horizon depends on the conditions, and is needed before the fitness exists.
pub(super) fn provisional(
    task: &Task,
    resolver: &Resolver,
    settings: &Settings,
) -> Result<Vec<Experiment>, Error> {
    let taken = &[];
    Conditions { resolver, taken }.of(task, &mut settings.clone())
}

fn extended(condition: &Experiment, id: &str, symbol: Symbol, value: f64) -> Experiment {
    let name = format!("{} {id}={}", condition.name, format_number(value));
    Experiment {
        name: name.trim().to_owned(),
        start: [&condition.start[..], &[(symbol, value)]].concat(),
        ..Experiment::default()
    }
}
