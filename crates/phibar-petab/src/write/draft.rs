//! A table that is being rewritten. Whatever is not set keeps the user's text.

use indexmap::IndexSet;

use crate::math::print_number;
use crate::table::Table;

pub struct Draft {
    columns: IndexSet<String>,
    /// `None` for one that is dropped, so that the others keep their indices.
    rows: Vec<Option<Vec<String>>>,
}

impl Draft {
    /// `required` are columns that it gets if it lacks them.
    pub fn of(table: &Table, required: &[&str]) -> Self {
        let columns = table.columns().chain(required.iter().copied());
        let cells = |row| {
            table
                .columns()
                .map(|column| table.text(row, column).to_owned())
                .collect()
        };
        Self {
            columns: columns.map(str::to_owned).collect(),
            rows: (0..table.len()).map(|row| Some(cells(row))).collect(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.rows.iter().all(Option::is_none)
    }

    pub fn text(&self, row: usize, column: &str) -> &str {
        let cells = self.rows[row].as_deref().unwrap_or_default();
        let cell = self
            .columns
            .get_index_of(column)
            .and_then(|index| cells.get(index));
        cell.map_or("", String::as_str)
    }

    /// An empty text makes no new column.
    pub fn set(&mut self, row: usize, column: &str, text: impl Into<String>) {
        let text = text.into();
        let index = match self.columns.get_index_of(column) {
            Some(index) => index,
            None if text.is_empty() => return,
            None => self.columns.insert_full(column.to_owned()).0,
        };
        if let Some(cells) = &mut self.rows[row] {
            cells.resize(self.columns.len(), String::new());
            cells[index] = text;
        }
    }

    pub fn set_number(&mut self, row: usize, column: &str, value: f64) {
        if self.text(row, column).parse() != Ok(value) {
            self.set(row, column, print_number(value));
        }
    }

    pub fn add_row(&mut self) -> usize {
        self.rows.push(Some(Vec::new()));
        self.rows.len() - 1
    }

    pub fn drop_row(&mut self, row: usize) {
        self.rows[row] = None;
    }

    /// The same rows, with only these columns, each under the second heading of its pair.
    pub fn with_columns(&self, columns: &[(&str, &str)]) -> Self {
        let cells = |row| {
            columns
                .iter()
                .map(|(old, _)| self.text(row, old).to_owned())
                .collect()
        };
        let rows = self.rows.iter().enumerate();
        Self {
            columns: columns.iter().map(|(_, new)| (*new).to_owned()).collect(),
            rows: rows
                .map(|(row, kept)| kept.as_ref().map(|_| cells(row)))
                .collect(),
        }
    }

    pub fn to_tsv(&self) -> Vec<u8> {
        const IN_MEMORY: &str = "memory takes any rows of one width";
        let mut writer = csv::WriterBuilder::new()
            .delimiter(b'\t')
            .from_writer(Vec::new());
        writer.write_record(&self.columns).expect(IN_MEMORY);
        for cells in self.rows.iter().flatten() {
            let padded = cells
                .iter()
                .map(String::as_str)
                .chain(std::iter::repeat(""));
            writer
                .write_record(padded.take(self.columns.len()))
                .expect(IN_MEMORY);
        }
        writer.into_inner().expect(IN_MEMORY)
    }
}
