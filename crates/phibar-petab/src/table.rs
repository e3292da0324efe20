//! The rows of one kind of table, from any number of files, as text that knows where it stood.

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexSet;
use phibar_sheet::{DELIMITERS, DecimalMark, Doubt, Sheet};

use crate::columns::Layout;
use crate::error::{Error, Fault, Result};
use crate::math::{is_identifier, print_number};

/// Numbers have a decimal point, however the files had them.
#[derive(Clone, Debug, Default)]
pub struct Table {
    columns: IndexSet<String>,
    rows: Vec<Record>,
    /// The first header that has each column.
    headers: Vec<Place>,
}

#[derive(Clone, Debug)]
struct Record {
    place: Place,
    cells: Vec<String>,
}

#[derive(Clone, Debug)]
struct Place {
    file: Arc<Path>,
    line: usize,
}

impl Place {
    fn fault(&self, column: &str, fault: impl Into<Fault>) -> Error {
        Error::new(&self.file, fault).at(self.line, column)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    table: &'a Table,
    record: &'a Record,
}

/// A column that the table lacks has empty cells.
#[derive(Clone, Copy)]
pub(crate) struct Cell<'a> {
    pub text: &'a str,
    column: &'a str,
    place: &'a Place,
}

impl Table {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(String::as_str)
    }

    /// Empty in a column that the table lacks.
    pub fn text<'a>(&'a self, row: usize, column: &'a str) -> &'a str {
        self.row(row).cell(column).text
    }

    /// Where a row stood, in words.
    pub fn place(&self, row: usize) -> String {
        let Place { file, line } = &self.rows[row].place;
        format!("row {line} of {}", file.display())
    }

    pub(crate) fn row(&self, index: usize) -> Row<'_> {
        Row {
            table: self,
            record: &self.rows[index],
        }
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        (0..self.len()).map(|index| self.row(index))
    }

    pub(crate) fn headings(&self) -> impl Iterator<Item = Cell<'_>> {
        let placed = self.columns().zip(&self.headers);
        placed.map(|(text, place)| Cell {
            text,
            column: text,
            place,
        })
    }

    /// Adds the rows of one more file.
    pub(crate) fn append(&mut self, path: &Path, text: &str, layout: &Layout) -> Result<()> {
        if text.trim().is_empty() {
            return Ok(());
        }
        let mut sheet = parse(text, layout).map_err(|fault| Error::new(path, fault))?;
        let file: Arc<Path> = path.into();
        let place = |line| Place {
            file: file.clone(),
            line,
        };
        let header = place(sheet.header.line);
        check_headings(&sheet, layout).map_err(|(column, fault)| header.fault(column, fault))?;
        use_decimal_points(&mut sheet, layout, path)?;

        // R and pandas put the numbers of the rows in a column without a heading.
        let headings = sheet.header.cells.iter().enumerate();
        let positions: Vec<(usize, usize)> = headings
            .filter(|(_, heading)| !heading.is_empty() && *heading != "Unnamed: 0")
            .map(|(from, heading)| (from, self.columns.insert_full(heading.clone()).0))
            .collect();
        self.headers.resize(self.columns.len(), header);
        for row in &sheet.rows {
            let mut cells = vec![String::new(); self.columns.len()];
            for &(from, to) in &positions {
                row.cell(from).clone_into(&mut cells[to]);
            }
            self.rows.push(Record {
                place: place(row.line),
                cells,
            });
        }
        Ok(())
    }
}

fn parse(text: &str, layout: &Layout) -> std::result::Result<Sheet, Fault> {
    /// Rows are stored at full width, so a small file could otherwise fill the memory.
    const MOST_CELLS: usize = 50_000_000;
    let rate = |cells: &[String]| {
        let has = |heading: &&&str| cells.iter().any(|cell| cell.eq_ignore_ascii_case(heading));
        let found = layout.required.iter().filter(has).count();
        (found > 0).then_some(found)
    };
    let sheet =
        Sheet::parse(text, DELIMITERS, rate)?.ok_or(Fault::MissingColumn(layout.required[0]))?;
    if sheet.rows.len() * sheet.header.cells.len() > MOST_CELLS {
        return Err(Fault::unsupported(
            format!("a table of over {MOST_CELLS} cells"),
            "remove unused columns",
        ));
    }
    Ok(sheet)
}

