//! A model while it is being written. The file for each part of SBML adds the methods that write it.

use std::collections::BTreeSet;

use phibar_model::{Expr, Model, Symbol, Values};
use rustc_hash::{FxHashMap, FxHashSet};

use super::reversibility::Signs;
use super::version::version;
use crate::dimensions::Diligence;
use crate::units::is_base_unit;

/// A writable model, with what the writing of several of its parts needs to know.
pub(super) struct Writer<'a> {
    pub model: &'a Model,
    pub version: u8,
    pub diligence: Diligence,
    pub values: Values,
    pub event_targets: BTreeSet<Symbol>,
    pub varying: Vec<bool>,
    pub signs: Signs,
    /// The local parameters, by the id of their reaction.
    pub locals: FxHashMap<&'a str, Vec<Symbol>>,
    /// The ids of the unit definitions that can be written.
    pub defined_units: FxHashSet<&'a str>,
}

impl<'a> Writer<'a> {
    pub(super) fn new(model: &'a Model, diligence: Diligence) -> Self {
        let mut locals: FxHashMap<&str, Vec<Symbol>> = FxHashMap::default();
        for (symbol, variable) in model.variables.iter() {
            if let Some((reaction, _)) = variable.local_scope() {
                locals.entry(reaction).or_default().push(symbol);
            }
        }
        let values = model.initial_values().unwrap_or_default();
        let varying = model.varying();
        let definitions = model
            .header
            .units
            .definitions
            .iter()
            .filter(|definition| !definition.units.is_empty());
        Self {
            model,
            version: version(model),
            diligence,
            signs: Signs::new(model, &values, &varying),
            values,
            event_targets: model.event_targets(),
            varying,
            locals,
            defined_units: definitions
                .map(|definition| definition.id.as_str())
                .collect(),
        }
    }

    /// The id under which formulas know the variable.
    pub(super) fn id(&self, symbol: Symbol) -> &str {
        let variable = &self.model[symbol];
        variable.local_scope().map_or(&variable.id, |(_, id)| id)
    }

    /// The units, unless the file would leave them undefined.
    pub(super) fn known_units(&self, units: &'a Option<String>) -> Option<&'a str> {
        units.as_deref().filter(|id| self.defines(id))
    }

    pub(super) fn units_of_number(&self, number: &Expr) -> Option<&'a str> {
        let own = self
            .model
            .header
            .units
            .of_number(number)
            .filter(|id| self.defines(id));
        own.or((self.diligence >= Diligence::Complete).then_some("dimensionless"))
    }

    fn defines(&self, units: &str) -> bool {
        is_base_unit(units) || self.defined_units.contains(units)
    }
}
