//! Why a file is no table.

#[derive(Debug, thiserror::Error)]
pub enum SheetError {
    #[error("cannot read this: {0}; check the path")]
    Io(#[from] std::io::Error),
    #[error("this is too large for a table; give a CSV file of at most {0} MB")]
    TooLarge(u64),
    #[error("this is a workbook; save it as CSV")]
    Workbook,
    #[error(
        "line {line}: `{cell}` is in no column; give it a heading, or put quotes around a list or a number that has `{delimiter}` in it"
    )]
    StrayCell {
        line: usize,
        cell: String,
        delimiter: char,
    },
    #[error("line {line}: a quote is opened and never closed; close or remove it")]
    OpenQuote { line: usize },
}