fn check_headings<'a>(
    sheet: &'a Sheet,
    layout: &Layout,
) -> std::result::Result<(), (&'a str, Fault)> {
    let mut seen = IndexSet::new();
    for (index, heading) in sheet.header.cells.iter().enumerate() {
        let mut known = layout.required.iter().chain(layout.optional);
        let miscased = known.find(|known| known.eq_ignore_ascii_case(heading) && *known != heading);
        let matters = |text: &str| !is_blank(text) && text != "lin";
        let is_filled = || sheet.rows.iter().any(|row| matters(row.cell(index)));
        let fault = match miscased {
            Some(known) => Fault::MiscasedColumn(known),
            None if !heading.is_empty() && !seen.insert(heading.as_str()) => Fault::RepeatedColumn,
            None if layout.foreign.contains(&heading.as_str()) && is_filled() => {
                Fault::ForeignColumn
            }
            None => continue,
        };
        return Err((heading, fault));
    }
    match layout
        .required
        .iter()
        .find(|heading| !seen.contains(**heading))
    {
        Some(heading) => Err((heading, Fault::MissingColumn(heading))),
        None => Ok(()),
    }
}

fn use_decimal_points(sheet: &mut Sheet, layout: &Layout, path: &Path) -> Result<()> {
    let headings = &sheet.header.cells;
    let is_numeric = |column: &usize| {
        let heading = &headings[*column].as_str();
        let is_own = layout.required.contains(heading) || layout.optional.contains(heading);
        layout
            .numeric
            .map_or(!is_own, |numeric| numeric.contains(heading))
    };
    let columns: Vec<usize> = (0..headings.len()).filter(is_numeric).collect();
    let cells = sheet.rows.iter().flat_map(|row| {
        columns
            .iter()
            .map(move |&column| ((row, column), row.cell(column)))
    });
    // PEtab prescribes the point, so only a semicolon between the cells casts doubt on `1.500`.
    let delimiter = sheet
        .delimiter
        .filter(|delimiter| *delimiter == ';')
        .or(Some(','));
    let mark = DecimalMark::of(cells, delimiter).map_err(|doubt| {
        let ((row, column), fault) = match doubt {
            Doubt::Mixed { point, comma } => (comma, Fault::MixedMarks(point.0.line)),
            Doubt::Ambiguous { place, .. } => {
                (place, Fault::AmbiguousNumber(place.0.cell(place.1).into()))
            }
        };
        Error::new(path, fault).at(row.line, &headings[column])
    })?;
    for row in &mut sheet.rows {
        for &column in &columns {
            let text = row.cell(column);
            if let Some(value) = mark.read(text).filter(|value| text.parse() != Ok(*value)) {
                row.cells[column] = print_number(value);
            }
        }
    }
    Ok(())
}

/// Whether the text is how pandas or R writes that there is no value.
fn is_blank(text: &str) -> bool {
    matches!(text, "" | "NA") || text.eq_ignore_ascii_case("nan")
}

impl<'a> Row<'a> {
    pub fn cell(self, column: &'a str) -> Cell<'a> {
        let index = self.table.columns.get_index_of(column);
        let text = index.and_then(|index| self.record.cells.get(index));
        Cell {
            text: text.map_or("", String::as_str),
            column,
            place: &self.record.place,
        }
    }
}

impl<'a> Cell<'a> {
    pub fn fault(self, fault: impl Into<Fault>) -> Error {
        self.place.fault(self.column, fault)
    }

    pub fn unexpected(self, expected: &'static str) -> Error {
        self.fault(match self.text {
            "" => Fault::Empty(expected),
            found => Fault::Unexpected {
                found: found.to_owned(),
                expected,
            },
        })
    }

    pub fn is_blank(self) -> bool {
        is_blank(self.text)
    }

    pub fn filled(self) -> Option<Self> {
        (!self.is_blank()).then_some(self)
    }

    pub fn id(self) -> Result<&'a str> {
        let id = is_identifier(self.text).then_some(self.text);
        id.ok_or_else(|| {
            self.unexpected("an id of letters, digits and `_` that starts with no digit")
        })
    }

    /// It may be infinite.
    pub fn as_number(self) -> Option<f64> {
        self.text.parse().ok().filter(|value: &f64| !value.is_nan())
    }

    /// A number that passes `test`, which `expected` puts into words.
    pub fn number(self, test: impl Fn(f64) -> bool, expected: &'static str) -> Result<f64> {
        let value = self.as_number().filter(|value| test(*value));
        value.ok_or_else(|| self.unexpected(expected))
    }

    /// What the text stands for, where a blank one means the first choice.
    pub fn choice<T: Copy>(self, choices: &[(&str, T)], expected: &'static str) -> Result<T> {
        let is_meant = |(word, _): &&(&str, T)| self.is_blank() || self.text == *word;
        let found = choices.iter().find(is_meant).map(|(_, meaning)| *meaning);
        found.ok_or_else(|| self.unexpected(expected))
    }

    /// The parts between semicolons.
    pub fn items(self) -> Vec<Self> {
        let item = |text: &'a str| Self {
            text: text.trim(),
            ..self
        };
        match self.is_blank() {
            true => Vec::new(),
            false => self.text.split(';').map(item).collect(),
        }
    }
}
