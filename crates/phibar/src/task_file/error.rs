//! What can be wrong with a task file, before any model is looked at.

use crate::error::{ErrorKind, Fault};
use crate::names::nearest;

#[derive(Debug, thiserror::Error)]
pub(crate) enum TaskError {
    #[error("cannot read the task file: {0}")]
    Io(#[from] std::io::Error),
    #[error(
        "this is too large for a task file; give the model as an argument, and a TOML file to --task"
    )]
    TooLarge,
    #[error("line {line}: this is not valid TOML: {message}")]
    Syntax { line: usize, message: String },
    #[error("line {line}: `{word}` is not a known {what}; {}", suggestion(.word, .known))]
    Unknown {
        line: usize,
        what: &'static str,
        word: String,
        known: Vec<&'static str>,
    },
    #[error("line {line}: `{key}` must be {expected}")]
    Expected {
        line: usize,
        key: String,
        expected: &'static str,
    },
    #[error("line {line}: `{table}` lacks the key `{key}`; add it")]
    Missing {
        line: usize,
        table: String,
        key: &'static str,
    },
}

fn suggestion(word: &str, known: &[&str]) -> String {
    let all = format!("the choices are {}", known.join(", "));
    match nearest(word, known.iter().copied()) {
        Some(nearest) => format!("did you mean `{nearest}`? {all}"),
        None => all,
    }
}

impl Fault for TaskError {
    fn kind(&self) -> ErrorKind {
        match self {
            TaskError::Io(_) => ErrorKind::Io,
            _ => ErrorKind::InvalidSetting,
        }
    }
}
