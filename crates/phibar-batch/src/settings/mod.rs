//! `--settings`: a horizon and the observed variables for each model, from a table.

mod directory;
mod error;
mod number;
mod sheet;

use std::path::Path;

use serde::{Deserialize, Serialize};

use self::directory::Directory;
pub(crate) use self::error::SettingsError;
use self::sheet::{Line, Sheet};
use crate::error::{Cause, Error};
use crate::input::Model;

/// What the table says about one model. It overrides the flags and the task file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct OwnSettings {
    pub time: Option<f64>,
    /// Split at every comma, even one inside a name.
    pub observe: Vec<String>,
}

/// The settings of each of `models`, in their order.
pub(crate) fn read(
    path: &Path,
    models: &[Model],
    warn: &dyn Fn(String),
) -> Result<Vec<OwnSettings>, Error> {
    let warn = |warning: String| warn(format!("{}: {warning}", path.display()));
    phibar_sheet::read_text(path)
        .map_err(SettingsError::from)
        .and_then(|text| Sheet::parse(&text, &warn))
        .and_then(|sheet| assign(&sheet, models, &warn))
        .map_err(|error| Cause::from(error).at(path))
}

fn assign(
    sheet: &Sheet,
    models: &[Model],
    warn: &dyn Fn(String),
) -> Result<Vec<OwnSettings>, SettingsError> {
    let directories = [Directory::of_models(models), Directory::of_archives(models)];
    let mut assigned: Vec<Option<(usize, OwnSettings)>> = vec![None; models.len()];
    if sheet.lines.is_empty() {
        warn("it has no row below its header, so it sets nothing".to_owned());
    }
    for row in &sheet.lines {
        let (line, name) = (row.number, &row.model);
        let indices = meant(row, models, &directories)?;
        if indices.is_empty() {
            warn(format!(
                "line {line}: `{name}` matches no model, so this row is not used"
            ));
            continue;
        }
        let time = (!row.time.is_empty())
            .then(|| number::horizon(&row.time, sheet.delimiter, line))
            .transpose()?;
        let observe = row
            .observe
            .split([',', ';', '\n'])
            .filter(|piece| !piece.trim().is_empty())
            .map(str::to_owned)
            .collect();
        let settings = OwnSettings { time, observe };
        for &index in indices {
            if let Some((first, earlier)) = &assigned[index]
                && *earlier != settings
            {
                return Err(SettingsError::Contradiction {
                    first: *first,
                    second: line,
                    model: models[index].name.clone(),
                });
            }
            assigned[index] = Some((line, settings.clone()));
        }
    }
    Ok(assigned
        .into_iter()
        .map(|row| row.map(|(_, settings)| settings).unwrap_or_default())
        .collect())
}

/// The one model that a row names, or else all models of the one archive that it names.
fn meant<'a>(
    row: &Line,
    models: &[Model],
    [of_models, of_archives]: &'a [Directory; 2],
) -> Result<&'a [usize], SettingsError> {
    let (indices, rival) = match (of_models.find(&row.model), of_archives.find(&row.model)) {
        ([], all @ [first, ..]) => {
            let is_of_other =
                |index: &&usize| models[**index].archive() != models[*first].archive();
            (all, all.iter().find(is_of_other))
        }
        (indices, _) => (indices, indices.get(1)),
    };
    let Some(&rival) = rival else {
        return Ok(indices);
    };
    Err(SettingsError::AmbiguousModel {
        line: row.number,
        name: row.model.clone(),
        first: models[indices[0]].name.clone(),
        second: models[rival].name.clone(),
    })
}
