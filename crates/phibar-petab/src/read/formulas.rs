//! What an observable's formulas name, before any of it has a meaning.

use indexmap::IndexMap;
use phibar_model::{Expr, Symbol};
use rustc_hash::FxHashSet;

use super::reader::Reader;
use crate::columns::*;
use crate::error::{Fault, Result};
use crate::manifest::Version;
use crate::math::names_in;
use crate::table::Row;

/// An observable's formula and that of its noise each have these.
pub const SIDES: [Side; 2] = [
    Side {
        formula: OBSERVABLE_FORMULA,
        placeholders: OBSERVABLE_PLACEHOLDERS,
        overrides: OBSERVABLE_PARAMETERS,
        stem: "observableParameter",
    },
    Side {
        formula: NOISE_FORMULA,
        placeholders: NOISE_PLACEHOLDERS,
        overrides: NOISE_PARAMETERS,
        stem: "noiseParameter",
    },
];

pub struct Side {
    pub formula: &'static str,
    pub placeholders: &'static str,
    pub overrides: &'static str,
    stem: &'static str,
}

impl Side {
    /// Version 1's name for a placeholder, counted from 1.
    pub fn placeholder(&self, number: usize, observable: &str) -> String {
        format!("{}{number}_{observable}", self.stem)
    }

    fn number_of(&self, name: &str, observable: &str) -> Option<usize> {
        let (number, id) = name.strip_prefix(self.stem)?.split_once('_')?;
        number.parse().ok().filter(|_| id == observable)
    }
}

#[derive(Clone, Debug)]
pub struct Placeholder {
    pub name: String,
    /// Its own variable, or the parameter that overrides it in every measurement.
    pub symbol: Symbol,
    pub is_own: bool,
}

/// A row of the observable table.
pub struct Declared<'a> {
    pub row: Row<'a>,
    /// All that its formulas name.
    pub names: Vec<String>,
    /// Of each side.
    pub placeholders: [Vec<String>; 2],
    /// The index of each of its measurements, with a value for each placeholder of both sides.
    pub uses: Vec<(usize, Vec<Expr>)>,
}

/// By id.
pub type Declarations<'a> = IndexMap<&'a str, Declared<'a>>;

impl<'a> Reader<'a> {
    pub(super) fn declare_observables(&self) -> Result<Declarations<'a>> {
        let mut declarations = Declarations::new();
        for row in self.tables.observables.rows() {
            let id = row.cell(OBSERVABLE_ID);
            let mut names = Vec::new();
            for formula in SIDES.map(|side| row.cell(side.formula)) {
                if formula.text.is_empty() {
                    return Err(formula.unexpected("a formula or a number"));
                }
                names.extend(names_in(formula.text).map_err(|error| formula.fault(error))?);
            }
            let [own, of_noise] = SIDES.map(|side| match self.manifest.version {
                Version::One => numbered(row, &side, &names),
                Version::Two => self.listed(row, &side),
            });
            let declared = Declared {
                row,
                placeholders: [own?, of_noise?],
                names,
                uses: Vec::new(),
            };
            let mut seen = FxHashSet::default();
            if let Some(name) = declared
                .placeholders
                .iter()
                .flatten()
                .find(|name| !seen.insert(name.to_string()))
            {
                return Err(id.fault(Fault::Repeated(name.clone())));
            }
            if declarations.insert(id.id()?, declared).is_some() {
                return Err(id.fault(Fault::Repeated(id.text.to_owned())));
            }
        }
        Ok(declarations)
    }

    fn listed(&self, row: Row, side: &Side) -> Result<Vec<String>> {
        let items = row.cell(side.placeholders).items().into_iter();
        let checked = items.map(|item| match self.find(item.text) {
            Some(_) => {
                Err(item.unexpected("an id that neither the model nor the parameter table has"))
            }
            None => Ok(item.id()?.to_owned()),
        });
        checked.collect()
    }
}

fn numbered(row: Row, side: &Side, names: &[String]) -> Result<Vec<String>> {
    let id = row.cell(OBSERVABLE_ID).text;
    let count = names
        .iter()
        .filter_map(|name| side.number_of(name, id))
        .max();
    let checked = |number| match side.placeholder(number, id) {
        name if names.contains(&name) => Ok(name),
        name => Err(row.cell(side.formula).fault(Fault::PlaceholderGap(name))),
    };
    (1..=count.unwrap_or(0)).map(checked).collect()
}
