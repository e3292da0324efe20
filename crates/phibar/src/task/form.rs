//! The form of a setting's value: how a file and a flag spell it, and what range it has.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::task_file::{Entry, TaskError};

/// Every setting has a key in a task file.
pub(super) trait Form: Copy + Send + Sync + 'static {
    /// The type of the task's field.
    type Field;

    fn read(self, entry: Entry) -> Result<Self::Field, TaskError>;
}

/// A form that a flag can give.
pub(super) trait FlagForm: Form<Field: Clone + PartialEq + DeserializeOwned> {
    const SYNTAX: Syntax;

    /// What one use of the flag gives, as the field would have it in JSON.
    fn parse(self, text: &str) -> Result<Value, String>;

    /// A warning about text that can be read, but may not mean what its writer thinks.
    fn doubt(self, _text: &str) -> Option<String> {
        None
    }

    /// Lays what the flags give over what the file gave.
    fn overlay(self, field: &mut Self::Field, given: Self::Field) {
        *field = given;
    }

    /// For the help.
    fn default(self) -> Option<String> {
        None
    }
}

/// A form that a summary can record.
pub(super) trait UsedForm: Form {
    type Used: Serialize;

    /// The value, checked and with its default.
    fn used(self, field: &Self::Field) -> Result<Self::Used, OutOfRange>;
}

/// How a flag takes its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// It takes none, and has a `--no-` form.
    Switch,
    /// It takes one.
    Single,
    /// Each use gives items of a list.
    List,
}

pub(super) struct OutOfRange {
    pub expected: &'static str,
    pub value: f64,
}
