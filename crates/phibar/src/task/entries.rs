//! Typed access to the entries of a TOML file, with errors that give the line.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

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
    nearest(word, known.iter().copied()).map_or_else(
        || all.clone(),
        |nearest| format!("did you mean `{nearest}`? {all}"),
    )
}

/// The text of a task file.
#[derive(Debug)]
pub(crate) struct Source {
    pub path: String,
    pub text: String,
}

impl Source {
    pub(super) fn line_at(&self, offset: usize) -> usize {
        1 + self
            .text
            .bytes()
            .take(offset)
            .filter(|byte| *byte == b'\n')
            .count()
    }

    /// The first line that has `word` as a whole word, outside a comment.
    pub fn line_of(&self, word: &str) -> Option<usize> {
        let is_part_of_word = |c: char| c.is_alphanumeric() || c == '_';
        let has_word = |line: &str| {
            let code = line
                .split(" #")
                .next()
                .filter(|_| !line.trim_start().starts_with('#'))
                .unwrap_or_default();
            code.match_indices(word).any(|(at, _)| {
                !code[..at].ends_with(is_part_of_word)
                    && !code[at + word.len()..].starts_with(is_part_of_word)
            })
        };
        self.text.lines().position(has_word).map(|index| index + 1)
    }
}

/// One key with its value.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub source: &'a Source,
    pub key: &'a str,
    pub value: &'a Spanned<DeValue<'a>>,
}

/// A table in which every key is a known one. `time_limit` may stand for `time-limit`.
pub(super) struct Keys<'a> {
    owner: Entry<'a>,
    entries: Vec<Entry<'a>>,
}

impl<'a> Keys<'a> {
    pub fn get(&self, key: &str) -> Option<Entry<'a>> {
        self.entries
            .iter()
            .find(|entry| entry.key.replace('_', "-") == key)
            .copied()
    }

    pub fn need(&self, key: &'static str) -> Result<Entry<'a>, TaskError> {
        self.get(key).ok_or_else(|| TaskError::Missing {
            line: self.owner.line(),
            table: self.owner.key.to_owned(),
            key,
        })
    }

    pub fn optional<T>(
        &self,
        key: &str,
        read: impl Fn(Entry<'a>) -> Result<T, TaskError>,
    ) -> Result<Option<T>, TaskError> {
        self.get(key).map(read).transpose()
    }
}

impl<'a> Entry<'a> {
    pub fn line(self) -> usize {
        self.source.line_at(self.value.span().start)
    }

    pub fn expected(self, expected: &'static str) -> TaskError {
        TaskError::Expected {
            line: self.line(),
            key: self.key.to_owned(),
            expected,
        }
    }

    /// In the order of the file.
    pub fn entries(self) -> Result<Vec<Entry<'a>>, TaskError> {
        let table: &'a DeTable = self
            .value
            .get_ref()
            .as_table()
            .ok_or_else(|| self.expected("a table, such as { A = 1 }"))?;
        let mut entries: Vec<Entry> = table
            .iter()
            .map(|(key, value)| Entry {
                key: key.get_ref(),
                value,
                ..self
            })
            .collect();
        entries.sort_by_key(|entry| entry.value.span().start);
        Ok(entries)
    }

    pub fn keys(self, known: &[&'static str]) -> Result<Keys<'a>, TaskError> {
        let entries = self.entries()?;
        match entries
            .iter()
            .find(|entry| !known.contains(&entry.key.replace('_', "-").as_str()))
        {
            Some(entry) => Err(TaskError::Unknown {
                line: entry.line(),
                what: "key",
                word: entry.key.to_owned(),
                known: known.to_vec(),
            }),
            None => Ok(Keys {
                owner: self,
                entries,
            }),
        }
    }

    /// A table from ids to values. TOML reads the local parameter `r1.k` as a table in a table.
    pub fn by_id<T>(
        self,
        read: fn(Entry<'a>) -> Result<T, TaskError>,
    ) -> Result<Vec<(String, T)>, TaskError> {
        let mut found = Vec::new();
        for entry in self.entries()? {
            match entry.value.get_ref() {
                DeValue::Table(_) => found.extend(
                    entry
                        .by_id(read)?
                        .into_iter()
                        .map(|(id, value)| (format!("{}.{id}", entry.key), value)),
                ),
                _ => found.push((entry.key.to_owned(), read(entry)?)),
            }
        }
        Ok(found)
    }

    /// The items of a list. A single value is a list of one.
    pub fn list<T>(self, read: fn(Entry<'a>) -> Result<T, TaskError>) -> Result<Vec<T>, TaskError> {
        match self.value.get_ref() {
            DeValue::Array(items) => items
                .iter()
                .map(|value| read(Entry { value, ..self }))
                .collect(),
            _ => Ok(vec![read(self)?]),
        }
    }

    pub fn text(self) -> Result<String, TaskError> {
        self.value
            .get_ref()
            .as_str()
            .map(str::to_owned)
            .ok_or_else(|| self.expected("text in quotes"))
    }

    pub fn flag(self) -> Result<bool, TaskError> {
        self.value
            .get_ref()
            .as_bool()
            .ok_or_else(|| self.expected("true or false"))
    }

    pub fn whole(self) -> Result<u64, TaskError> {
        let whole = self
            .value
            .get_ref()
            .as_integer()
            .and_then(|digits| u64::from_str_radix(digits.as_str(), digits.radix()).ok());
        whole.ok_or_else(|| self.expected("a whole number that is not negative"))
    }

    pub fn count(self) -> Result<usize, TaskError> {
        const LARGEST: u64 = 100_000;
        let count = self
            .whole()
            .ok()
            .filter(|count| (1..=LARGEST).contains(count));
        count
            .map(|count| count as usize)
            .ok_or_else(|| self.expected("a whole number from 1 to 100000"))
    }

    pub fn number(self) -> Result<f64, TaskError> {
        let number = match self.value.get_ref() {
            DeValue::Integer(digits) => i128::from_str_radix(digits.as_str(), digits.radix())
                .ok()
                .map(|whole| whole as f64),
            DeValue::Float(digits) => digits.as_str().parse().ok(),
            _ => None,
        };
        number
            .filter(|number: &f64| number.is_finite())
            .ok_or_else(|| self.expected("a finite number, without quotes"))
    }

    pub fn positive(self) -> Result<f64, TaskError> {
        Some(self.number()?)
            .filter(|number| *number > 0.0)
            .ok_or_else(|| self.expected("greater than 0"))
    }
}
