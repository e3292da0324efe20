//! A header and its rows, under any title and with any delimiter.

use crate::error::SheetError;
use crate::rows::{Row, rows};

/// Those that spreadsheets write.
pub const DELIMITERS: &[u8] = b",;\t|";
/// The header is the best of so many lines, or else of the next so many.
const CONTENDERS: usize = 50;

pub struct Sheet {
    /// `None` for a single column.
    pub delimiter: Option<char>,
    pub header: Row,
    /// Without blank rows and repetitions of the header. None is wider than that.
    pub rows: Vec<Row>,
}

impl Sheet {
    /// `rate` says how much the cells of a line look like the header, if at all. Of equals, the
    /// earlier line and delimiter win. `None` if no line does.
    pub fn parse<R: Ord>(
        text: &str,
        delimiters: &[u8],
        rate: impl Fn(&[String]) -> Option<R>,
    ) -> Result<Option<Self>, SheetError> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let lines: Vec<&str> = text.split_inclusive('\n').collect();
        let filled = (0..lines.len()).filter(|index| !lines[*index].trim().is_empty());
        let header = Vec::from_iter(filled)
            .chunks(CONTENDERS)
            .find_map(|indices| {
                let with_each =
                    |&index| delimiters.iter().map(move |delimiter| (index, *delimiter));
                let rated = indices
                    .iter()
                    .flat_map(with_each)
                    .filter_map(|(index, delimiter)| {
                        let row =
                            rows(uncommented(lines[index], delimiter), delimiter, 1).next()?;
                        Some((rate(&row.cells)?, index, delimiter, row.cells.len()))
                    });
                rated.min_by(|a, b| b.0.cmp(&a.0))
            });
        let Some((_, index, delimiter, width)) = header else {
            return Ok(None);
        };
        let delimiter = match width {
            1 => after_row_names(&lines[index + 1..], delimiters),
            _ => Some(delimiter),
        };
        Self::from_header(&lines[index..], delimiter, index + 1).map(Some)
    }

    fn from_header(lines: &[&str], delimiter: Option<u8>, line: usize) -> Result<Self, SheetError> {
        let splitter = delimiter.unwrap_or(b'\t');
        let text = [uncommented(lines[0], splitter), &lines[1..].concat()].concat();
        let mut rows: Vec<Row> = rows(&text, splitter, line).collect();
        // An open quote takes in the rest of the file.
        if let Some(last) = rows.last()
            && last.cells.last().is_some_and(|cell| cell.contains('\n'))
            && text.matches('"').count() % 2 == 1
        {
            return Err(SheetError::OpenQuote { line: last.line });
        }
        let mut header = rows.drain(..rows.len().min(1)).next().unwrap_or_default();
        rows.retain(|row| row.width() > 0 && row.cells != header.cells);

        // R gives its quoted row names no heading.
        let is_named = |row: &Row| {
            let is_quoted = lines
                .get(row.line - line)
                .is_some_and(|text| text.starts_with('"'));
            is_quoted && row.cells.len() == header.cells.len() + 1
        };
        if rows.iter().all(is_named) && rows.iter().any(|row| row.width() > header.width()) {
            header.cells.insert(0, String::new());
        }
        if let Some(row) = rows.iter().find(|row| row.width() > header.width()) {
            return Err(SheetError::StrayCell {
                line: row.line,
                cell: row.cell(row.width() - 1).to_owned(),
                delimiter: splitter.into(),
            });
        }
        Ok(Self {
            delimiter: delimiter.map(char::from),
            header,
            rows,
        })
    }
}

/// NumPy writes its header as a comment.
fn uncommented(line: &str, delimiter: u8) -> &str {
    let bare = line
        .strip_prefix("# ")
        .filter(|rest| !rest.starts_with(char::from(delimiter)));
    bare.unwrap_or(line)
}

/// Under a single heading, a comma is a decimal one, unless it follows the name or number of each row.
fn after_row_names(lines: &[&str], delimiters: &[u8]) -> Option<u8> {
    let filled = Vec::from_iter(lines.iter().filter(|line| !line.trim().is_empty()));
    delimiters.iter().copied().find(|&delimiter| {
        let delimiter = char::from(delimiter);
        let is_quoted =
            |line: &&&str| line.starts_with('"') && line.contains(&format!("\"{delimiter}"));
        let is_numbered =
            |(line, number): (&&&str, usize)| line.starts_with(&format!("{number}{delimiter}"));
        filled.iter().all(is_quoted)
            || (filled.len() > 2 && filled.iter().zip(1..).all(is_numbered))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> Result<Vec<String>, SheetError> {
        let rate = |cells: &[String]| cells.iter().any(|cell| cell == "k").then_some(cells.len());
        let Sheet { header, rows, .. } = Sheet::parse(text, b",;\t ", rate)?.unwrap();
        let text = |row: Row| format!("{} {}", row.line, row.cells.join("|"));
        Ok([header].into_iter().chain(rows).map(text).collect())
    }

    #[test]
    fn rows_know_their_lines() {
        let rows = parsed("Title\r\n\r\nk;V\r\n1,5; \"2\"\r\n;\r\nk;V\r\n3;4").unwrap();
        assert_eq!(rows, ["3 k|V", "4 1,5|2", "7 3|4"]);
    }

    #[test]
    fn a_cell_too_many_is_a_row_name_only_in_quotes() {
        assert_eq!(
            parsed("\"k\" \"V\"\n\"1\" 5  6").unwrap(),
            ["1 |k|V", "2 1|5|6"]
        );
        assert_eq!(parsed("\"k\"\n\"1\",5").unwrap(), ["1 |k", "2 1|5"]);
        assert_eq!(parsed("k\n1,5").unwrap(), ["1 k", "2 1,5"]);
        for text in ["k,V\n1,5,6", "k\n1,10\n2,30\n3,20"] {
            assert!(matches!(
                parsed(text),
                Err(SheetError::StrayCell { line: 2, .. })
            ));
        }
    }
}
