//! Why a table of settings is refused.

#[derive(Debug, thiserror::Error)]
pub(crate) enum SettingsError {
    #[error(transparent)]
    Sheet(#[from] phibar_sheet::SheetError),
    #[error("no row names the columns; add one that reads model,time,observe")]
    NoHeader,
    #[error(
        "this table is empty; give it the header model,time,observe and a row for each model, or leave out --settings"
    )]
    Empty,
    #[error("line {line}: there are two columns `{column}`; remove one")]
    RepeatedColumn { line: usize, column: &'static str },

    #[error(
        "line {line}: the time `{text}` is not a positive number; write one such as 120 or 1e4, without a unit"
    )]
    BadTime { line: usize, text: String },
    #[error(
        "line {line}: the time `{text}` could be {decimals} or {thousands}; write it as {decimals:e} or as {thousands}"
    )]
    AmbiguousTime {
        line: usize,
        text: String,
        decimals: f64,
        thousands: f64,
    },
    #[error("line {line}: `{name}` could be {first} or {second}; write the name in full")]
    AmbiguousModel {
        line: usize,
        name: String,
        first: String,
        second: String,
    },
    #[error("lines {first} and {second} give {model} different settings; remove one")]
    Contradiction {
        first: usize,
        second: usize,
        model: String,
    },
}
