//! The text of a task file, kept to tell where a value came from.

use std::io::Read;
use std::path::Path;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::entries::{Entry, line_at};
use super::error::TaskError;
use crate::error::Error;

const LARGEST_FILE: u64 = 1 << 20;

#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub path: String,
    text: String,
    /// The keys and words that flags have given, which the file is not to blame for.
    excused: Vec<(String, String)>,
}

impl Source {
    pub fn new(path: String, text: &str) -> Self {
        let text = text.trim_start_matches('\u{feff}');
        Self {
            path,
            text: text.replace("\r\n", "\n").replace('\r', "\n"),
            excused: Vec::new(),
        }
    }

    pub fn load_text(path: &Path) -> Result<String, Error> {
        let origin = path.display().to_string();
        let mut bytes = Vec::new();
        let length = std::fs::File::open(path)
            .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
            .map_err(|error| Error::new(&origin, TaskError::Io(error)))?;
        if length as u64 > LARGEST_FILE {
            return Err(Error::new(&origin, TaskError::TooLarge));
        }
        Ok(phibar_sbml::decode_text(&bytes))
    }

    /// Hands the whole file to `read`, as one table.
    pub fn parse<T>(&self, read: impl FnOnce(Entry) -> Result<T, TaskError>) -> Result<T, Error> {
        let parsed = DeTable::parse(&self.text).map_err(|error| self.syntax_error(&error));
        let result = parsed.and_then(|table| {
            let value = Spanned::new(table.span(), DeValue::Table(table.into_inner()));
            read(Entry::root(&self.text, &value))
        });
        result.map_err(|error| Error::new(&self.path, error))
    }

    fn syntax_error(&self, error: &toml::de::Error) -> TaskError {
        let line = line_at(&self.text, error.span().map_or(0, |span| span.start));
        // Text from a web page or a word processor has these, and they look like any other space.
        let is_odd =
            |each: &char| (each.is_whitespace() && !each.is_ascii()) || *each == '\u{200b}';
        let odd = self
            .text
            .lines()
            .nth(line - 1)
            .and_then(|text| text.chars().find(is_odd));
        let mut message = error.message().to_owned();
        message.extend(odd.map(|odd| {
            format!(
                "; the line has the special space U+{:04X}, so type it again",
                u32::from(odd)
            )
        }));
        TaskError::Syntax { line, message }
    }

    /// Notes that these words came from elsewhere, even if the file has them too.
    pub fn excuse(&mut self, key: &str, words: Vec<&str>) {
        let excuse = |word: &str| (key.to_owned(), word.trim().to_owned());
        self.excused.extend(words.into_iter().map(excuse));
    }

    /// The line on which the file gives `word` under `key`, such as `fitness.dose.id`: as its
    /// value, in its list, or as a key of its table.
    pub fn line_of(&self, key: &str, word: &str) -> Option<usize> {
        let word = word.trim();
        if self.excused.contains(&(key.to_owned(), word.to_owned())) {
            return None;
        }
        let line = |root: Entry| {
            let entry = root.find(key)?;
            let item = entry.items().into_iter().find(|item| item.says(word));
            item.or_else(|| entry.find(word)).map(Entry::line)
        };
        self.parse(|root| Ok(line(root))).ok()?
    }
}
