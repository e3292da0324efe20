//! The population of a task: drawn, or read from a table.

use std::path::PathBuf;

use std::collections::BTreeSet;

use phibar_model::{Initial, Symbol};
use phibar_reduce::Network;
use phibar_reduce::experiment::drawn;
use phibar_reduce::fitness::Goal;
use phibar_reduce::population::{Members, Population};

use super::table::read_table;
use crate::error::{Error, Fault};
use crate::model::Model;
use crate::resolver::Resolver;
use crate::task::{Spread, Task};

#[derive(Debug, thiserror::Error)]
enum PopulationError {
    #[error(
        "a population is either drawn or read from a table; give --spread or --population, not both"
    )]
    Both,
    #[error(
        "`{0}` is 0, so no factor changes it; give it a value with --set, or list its values with --population"
    )]
    Zero(String),
    #[error("`{0}` has two spreads; give it one")]
    Twice(String),
    #[error(
        "the model has no value that --spread draws by itself; name those that differ, as in --spread k=0.3"
    )]
    NothingToDraw,
    #[error(
        "a population needs a fitness that measures an error, such as trajectory, features or response; leave out --spread and --population"
    )]
    NoError,
}

impl Fault for PopulationError {}

/// A population, with what its individuals are called.
pub(crate) struct Cohort {
    pub population: Population,
    /// From the table, if it has them. Otherwise individuals are numbered.
    pub ids: Option<Vec<String>>,
    pub table: Option<PathBuf>,
}

/// The individuals that a task names value by value. `None` also where it draws all values.
pub(super) struct Named(Option<(Members, Option<Vec<String>>)>);

impl Named {
    pub fn of(task: &Task, resolver: &Resolver) -> Result<Self, Error> {
        Ok(Self(match (&task.spread, &task.population) {
            (Some(_), Some(_)) => return Err(resolver.model.error(PopulationError::Both)),
            (Some(Spread::Only(spreads)), None) => {
                Some((Members::Drawn(resolve(spreads, resolver)?), None))
            }
            (None, Some(path)) => {
                let table = read_table(path, resolver)?;
                Some((
                    Members::Listed {
                        columns: table.columns,
                        rows: table.rows,
                    },
                    table.ids,
                ))
            }
            (Some(Spread::All(_)) | None, None) => None,
        }))
    }

    pub fn columns(&self) -> Vec<Symbol> {
        self.0
            .as_ref()
            .map_or_else(Vec::new, |(members, _)| members.columns())
    }

    /// About what a table may hold by mistake: codes for missing values, and several rows for one individual.
    pub fn doubts(&self, model: &Model) -> Vec<String> {
        let Some((Members::Listed { columns, rows }, ids)) = &self.0 else {
            return Vec::new();
        };
        let values = model.inner().initial_values().unwrap_or_default();
        let negative = |(column, &symbol): (usize, &Symbol)| {
            let first = rows
                .iter()
                .position(|row| values[symbol] > 0.0 && row[column] < 0.0)?;
            let id = &model.inner()[symbol].id;
            Some(format!(
                "`{id}` is positive in the model, and negative for individual {} of the table; if that stands for a missing value, leave the row out",
                first + 1
            ))
        };
        let mut seen = BTreeSet::new();
        let repeated = ids.iter().flatten().find(|id| !seen.insert(*id));
        let repeated = repeated.map(|id| {
            format!("the table has several rows for `{id}`, and each counts as an individual")
        });
        columns
            .iter()
            .enumerate()
            .filter_map(negative)
            .chain(repeated)
            .collect()
    }

    /// An individual's own value takes the place of an initial assignment, so the model must not have one.
    pub fn release(&self, model: &mut Model) -> Vec<String> {
        let (values, mut warnings) = (
            model.inner().initial_values().unwrap_or_default(),
            Vec::new(),
        );
        for symbol in self.columns() {
            let variable = &mut model.document.model[symbol];
            if matches!(&variable.initial, Initial::Formula(formula) if formula.has_symbols()) {
                warnings.push(format!("`{}` differs between individuals, so it no longer follows its initial assignment", variable.id));
            }
            if matches!(variable.initial, Initial::Formula(_)) {
                variable.initial = Initial::Value(values[symbol]);
            }
        }
        warnings
    }

    /// `network` is the original, with the roles that say what is not drawn.
    pub fn cohort(
        self,
        task: &Task,
        network: &Network,
        goal: Goal,
        share: f64,
        model: &Model,
    ) -> Result<Option<Cohort>, Error> {
        let (members, ids) = match (self.0, &task.spread) {
            (Some(named), _) => named,
            (None, Some(Spread::All(spread))) => {
                let spreads = drawn(network).into_iter().map(|symbol| (symbol, *spread));
                (Members::Drawn(spreads.collect()), None)
            }
            (None, _) => return Ok(None),
        };
        match goal {
            Goal::Highest { .. } => Err(model.error(PopulationError::NoError)),
            _ if members.columns().is_empty() => Err(model.error(PopulationError::NothingToDraw)),
            _ => Ok(Some(Cohort {
                population: Population { members, share },
                ids,
                table: task.population.clone(),
            })),
        }
    }
}

fn resolve(spreads: &[(String, f64)], resolver: &Resolver) -> Result<Vec<(Symbol, f64)>, Error> {
    let values = resolver.model.inner().initial_values().unwrap_or_default();
    let mut resolved: Vec<(Symbol, f64)> = Vec::new();
    for (name, spread) in spreads {
        let symbol = resolver.input("spread", name)?;
        let refuse = |error| Err(resolver.blame("spread", name, error));
        if values[symbol] == 0.0 {
            return refuse(PopulationError::Zero(name.clone()));
        }
        if resolved.iter().any(|(known, _)| *known == symbol) {
            return refuse(PopulationError::Twice(name.clone()));
        }
        resolved.push((symbol, *spread));
    }
    Ok(resolved)
}
