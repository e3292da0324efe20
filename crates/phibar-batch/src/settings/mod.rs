//! `--settings`: a horizon and the observed variables for each model, from a table.

mod number;
mod sheet;

use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};

use self::sheet::{Line, Sheet};
use crate::error::{Cause, Context, Error};
use crate::input::{Model, Source, folded, shortenings};

const LARGEST_FILE: u64 = 50_000_000;

/// What the table says about one model. It overrides the flags and the task file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct OwnSettings {
    pub time: Option<f64>,
    /// Split at every comma, even one inside a name.
    pub observe: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum SettingsError {
    #[error("this is too large for a table of settings; give a CSV file with a row a model")]
    TooLarge,
    #[error("this is a workbook; save it as CSV")]
    Workbook,
    #[error("no row names the columns; add one that reads model,time,observe")]
    NoHeader,
    #[error("line {line}: there are two columns `{column}`; remove one")]
    RepeatedColumn { line: usize, column: &'static str },
    #[error(
        "line {line}: `{cell}` is in no column; put quotes around a list or a number that has `{delimiter}` in it"
    )]
    StrayCell {
        line: usize,
        cell: String,
        delimiter: char,
    },
    #[error("line {line}: a quote is opened and never closed; close or remove it")]
    OpenQuote { line: usize },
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

/// The settings of each of `models`, in their order.
pub(crate) fn read(
    path: &Path,
    models: &[Model],
    warn: &dyn Fn(String),
) -> Result<Vec<OwnSettings>, Error> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes))
        .reading(path)?;
    let warn = |warning: String| warn(format!("{}: {warning}", path.display()));
    let sheet = match bytes[..] {
        _ if bytes.len() as u64 > LARGEST_FILE => Err(SettingsError::TooLarge),
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => Err(SettingsError::Workbook),
        _ => Sheet::parse(&phibar_sbml::decode_text(&bytes), &warn),
    };
    sheet
        .and_then(|sheet| assign(&sheet, models, &warn))
        .map_err(|error| Cause::from(error).at(path))
}

fn assign(
    sheet: &Sheet,
    models: &[Model],
    warn: &dyn Fn(String),
) -> Result<Vec<OwnSettings>, SettingsError> {
    let directory = Directory::new(models);
    let mut assigned: Vec<Option<(usize, OwnSettings)>> = vec![None; models.len()];
    for Line {
        number: line,
        model: name,
        time,
        observe,
    } in &sheet.lines
    {
        let index = match directory.find(name) {
            [] => {
                warn(format!(
                    "line {line}: `{name}` matches no model, so this row is not used"
                ));
                continue;
            }
            [index] => *index,
            [first, second, ..] => {
                let [first, second] = [first, second].map(|index| models[*index].name.clone());
                return Err(SettingsError::AmbiguousModel {
                    line: *line,
                    name: name.clone(),
                    first,
                    second,
                });
            }
        };
        let time = (!time.is_empty())
            .then(|| number::horizon(time, sheet.delimiter, *line))
            .transpose()?;
        let observe = observe
            .split([',', ';', '\n'])
            .filter(|piece| !piece.trim().is_empty())
            .map(str::to_owned)
            .collect();
        let settings = OwnSettings { time, observe };
        if let Some((first, _)) = assigned[index]
            .as_ref()
            .filter(|(_, earlier)| *earlier != settings)
        {
            return Err(SettingsError::Contradiction {
                first: *first,
                second: *line,
                model: models[index].name.clone(),
            });
        }
        assigned[index] = Some((*line, settings));
    }
    Ok(assigned
        .into_iter()
        .map(|row| row.map(|(_, settings)| settings).unwrap_or_default())
        .collect())
}

/// The ways in which people name a model, from the most exact to the least.
#[derive(Default)]
struct Directory {
    exact: HashMap<String, Vec<usize>>,
    /// With or without the extension, in any letter case.
    paths: HashMap<String, Vec<usize>>,
    /// The same, without the folders or as the path that leads to the file.
    others: HashMap<String, Vec<usize>>,
}

impl Directory {
    fn new(models: &[Model]) -> Self {
        let mut directory = Self::default();
        for (index, Model { name, source, .. }) in models.iter().enumerate() {
            let file_name = name.rsplit('/').next().unwrap_or(name);
            let path = if let Source::File(path) = source {
                path.to_str()
            } else {
                None
            };
            let add = |map: &mut HashMap<String, Vec<usize>>, key: String| {
                let indices = map.entry(key).or_default();
                indices.extend((indices.last() != Some(&index)).then_some(index));
            };
            add(&mut directory.exact, name.clone());
            shortenings(name)
                .into_iter()
                .for_each(|name| add(&mut directory.paths, loose(name)));
            shortenings(file_name)
                .into_iter()
                .chain(path)
                .for_each(|name| add(&mut directory.others, loose(name)));
        }
        directory
    }

    fn find(&self, name: &str) -> &[usize] {
        // `batch.csv` puts an apostrophe before a name that looks like a formula.
        let unguarded = name.strip_prefix('\'').unwrap_or(name);
        let key = loose(unguarded);
        let exact = self.exact.get(name).or_else(|| self.exact.get(unguarded));
        exact
            .or_else(|| self.paths.get(&key))
            .or_else(|| self.others.get(&key))
            .map_or(&[], Vec::as_slice)
    }
}

fn loose(path: &str) -> String {
    folded(path.replace('\\', "/").trim_start_matches("./"))
}
