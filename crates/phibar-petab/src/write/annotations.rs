//! The tables that have no bearing on the likelihood: they lose the rows about what is gone.

use rustc_hash::FxHashSet;

use super::cells::Cells;
use super::draft::Draft;
use super::split::Split;
use crate::columns::*;
use crate::problem::Problem;
use crate::table::Table;

/// The model has the PEtab ids by now, so only the names are left to give.
pub fn mapping(problem: &Problem, split: &Split, cells: &Cells, dropped: &[String]) -> Draft {
    let tables = &problem.tables;
    let conditions = split
        .study
        .conditions
        .iter()
        .filter(|each| !each.changes.is_empty());
    let mut ids: FxHashSet<&str> = conditions.map(|condition| &*condition.id).collect();
    ids.extend(
        tables
            .experiments
            .rows()
            .map(|row| row.cell(EXPERIMENT_ID).text),
    );
    ids.extend(
        tables
            .observables
            .rows()
            .map(|row| row.cell(OBSERVABLE_ID).text),
    );
    dropped.iter().for_each(|id| _ = ids.remove(id.as_str()));

    let mut draft = Draft::of(&tables.mapping, &[]);
    for row in 0..tables.mapping.len() {
        let id = tables.mapping.text(row, PETAB_ENTITY_ID);
        if !ids.contains(id) && !cells.has(id) {
            draft.drop_row(row);
        } else if split.model.variables.find(id).is_none() {
            draft.set(row, MODEL_ENTITY_ID, "");
        } else if !draft.text(row, MODEL_ENTITY_ID).is_empty() {
            draft.set(row, MODEL_ENTITY_ID, id);
        }
    }
    draft
}

/// Also gives the number of rows that are left out.
pub fn plots(
    table: &Table,
    problem: &Problem,
    split: &Split,
    dropped: &[String],
) -> (Draft, usize) {
    let (mut draft, mut lost, targets) = (Draft::of(table, &[]), 0, split.targets());
    for row in 0..table.len() {
        let dose = problem.model.variables.find(table.text(row, X_VALUES));
        let dose = dose.filter(|dose| problem.targets.contains(dose));
        let is_dropped = dropped.iter().any(|id| id == table.text(row, Y_VALUES));
        if is_dropped || dose.is_some_and(|dose| !targets.contains(&dose)) {
            draft.drop_row(row);
            lost += 1;
        } else if let Some(dose) = dose {
            draft.set(row, X_VALUES, split.id(dose));
        }
    }
    (draft, lost)
}
