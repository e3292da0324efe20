//! Typed access to the entries of a TOML file, with errors that give the line.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::error::TaskError;

pub(super) fn line_at(text: &str, offset: usize) -> usize {
    let before = text.bytes().take(offset);
    1 + before.filter(|byte| *byte == b'\n').count()
}

/// One key with its value.
#[derive(Clone, Copy)]
pub(crate) struct Entry<'a> {
    file: &'a str,
    pub key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

/// A table in which every key is a known one. `time_limit` may stand for `time-limit`.
pub(crate) struct Keys<'a> {
    owner: Entry<'a>,
    entries: Vec<Entry<'a>>,
}

impl<'a> Keys<'a> {
    pub fn get(&self, key: &str) -> Option<Entry<'a>> {
        self.entries.iter().copied().find(|entry| entry.is(key))
    }

    pub fn need(&self, key: &'static str) -> Result<Entry<'a>, TaskError> {
        self.get(key).ok_or_else(|| TaskError::Missing {
            line: self.owner.line(),
            table: self.owner.key.to_owned(),
            key,
        })
    }
}

impl<'a> Entry<'a> {
    pub(super) fn root(file: &'a str, value: &'a Spanned<DeValue<'a>>) -> Self {
        let key = "the task";
        Self { file, key, value }
    }

    pub fn line(self) -> usize {
        line_at(self.file, self.value.span().start)
    }

    /// The entry at a dotted path below this one. A key in quotes may itself have dots.
    pub fn find(self, path: &str) -> Option<Entry<'a>> {
        self.entries().ok()?.into_iter().find_map(|entry| {
            if entry.key == path || entry.is(path) {
                return Some(entry);
            }
            entry.find(path.strip_prefix(entry.key)?.strip_prefix('.')?)
        })
    }

    fn is(self, key: &str) -> bool {
        self.key.replace('_', "-") == key
    }

    /// Whether the value is this text, or the number that it spells.
    pub(super) fn says(self, word: &str) -> bool {
        match self.value.get_ref() {
            DeValue::String(text) => text.trim() == word,
            _ => self
                .finite()
                .is_some_and(|number| word.parse() == Ok(number)),
        }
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
        let is_unknown = |entry: &&Entry| !known.iter().any(|key| entry.is(key));
        match entries.iter().find(is_unknown) {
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
            if entry.value.get_ref().is_table() {
                for (id, value) in entry.by_id(read)? {
                    found.push((format!("{}.{id}", entry.key), value));
                }
            } else {
                found.push((entry.key.to_owned(), read(entry)?));
            }
        }
        Ok(found)
    }

    /// The items of a list. A single value is a list of one.
    pub(super) fn items(self) -> Vec<Entry<'a>> {
        match self.value.get_ref() {
            DeValue::Array(items) => items.iter().map(|value| Entry { value, ..self }).collect(),
            _ => vec![self],
        }
    }

    pub fn list<T>(self, read: fn(Entry<'a>) -> Result<T, TaskError>) -> Result<Vec<T>, TaskError> {
        self.items().into_iter().map(read).collect()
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
        let whole = self.integer().and_then(|whole| whole.try_into().ok());
        whole.ok_or_else(|| self.expected("a whole number that is not negative"))
    }

    pub fn count(self) -> Result<usize, TaskError> {
        match self.integer() {
            Some(count @ 1..=100_000) => Ok(count as usize),
            _ => Err(self.expected("a whole number from 1 to 100000")),
        }
    }

    pub fn number(self) -> Result<f64, TaskError> {
        self.finite()
            .ok_or_else(|| self.expected("a finite number, without quotes"))
    }

    pub fn positive(self) -> Result<f64, TaskError> {
        match self.number()? {
            number if number > 0.0 => Ok(number),
            _ => Err(self.expected("greater than 0")),
        }
    }

    fn integer(self) -> Option<i128> {
        let digits = self.value.get_ref().as_integer()?;
        i128::from_str_radix(digits.as_str(), digits.radix()).ok()
    }

    fn finite(self) -> Option<f64> {
        let number: f64 = match self.value.get_ref() {
            DeValue::Float(digits) => digits.as_str().parse().ok()?,
            _ => self.integer()? as f64,
        };
        number.is_finite().then_some(number)
    }
}
