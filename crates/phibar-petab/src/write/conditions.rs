//! The condition table, and the experiments that refer to it.

use indexmap::IndexMap;
use phibar_model::{Expr, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::Cells;
use super::draft::Draft;
use super::split::Split;
use crate::columns::*;
use crate::math::Unprintable;
use crate::problem::Problem;

/// Version 1's table, in which row and condition have one index.
pub fn wide(problem: &Problem, split: &Split, cells: &Cells) -> Result<Draft, Unprintable> {
    let table = &problem.tables.conditions;
    let (own, others): (Vec<&str>, Vec<&str>) = table
        .columns()
        .partition(|column| [CONDITION_ID, CONDITION_NAME].contains(column));
    let targets = split.targets();
    let old = problem
        .targets
        .iter()
        .zip(others)
        .filter(|(target, _)| targets.contains(target));
    let kept: Vec<(&str, String)> = old
        .map(|(target, column)| (column, split.id(*target)))
        .collect();
    let kept_columns = kept.iter().map(|(old, new)| (*old, new.as_str()));
    let columns: Vec<(&str, &str)> = own
        .into_iter()
        .map(|column| (column, column))
        .chain(kept_columns)
        .collect();
    let mut draft = Draft::of(table, &[]).with_columns(&columns);

    for target in targets {
        let column = split.id(target);
        for (row, condition) in split.study.conditions.iter().enumerate() {
            let text = match condition
                .changes
                .iter()
                .find(|(changed, _)| *changed == target)
            {
                Some((_, value)) => cells.value(value, draft.text(row, &column))?,
                None if draft.text(row, &column).is_empty() => continue,
                None => "NaN".to_owned(),
            };
            draft.set(row, &column, text);
        }
    }
    Ok(draft)
}

/// Version 2's table.
pub fn long(problem: &Problem, split: &Split, cells: &Cells) -> Result<Draft, Unprintable> {
    let table = &problem.tables.conditions;
    let mut draft = Draft::of(table, CONDITIONS_2.required);
    let key = |row| (table.text(row, CONDITION_ID), problem.targets[row]);
    let mut old_rows: FxHashMap<(&str, Symbol), usize> =
        (0..table.len()).map(|row| (key(row), row)).collect();
    for condition in &split.study.conditions {
        for (target, value) in &condition.changes {
            let row = old_rows
                .remove(&(&*condition.id, *target))
                .unwrap_or_else(|| draft.add_row());
            draft.set(row, CONDITION_ID, &*condition.id);
            draft.set(row, TARGET_ID, split.id(*target));
            set_formula(&mut draft, row, value, cells)?;
        }
    }
    old_rows.into_values().for_each(|row| draft.drop_row(row));
    Ok(draft)
}

fn set_formula(
    draft: &mut Draft,
    row: usize,
    value: &Expr,
    cells: &Cells,
) -> Result<(), Unprintable> {
    if !cells.says(draft.text(row, TARGET_VALUE), value, &[]) {
        draft.set(row, TARGET_VALUE, cells.formula(value, &[])?);
    }
    Ok(())
}

/// A condition without changes has no row in version 2, so no experiment can name it. Its period stays.
pub fn experiments(problem: &Problem, split: &Split) -> Draft {
    let table = &problem.tables.experiments;
    let conditions = split
        .study
        .conditions
        .iter()
        .filter(|each| !each.changes.is_empty());
    let standing: FxHashSet<&str> = conditions.map(|condition| &*condition.id).collect();
    let mut periods: IndexMap<(&str, Option<u64>), Vec<usize>> = IndexMap::new();
    for (index, row) in table.rows().enumerate() {
        let start = row.cell(TIME).as_number().map(f64::to_bits);
        periods
            .entry((row.cell(EXPERIMENT_ID).text, start))
            .or_default()
            .push(index);
    }

    let mut draft = Draft::of(table, &[]);
    for rows in periods.into_values() {
        let mut empty = rows.clone();
        empty.retain(|row| !standing.contains(table.text(*row, CONDITION_ID)));
        if empty.len() == rows.len() {
            draft.set(empty.remove(0), CONDITION_ID, "");
        }
        empty.into_iter().for_each(|row| draft.drop_row(row));
    }
    draft
}
