//! CSV as spreadsheets and people save it: any delimiter, a title, empty rows, columns in any order.

use super::error::SettingsError;

const DELIMITERS: [u8; 4] = *b",;\t|";
const COLUMNS: [&str; 3] = ["model", "time", "observe"];

pub(super) struct Sheet {
    pub delimiter: char,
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
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let mut start = 0;
        for (line, number) in text.split_inclusive('\n').zip(1..) {
            let is_header = |delimiter: &u8| {
                let cells = rows(line, *delimiter, number)
                    .next()
                    .map(|(_, cells)| cells)
                    .unwrap_or_default();
                let has = |column| cells.iter().any(|cell| is_heading(cell, column));
                has("model") && (has("time") || has("observe"))
            };
            if let Some(delimiter) = DELIMITERS.into_iter().find(is_header) {
                return Self::from_header(&text[start..], delimiter, number, warn);
            }
            start += line.len();
        }
        Err(SettingsError::NoHeader)
    }

    fn from_header(
        text: &str,
        delimiter: u8,
        line: usize,
        warn: &dyn Fn(String),
    ) -> Result<Self, SettingsError> {
        let mut rows = rows(text, delimiter, line).peekable();
        let delimiter = char::from(delimiter);
        let (_, header) = rows.next().ok_or(SettingsError::NoHeader)?;
        let positions = find_columns(&header, line, warn)?;
        let width = header
            .iter()
            .rposition(|heading| !heading.is_empty())
            .map_or(0, |last| last + 1);
        let mut lines = Vec::new();
        while let Some((line, cells)) = rows.next() {
            // An open quote takes in the rest of the file, and with it the settings of other models.
            let runs_on = cells.last().is_some_and(|cell| cell.contains('\n'));
            if runs_on && rows.peek().is_none() && text.matches('"').count() % 2 == 1 {
                return Err(SettingsError::OpenQuote { line });
            }
            if let Some(cell) = cells.iter().skip(width).find(|cell| !cell.is_empty()) {
                return Err(SettingsError::StrayCell {
                    line,
                    cell: cell.clone(),
                    delimiter,
                });
            }
            let [model, time, observe] =
                positions.map(|at| at.and_then(|at| cells.get(at)).cloned().unwrap_or_default());
            let is_blank = model.is_empty() && time.is_empty() && observe.is_empty();
            if cells != header && !is_blank {
                lines.push(Line {
                    number: line,
                    model,
                    time,
                    observe,
                });
            }
        }
        Ok(Self { delimiter, lines })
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

/// The trimmed cells of each row, with the number of the line on which it starts.
fn rows(
    text: &str,
    delimiter: u8,
    first_line: usize,
) -> impl Iterator<Item = (usize, Vec<String>)> {
    let tidied = std::io::Cursor::new(without_space_before_quotes(text, delimiter.into()));
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(tidied);
    std::iter::from_fn(move || {
        let mut record = csv::StringRecord::new();
        reader
            .read_record(&mut record)
            .ok()
            .filter(|is_read| *is_read)?;
        // The position of a record is that of the empty lines before it, so count back from its end.
        let text = reader.get_ref().get_ref().as_bytes();
        let last_byte = reader.position().byte() as usize - 1;
        let ends_line = text.get(last_byte) == Some(&b'\n');
        let breaks = record.as_slice().matches('\n').count() + usize::from(ends_line);
        let line = (first_line + reader.position().line() as usize - 1).saturating_sub(breaks);
        let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}');
        let trimmed = |cell: &str| cell.trim_matches(is_blank).to_owned();
        Some((line, record.iter().map(trimmed).collect()))
    })
}

/// People type `a, "b,c"`, where CSV would take the quotes for part of the cell.
fn without_space_before_quotes(text: &str, delimiter: char) -> String {
    let mut tidied = String::with_capacity(text.len());
    for (index, piece) in text.split('"').enumerate() {
        let trimmed = piece.trim_end_matches(' ');
        let opens_cell = index % 2 == 0
            && (trimmed.ends_with([delimiter, '\n']) || (index == 0 && trimmed.is_empty()));
        tidied.extend([
            if index == 0 { "" } else { "\"" },
            if opens_cell { trimmed } else { piece },
        ]);
    }
    tidied
}
