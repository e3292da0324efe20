//! CSV that is safe to open in a spreadsheet: text stays text, and numbers stay numbers.

use std::borrow::Cow;
use std::io;

#[derive(Clone, Debug, PartialEq)]
pub enum Cell<'a> {
    Empty,
    Text(Cow<'a, str>),
    Count(u64),
    Number(f64),
}

impl<'a> From<&'a str> for Cell<'a> {
    fn from(text: &'a str) -> Self {
        Cell::Text(text.into())
    }
}

impl From<String> for Cell<'_> {
    fn from(text: String) -> Self {
        Cell::Text(text.into())
    }
}

impl From<usize> for Cell<'_> {
    fn from(count: usize) -> Self {
        Cell::Count(count as u64)
    }
}

impl From<f64> for Cell<'_> {
    fn from(number: f64) -> Self {
        Cell::Number(number)
    }
}

impl<'a, T: Into<Cell<'a>>> From<Option<T>> for Cell<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Cell::Empty, Into::into)
    }
}

impl Cell<'_> {
    /// A spreadsheet runs a cell that starts with one of these as a formula, unless an apostrophe
    /// comes first.
    const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

    fn text(&self) -> Cow<'_, str> {
        match self {
            Cell::Empty => "".into(),
            Cell::Text(text)
                if text.starts_with(['\t', '\r'])
                    || text.trim_start().starts_with(Self::FORMULA_STARTS) =>
            {
                format!("'{text}").into()
            }
            Cell::Text(text) => text.as_ref().into(),
            Cell::Count(count) => count.to_string().into(),
            Cell::Number(number) if number.is_finite() => {
                phibar_expr::format_number(*number).into()
            }
            Cell::Number(number) => number.to_string().into(),
        }
    }
}

pub struct Table<W: io::Write>(csv::Writer<W>);

impl<W: io::Write> Table<W> {
    pub fn new<'a>(output: W, header: impl IntoIterator<Item = &'a str>) -> io::Result<Self> {
        let mut table = Self(csv::Writer::from_writer(output));
        table.row(header.into_iter().map(Cell::from))?;
        Ok(table)
    }

    pub fn row<'a>(&mut self, cells: impl IntoIterator<Item = Cell<'a>>) -> io::Result<()> {
        cells
            .into_iter()
            .try_for_each(|cell| self.0.write_field(cell.text().as_bytes()))
            .map_err(io_error)?;
        self.0.write_record(None::<&[u8]>).map_err(io_error)
    }

    pub fn finish(self) -> io::Result<W> {
        self.0.into_inner().map_err(csv::IntoInnerError::into_error)
    }
}

/// Keeps the kind of the underlying error, by which callers know a closed pipe.
fn io_error(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => io::Error::other(error),
    }
}

/// A whole table in memory. Every row must be as long as the header.
pub fn csv<'a>(header: &[&str], rows: impl IntoIterator<Item = Vec<Cell<'a>>>) -> Vec<u8> {
    let write = || {
        let mut table = Table::new(Vec::new(), header.iter().copied())?;
        rows.into_iter().try_for_each(|row| table.row(row))?;
        table.finish()
    };
    write().expect("memory takes any write")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_that_looks_like_a_formula_stays_text_and_numbers_stay_numbers() {
        let row = vec![
            "=SUM(A1)".into(),
            " -2+3".into(),
            "a, \"b\"".into(),
            (-0.5).into(),
            Cell::Empty,
        ];
        let text = String::from_utf8(csv(&["@a", "b", "c", "d", "e"], [row])).unwrap();
        assert_eq!(
            text,
            "'@a,b,c,d,e\n'=SUM(A1),' -2+3,\"a, \"\"b\"\"\",-0.5,\n"
        );
    }
}
