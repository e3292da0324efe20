//! A model as users hold it: read from somewhere, and perhaps with some values changed.

use std::path::Path;

use phibar_expr::format_number;
use phibar_model::{Expr, Initial, Symbol};
use phibar_reduce::experiment::Setting;
use phibar_sbml::{Document, ReadError};

use crate::Error;
use crate::error::{Cause, SettingError};
use crate::names::Names;

/// An SBML model.
///
/// ```
/// use phibar::Model;
///
/// # let path = "../../tests/models/decay.xml";
/// let mut model = Model::read(path)?;
/// model.set("cleave.k", 2.0)?;
/// assert!(model.set("no such name", 1.0).is_err());
/// # Ok::<(), phibar::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Model {
    /// What messages call the model: its path, if it has one.
    pub(crate) origin: String,
    /// Its model has all changes applied.
    pub(crate) document: Document,
    /// The values that the archive's SED-ML and [`Model::set`] have changed, each once.
    pub(crate) changes: Vec<(Symbol, f64)>,
}

impl Model {
    /// Reads SBML of any level: plain, gzipped, or in a ZIP or COMBINE archive.
    ///
    /// An archive's SED-ML has its changes applied, and supplies the default horizon and curves.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        Self::new(path.display().to_string(), phibar_sbml::read_file(path))
    }

    /// Reads SBML from text. It cannot have submodels in other files.
    pub fn from_sbml(text: &str) -> Result<Self, Error> {
        Self::new("the SBML text".to_owned(), phibar_sbml::read_str(text))
    }

    fn new(origin: String, document: Result<Document, ReadError>) -> Result<Self, Error> {
        let document = document.map_err(|error| Error::new(&origin, error))?;
        let changes = document
            .experiment
            .as_ref()
            .map(|experiment| experiment.changes.clone())
            .unwrap_or_default();
        let mut model = Self {
            origin,
            document,
            changes: Vec::new(),
        };
        changes
            .iter()
            .try_for_each(|(id, value)| model.set(id, *value))?;
        Ok(model)
    }

    /// What was assumed in reading the file, and what it has that is not used.
    pub fn warnings(&self) -> &[String] {
        &self.document.warnings
    }

    /// What the archive's SED-ML supplies, in a sentence. `None` without SED-ML.
    pub fn archive_defaults(&self) -> Option<String> {
        let experiment = self.document.experiment.as_ref()?;
        let changes: Vec<String> = experiment
            .changes
            .iter()
            .map(|(id, value)| format!("{id}={}", format_number(*value)))
            .collect();
        let list = |what: &str, items: &[String]| {
            (!items.is_empty()).then(|| format!("{what} {}", items.join(", ")))
        };
        let time = experiment
            .time
            .map(|time| format!("time {}", format_number(time)));
        let parts: Vec<String> = [
            time,
            list("set", &changes),
            list("observe", &experiment.observe),
        ]
        .into_iter()
        .flatten()
        .collect();
        (!parts.is_empty()).then(|| {
            format!(
                "the archive's SED-ML gives the defaults: {}",
                parts.join("; ")
            )
        })
    }

    /// Changes a parameter or an initial value, given by id, or by name where that is unambiguous.
    ///
    /// The value replaces any initial assignment, and the initial values that depend on it follow.
    /// A species' value is what its id means in the model's formulas: an amount or a concentration.
    pub fn set(&mut self, name: &str, value: f64) -> Result<(), Error> {
        let symbol = self
            .names()
            .variable(name)
            .map_err(|error| self.error(error))?;
        if !value.is_finite() {
            return Err(self.error(SettingError::not_finite(value)));
        }
        if self.inner()[symbol].assignment().is_some() {
            return Err(self.error(SettingError::Computed(name.to_owned())));
        }
        self.document.model[symbol].initial = Initial::Value(value);
        self.changes.retain(|(changed, _)| *changed != symbol);
        self.changes.push((symbol, value));
        Ok(())
    }

    pub(crate) fn inner(&self) -> &phibar_model::Model {
        &self.document.model
    }

    pub(crate) fn names(&self) -> Names<'_> {
        Names::new(self.inner())
    }

    pub(crate) fn error(&self, cause: impl Into<Cause>) -> Error {
        Error::new(&self.origin, cause)
    }

    /// The horizon that is asked for, or else that of the archive's SED-ML.
    pub(crate) fn given_horizon(&self, asked: Option<f64>) -> Result<Option<f64>, Error> {
        match asked.or_else(|| self.document.experiment.as_ref()?.time) {
            Some(value) if !(value > 0.0 && value.is_finite()) => {
                Err(self.error(SettingError::OutOfRange {
                    setting: "time",
                    expected: "positive and finite",
                    value,
                }))
            }
            horizon => Ok(horizon),
        }
    }

    /// The given horizon, or else one that shows the dynamics of `curves` under `conditions`.
    pub(crate) fn horizon(
        &self,
        asked: Option<f64>,
        curves: &[Expr],
        conditions: &[Setting],
    ) -> Result<f64, Error> {
        let chosen = || {
            phibar_reduce::choose_horizon(self.inner(), curves, conditions)
                .map_err(|unfit| self.error(unfit))
        };
        self.given_horizon(asked)?.map_or_else(chosen, Ok)
    }

    /// What the archive's SED-ML plots. Without that: every species that changes and every variable
    /// with a rate rule, or, in a model that has neither, whatever changes.
    pub(crate) fn observed_by_default(&self) -> Vec<Symbol> {
        let (model, names) = (self.inner(), self.names());
        let plotted = self
            .document
            .experiment
            .iter()
            .flat_map(|experiment| &experiment.observe);
        let plotted: Vec<Symbol> = plotted.filter_map(|id| names.variable(id).ok()).collect();
        let varying = model.varying();
        let varies = |symbol: &Symbol| varying[symbol.index()];
        let is_state = |&symbol: &Symbol| {
            model[symbol].species().is_some() || model[symbol].rate_rule().is_some()
        };
        let (states, others) = model.variables.symbols().filter(varies).partition(is_state);
        [plotted, states, others]
            .into_iter()
            .find(|symbols| !symbols.is_empty())
            .unwrap_or_default()
    }
}
