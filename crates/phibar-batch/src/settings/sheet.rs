//! The columns of a table of settings, in any order.

use phibar_sheet::DELIMITERS;

use super::error::SettingsError;

const COLUMNS: [&str; 3] = ["model", "time", "observe"];

pub(super) struct Sheet {
    pub delimiter: Option<char>,
    pub lines: Vec<Line>,
}

/// A row below the header. Its cells are trimmed.
pub(super) struct Line {
    pub number: usize,
    pub model: String,
    pub time: String,
    pub observe: String,
}

impl Sheet {
    pub fn parse(text: &str, warn: &dyn Fn(String)) -> Result<Self, SettingsError> {
        if text.trim().is_empty() {
            return Err(SettingsError::Empty);
        }
        let as_header = |cells: &[String]| {
            let has = |column| cells.iter().any(|cell| is_heading(cell, column));
            (has("model") && (has("time") || has("observe"))).then_some(())
        };
        let sheet = phibar_sheet::Sheet::parse(text, DELIMITERS, as_header)?;
        let sheet = sheet.ok_or(SettingsError::NoHeader)?;
        let positions = find_columns(&sheet.header.cells, sheet.header.line, warn)?;
        let lines = sheet.rows.iter().filter_map(|row| {
            let cells = positions.map(|at| at.map_or("", |at| row.cell(at)));
            let [model, time, observe] = cells.map(str::to_owned);
            (cells != [""; 3]).then_some(Line {
                number: row.line,
                model,
                time,
                observe,
            })
        });
        Ok(Self {
            delimiter: sheet.delimiter,
            lines: lines.collect(),
        })
    }
}

/// The position of each of the [`COLUMNS`] in the header, which is on `line`.
fn find_columns(
    header: &[String],
    line: usize,
    warn: &dyn Fn(String),
) -> Result<[Option<usize>; COLUMNS.len()], SettingsError> {
    let mut positions = [None; COLUMNS.len()];
    for (position, heading) in header.iter().enumerate() {
        let known = COLUMNS.iter().position(|name| is_heading(heading, name));
        match known {
            Some(known) if positions[known].is_some() => {
                let column = COLUMNS[known];
                return Err(SettingsError::RepeatedColumn { line, column });
            }
            Some(known) => positions[known] = Some(position),
            None if heading.is_empty() => {}
            None => warn(format!(
                "the column `{heading}` is not used; the columns are {}",
                COLUMNS.join(", ")
            )),
        }
    }
    Ok(positions)
}

fn is_heading(cell: &str, column: &str) -> bool {
    cell.trim_start_matches(['#', ' '])
        .eq_ignore_ascii_case(column)
}
