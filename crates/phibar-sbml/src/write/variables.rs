//! Compartments, species and parameters.

use phibar_expr::format_number;
use phibar_model::{Initial, Kind, Rule, Species, Symbol, Variable};

use super::label;
use super::writer::Writer;
use crate::xml::{Attributes, Xml};

impl Writer<'_> {
    pub(super) fn variables(&self, xml: &mut Xml) {
        let compartments = self
            .model
            .variables
            .iter()
            .filter_map(|(symbol, variable)| match variable.kind {
                Kind::Compartment { dimensions } => Some((symbol, dimensions)),
                _ => None,
            });
        xml.list(
            "listOfCompartments",
            compartments,
            |xml, (symbol, dimensions)| self.compartment(xml, symbol, dimensions),
        );

        let species = self
            .model
            .variables
            .iter()
            .filter_map(|(symbol, variable)| Some((symbol, variable.species()?)));
        xml.list("listOfSpecies", species, |xml, (symbol, species)| {
            self.species(xml, symbol, species)
        });

        let is_global = |variable: &Variable| {
            variable.kind == Kind::Parameter && variable.local_scope().is_none()
        };
        let parameters = self
            .model
            .variables
            .iter()
            .filter(|(_, variable)| is_global(variable));
        xml.list("listOfParameters", parameters, |xml, (symbol, _)| {
            let attributes = self
                .parameter_attributes(symbol)
                .with("constant", self.is_constant(symbol));
            self.variable(xml, "parameter", symbol, attributes);
        });
    }

    pub(super) fn identity(&self, symbol: Symbol) -> Attributes {
        label::attributes(Some(self.id(symbol)), &self.model[symbol].label)
    }

    pub(super) fn variable(
        &self,
        xml: &mut Xml,
        name: &'static str,
        symbol: Symbol,
        attributes: Attributes,
    ) {
        label::element(xml, name, attributes, &self.model[symbol].label, |_| {});
    }

    pub(super) fn is_constant(&self, symbol: Symbol) -> bool {
        self.model[symbol].rule == Rule::None && !self.event_targets.contains(&symbol)
    }

    /// The value at time 0. A computed one is written too, since COPASI takes a missing value as 1.
    pub(super) fn value(&self, symbol: Symbol) -> Option<String> {
        let value = match (&self.model[symbol].initial, self.model[symbol].assignment()) {
            (Initial::Value(value), None) => Some(*value),
            _ => Some(self.values[symbol]).filter(|value| value.is_finite()),
        };
        value.map(format_number)
    }

    pub(super) fn parameter_attributes(&self, symbol: Symbol) -> Attributes {
        let units = self.known_units(&self.model[symbol].label.units);
        self.identity(symbol)
            .with_some("value", self.value(symbol))
            .with_some("units", units)
    }

    fn compartment(&self, xml: &mut Xml, symbol: Symbol, dimensions: Option<f64>) {
        let attributes = self
            .identity(symbol)
            .with_some("spatialDimensions", dimensions.map(format_number))
            .with_some("size", self.value(symbol))
            .with_some("units", self.known_units(&self.model[symbol].label.units))
            .with("constant", self.is_constant(symbol));
        self.variable(xml, "compartment", symbol, attributes);
    }

    fn species(&self, xml: &mut Xml, symbol: Symbol, species: &Species) {
        let variable = &self.model[symbol];
        let (is_amount, value) = match (&variable.initial, variable.assignment()) {
            (Initial::Amount(amount), None) => (true, Some(format_number(*amount))),
            (Initial::Concentration(concentration), None) => {
                (false, Some(format_number(*concentration)))
            }
            _ => (species.is_amount, self.value(symbol)),
        };
        let attributes = self
            .identity(symbol)
            .with("compartment", self.id(species.compartment))
            .with_some(
                if is_amount {
                    "initialAmount"
                } else {
                    "initialConcentration"
                },
                value,
            )
            .with_some("substanceUnits", self.known_units(&variable.label.units))
            .with("hasOnlySubstanceUnits", species.is_amount)
            .with("boundaryCondition", species.boundary)
            .with("constant", species.constant && self.is_constant(symbol))
            .with_some(
                "conversionFactor",
                species.conversion_factor.map(|factor| self.id(factor)),
            );
        self.variable(xml, "species", symbol, attributes);
    }
}
