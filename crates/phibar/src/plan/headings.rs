//! Which line of a population's table is its header, and what each of its columns is for.

use phibar_sheet::{Sheet, is_number};

use crate::names::{NameError, Names};

/// What an individual is called. Each may be followed by one of the [`LABELS`], as in `Patient ID`.
const PERSONS: [&str; 7] = [
    "individual",
    "subject",
    "subj",
    "usubj",
    "patient",
    "participant",
    "row",
];
const LABELS: [&str; 7] = ["id", "name", "no", "nr", "number", "index", "#"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Value,
    Id,
    /// The row names of R or pandas, which serve as ids where there are no others.
    Index,
    Blank,
}

/// A header has more known cells and fewer others than any title. Where all are misspelt, it has the most words.
pub(super) fn rate_header(cells: &[String], names: &Names) -> Option<(bool, isize)> {
    let count =
        |test: &dyn Fn(&str) -> bool| cells.iter().filter(|cell| test(cell)).count() as isize;
    let known = count(&|cell| names.has(cell) || names_individuals(cell));
    let others = count(&|cell| !is_unnamed(cell) && !names.has(cell) && !names_individuals(cell));
    let words = count(&|cell| cell.starts_with(char::is_alphabetic));
    match known {
        0 => (words > 0).then_some((false, words)),
        _ => Some((true, 2 * known - others)),
    }
}

pub(super) fn roles(sheet: &Sheet, names: &Names) -> Vec<Role> {
    let mut roles: Vec<Role> = Vec::new();
    for (column, heading) in sheet.header.cells.iter().enumerate() {
        let mut cells = sheet
            .rows
            .iter()
            .map(|row| row.cell(column))
            .filter(|cell| !cell.is_empty());
        let is_blank = cells.clone().next().is_none();
        let is_first = roles
            .iter()
            .all(|role| matches!(role, Role::Blank | Role::Index));
        let is_unknown = matches!(names.find(heading), Err(NameError::Unknown { .. }));
        roles.push(match heading {
            _ if is_blank && is_unnamed(heading) => Role::Blank,
            _ if !is_unknown && !heading.is_empty() => Role::Value,
            _ if is_first && is_unnamed(heading) => Role::Index,
            _ if names_individuals(heading) => Role::Id,
            _ if is_first && !is_blank && !cells.any(is_quantity) => Role::Id,
            _ => Role::Value,
        });
    }
    roles
}

/// A number, with a unit or without.
fn is_quantity(cell: &str) -> bool {
    cell.split([' ', '%']).next().is_some_and(is_number)
}

/// Also as pandas and readr fill in a heading that was empty.
fn is_unnamed(heading: &str) -> bool {
    let stem = heading.trim_end_matches(|c: char| c.is_ascii_digit());
    heading.is_empty() || ["Unnamed: ", "..."].contains(&stem)
}

fn names_individuals(heading: &str) -> bool {
    let word = heading.to_lowercase().replace([' ', '_', '-', '.'], "");
    let label = PERSONS.iter().find_map(|person| word.strip_prefix(person));
    label == Some("") || LABELS.contains(&label.unwrap_or(&word))
}
