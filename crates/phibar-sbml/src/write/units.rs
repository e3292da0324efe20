//! The model's units, and the unit definitions that are still in use.

use phibar_expr::format_number;
use phibar_model::Unit;
use rustc_hash::FxHashSet;

use super::label;
use super::writer::Writer;
use crate::xml::{Attributes, Xml};

impl<'a> Writer<'a> {
    fn model_units(&self) -> [(&'static str, Option<&'a str>); 6] {
        let units = &self.model.header.units;
        [
            ("substanceUnits", &units.substance),
            ("timeUnits", &units.time),
            ("volumeUnits", &units.volume),
            ("areaUnits", &units.area),
            ("lengthUnits", &units.length),
            ("extentUnits", &units.extent),
        ]
        .map(|(attribute, units)| (attribute, self.known_units(units)))
    }

    pub(super) fn with_model_units(&self, attributes: Attributes) -> Attributes {
        self.model_units()
            .into_iter()
            .fold(attributes, |attributes, (name, units)| {
                attributes.with_some(name, units)
            })
    }

    pub(super) fn unit_definitions(&self, xml: &mut Xml) {
        let of_variables = self
            .model
            .variables
            .iter()
            .filter_map(|(_, variable)| self.known_units(&variable.label.units));
        let mut unwritten: FxHashSet<&str> = of_variables
            .chain(
                self.model_units()
                    .into_iter()
                    .filter_map(|(_, units)| units),
            )
            .collect();
        for formula in self.model.formulas() {
            formula.walk(&mut |part| unwritten.extend(self.model.header.units.of_number(part)));
        }
        let definitions = self.model.header.units.definitions.iter();
        let used = definitions.filter(|definition| {
            !definition.units.is_empty() && unwritten.remove(definition.id.as_str())
        });
        xml.list("listOfUnitDefinitions", used, |xml, definition| {
            let attributes = label::attributes(Some(&definition.id), &definition.label);
            let units = |xml: &mut Xml| xml.list("listOfUnits", &definition.units, unit);
            label::element(xml, "unitDefinition", attributes, &definition.label, units);
        });
    }
}

fn unit(xml: &mut Xml, unit: &Unit) {
    let attributes = Attributes::default()
        .with("kind", &unit.kind)
        .with("exponent", format_number(unit.exponent))
        .with("scale", unit.scale)
        .with("multiplier", format_number(unit.multiplier));
    xml.empty("unit", attributes);
}
