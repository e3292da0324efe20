//! From text to rows of cells.

#[derive(Clone, Debug, Default)]
pub struct Row {
    /// That on which it starts, from 1.
    pub line: usize,
    /// Trimmed.
    pub cells: Vec<String>,
}

impl Row {
    /// Empty beyond the end of the row.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// Without the empty cells at its end.
    pub(crate) fn width(&self) -> usize {
        let last = self.cells.iter().rposition(|cell| !cell.is_empty());
        last.map_or(0, |last| last + 1)
    }
}

/// Lines end in `\n`. As a delimiter, a space stands for any number of them.
pub(crate) fn rows(text: &str, delimiter: u8, first_line: usize) -> impl Iterator<Item = Row> {
    let tidied = match delimiter {
        b' ' => with_single_spaces(text),
        _ => without_space_before_quotes(text, delimiter.into()),
    };
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(std::io::Cursor::new(tidied));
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
        let cells = record.iter().map(trimmed).collect();
        Some(Row { line, cells })
    })
}

fn with_single_spaces(text: &str) -> String {
    let tidied = |line: &str| Vec::from_iter(line.split_ascii_whitespace()).join(" ") + "\n";
    text.lines().map(tidied).collect()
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
