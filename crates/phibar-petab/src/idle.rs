//! What the tables define and nothing uses. It is harmless, unless it is a misspelt id.

use phibar_model::{Expr, Symbol, abridged};
use rustc_hash::FxHashSet;

use crate::columns::{CONDITION_ID, EXPERIMENT_ID};
use crate::contents::Tables;
use crate::read::{Observed, Reader};

/// `first_added` is the lowest symbol that the SBML file lacks.
pub fn warnings(
    reader: &Reader,
    observed: &[Observed],
    tables: &Tables,
    first_added: usize,
) -> Vec<String> {
    let lists = [
        (
            "these rows of the parameter table are neither in the model nor named by any table",
            parameters(reader, observed, first_added),
        ),
        (
            "no experiment uses these conditions",
            conditions(reader, tables),
        ),
        (
            "these experiments have no measurements",
            experiments(reader, tables),
        ),
    ];
    let filled = lists.into_iter().filter(|(_, ids)| !ids.is_empty());
    filled
        .map(|(what, ids)| format!("{what}: {}", abridged(&ids, 5, ", ")))
        .collect()
}

fn parameters<'a>(reader: &'a Reader, observed: &[Observed], first_added: usize) -> Vec<&'a str> {
    let values = reader.study.settings().map(|(_, value)| value);
    let mut used: FxHashSet<Symbol> = reader
        .model
        .formulas()
        .chain(values)
        .flat_map(Expr::symbols)
        .collect();
    for observed in observed {
        if let Observed::Unmeasured(names) = observed {
            used.extend(names.iter().filter_map(|(_, symbol)| *symbol));
        }
    }
    let idle = reader
        .parameters
        .iter()
        .filter(|symbol| symbol.index() >= first_added && !used.contains(symbol));
    idle.map(|symbol| &*reader.model[*symbol].id).collect()
}

fn conditions<'a>(reader: &'a Reader, tables: &Tables) -> Vec<&'a str> {
    let study = &reader.study;
    let periods = study.experiments.iter().flat_map(|each| &each.periods);
    let applied = periods
        .flat_map(|period| &period.conditions)
        .map(|index| &*study.conditions[*index].id);
    let listed = tables
        .experiments
        .rows()
        .map(|row| row.cell(CONDITION_ID).text);
    let used: FxHashSet<&str> = applied.chain(listed).collect();
    study
        .conditions
        .iter()
        .map(|each| &*each.id)
        .filter(|id| !used.contains(id))
        .collect()
}

fn experiments<'a>(reader: &Reader, tables: &'a Tables) -> Vec<&'a str> {
    let mut seen: FxHashSet<String> = reader
        .study
        .experiments
        .iter()
        .map(|each| each.name.to_string())
        .collect();
    let ids = tables
        .experiments
        .rows()
        .map(|row| row.cell(EXPERIMENT_ID).text);
    ids.filter(|id| seen.insert((*id).to_owned())).collect()
}
