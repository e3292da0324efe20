//! The forms of a setting that is one value, or unset.

use std::fmt::Display;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::form::{FlagForm, Form, OutOfRange, Syntax, UsedForm};
use crate::task_file::{Entry, TaskError};

/// All three kinds of form follow from this. The task's field is an `Option` of its value.
pub(super) trait Scalar: Copy + Send + Sync + 'static {
    type Value: Copy + PartialEq + Display + Serialize + DeserializeOwned + Send + Sync;

    fn of_entry(self, entry: Entry) -> Result<Self::Value, TaskError>;

    fn of_text(self, text: &str) -> Result<Self::Value, String>;

    fn check(self, value: Self::Value) -> Result<Self::Value, OutOfRange> {
        Ok(value)
    }

    fn checked_text(self, text: &str) -> Result<Self::Value, String> {
        let checked = self.check(self.of_text(text)?);
        checked.map_err(|range| format!("it must be {}", range.expected))
    }

    /// This form, with a default.
    fn or(self, default: Self::Value) -> Or<Self> {
        Or(self, default)
    }
}

impl<S: Scalar> Form for S {
    type Field = Option<S::Value>;

    fn read(self, entry: Entry) -> Result<Self::Field, TaskError> {
        self.of_entry(entry).map(Some)
    }
}

impl<S: Scalar> FlagForm for S {
    const SYNTAX: Syntax = Syntax::Single;

    fn parse(self, text: &str) -> Result<Value, String> {
        Ok(json!(self.checked_text(text)?))
    }
}

impl<S: Scalar> UsedForm for S {
    type Used = Option<S::Value>;

    fn used(self, field: &Self::Field) -> Result<Self::Used, OutOfRange> {
        field.map(|value| self.check(value)).transpose()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Or<S: Scalar>(S, S::Value);

impl<S: Scalar> Form for Or<S> {
    type Field = Option<S::Value>;

    fn read(self, entry: Entry) -> Result<Self::Field, TaskError> {
        self.0.read(entry)
    }
}

impl<S: Scalar> FlagForm for Or<S> {
    const SYNTAX: Syntax = Syntax::Single;

    fn parse(self, text: &str) -> Result<Value, String> {
        self.0.parse(text)
    }

    fn default(self) -> Option<String> {
        Some(self.1.to_string())
    }
}

impl<S: Scalar> UsedForm for Or<S> {
    type Used = S::Value;

    fn used(self, field: &Self::Field) -> Result<Self::Used, OutOfRange> {
        self.0.check(field.unwrap_or(self.1))
    }
}

/// A positive number that is greater than `above`, and at most `most`.
#[derive(Clone, Copy)]
pub(super) struct Number {
    above: f64,
    most: f64,
    expected: &'static str,
}

pub(super) const POSITIVE: Number = Number {
    above: 0.0,
    most: f64::MAX,
    expected: "finite and greater than 0",
};

pub(super) const ABOVE_ONE: Number = Number {
    above: 1.0,
    most: f64::MAX,
    expected: "finite and greater than 1",
};

/// Beyond this, draws span more decades than a solver does.
pub(super) const SPREAD: Number = Number {
    above: 0.0,
    most: 5.0,
    expected: "above 0 and at most 5 (0.3 varies a value by about 30%)",
};

/// A flag may give it in per cent.
pub(super) const SHARE: Number = Number {
    above: 0.0,
    most: 1.0,
    expected: "above 0 and at most 1 (0.05 is 5%)",
};

impl Scalar for Number {
    type Value = f64;

    fn of_entry(self, entry: Entry) -> Result<f64, TaskError> {
        entry.positive()
    }

    fn of_text(self, text: &str) -> Result<f64, String> {
        match text.trim().strip_suffix('%') {
            Some(percent) if self.most == SHARE.most => Ok(finite(percent)? / 100.0),
            _ => finite(text),
        }
    }

    fn check(self, value: f64) -> Result<f64, OutOfRange> {
        if self.above < value && value <= self.most {
            return Ok(value);
        }
        let expected = self.expected;
        Err(OutOfRange { expected, value })
    }
}

/// A whole number from 1.
#[derive(Clone, Copy)]
pub(super) struct Count;

impl Scalar for Count {
    type Value = usize;

    fn of_entry(self, entry: Entry) -> Result<usize, TaskError> {
        entry.count()
    }

    fn of_text(self, text: &str) -> Result<usize, String> {
        text.parse()
            .map_err(|_| "it must be a whole number from 1".into())
    }

    fn check(self, count: usize) -> Result<usize, OutOfRange> {
        match count {
            0 => Err(OutOfRange {
                expected: "at least 1",
                value: 0.0,
            }),
            _ => Ok(count),
        }
    }
}

/// A whole number from 0.
#[derive(Clone, Copy)]
pub(super) struct Whole;

impl Scalar for Whole {
    type Value = u64;

    fn of_entry(self, entry: Entry) -> Result<u64, TaskError> {
        entry.whole()
    }

    fn of_text(self, text: &str) -> Result<u64, String> {
        text.parse()
            .map_err(|_| "it must be a whole number from 0".into())
    }
}

/// A number of things, which may be 0.
#[derive(Clone, Copy)]
pub(super) struct Tally;

impl Scalar for Tally {
    type Value = usize;

    fn of_entry(self, entry: Entry) -> Result<usize, TaskError> {
        Ok(Whole.of_entry(entry)?.try_into().unwrap_or(usize::MAX))
    }

    fn of_text(self, text: &str) -> Result<usize, String> {
        Ok(Whole.of_text(text)?.try_into().unwrap_or(usize::MAX))
    }
}

pub(super) fn finite(text: &str) -> Result<f64, String> {
    match text.trim().parse::<f64>() {
        Ok(number) if number.is_finite() => Ok(number),
        _ => Err(format!(
            "`{text}` is not a finite number such as 2.5 or 1e-3"
        )),
    }
}

/// Reads the value of a flag that is no setting of a task, as one would be read.
pub fn positive(text: &str) -> Result<f64, String> {
    POSITIVE.checked_text(text)
}
