//! The arguments that several commands share. Each means the same wherever it appears.

use std::path::PathBuf;

use clap::Args;
use phibar::{Error, Model};
use serde::{Deserialize, Serialize};

use super::tell;

/// The model, and the values to change in it.
#[derive(Args)]
pub struct Input {
    /// An SBML file: plain, gzipped, or in a ZIP or COMBINE archive
    #[arg(value_name = "MODEL")]
    pub path: PathBuf,
    /// Change a parameter or an initial value first; a local parameter is REACTION.ID
    #[arg(long, value_name = "ID=VALUE", value_delimiter = ',', value_parser = assignment)]
    pub set: Vec<(String, f64)>,
}

/// Which curves matter, and for how long.
#[derive(Args, Serialize, Deserialize)]
pub struct Observation {
    /// The variables that matter, by id or by name [default: those that an archive's SED-ML plots,
    /// else every species that changes and every variable with a rate rule]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub observe: Vec<String>,
    /// The horizon, in the model's unit of time [default: that of an archive's SED-ML, else one
    /// that shows the dynamics]
    #[arg(long, value_name = "T", value_parser = positive, allow_negative_numbers = true)]
    pub time: Option<f64>,
}

impl Input {
    /// Reads the model, says what was assumed, and applies the changes.
    pub fn load(&self) -> Result<Model, Error> {
        let mut model = Model::read(&self.path)?;
        let file = self.path.display();
        model
            .warnings()
            .iter()
            .for_each(|warning| tell("warning", format_args!("{file}: {warning}")));
        model
            .archive_defaults()
            .iter()
            .for_each(|defaults| tell("note", format_args!("{file}: {defaults}")));
        self.set
            .iter()
            .try_for_each(|(name, value)| model.set(name, *value))?;
        Ok(model)
    }
}

pub fn finite(text: &str) -> Result<f64, String> {
    let number = text
        .trim()
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| format!("`{text}` is not a finite number such as 2.5 or 1e-3"))
}

pub fn positive(text: &str) -> Result<f64, String> {
    Some(finite(text)?)
        .filter(|number| *number > 0.0)
        .ok_or_else(|| "it must be greater than 0".to_owned())
}

pub fn assignment(text: &str) -> Result<(String, f64), String> {
    let (name, value) = text
        .rsplit_once('=')
        .ok_or("write it as ID=VALUE, such as k1=0.5")?;
    Ok((name.trim().to_owned(), finite(value)?))
}
