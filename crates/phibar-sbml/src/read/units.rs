//! Units. They describe the model and never convert its numbers, so a faulty one is just left out.

use std::sync::Arc;

use phibar_model::{Expr, ModelUnits, Unit, UnitDefinition};

use super::comp::Element;
use super::numbers::number;
use super::reader::Reader;
use super::unit_ids::{AREA, standard_spelling};
use crate::error::Result;
use crate::units::{base_unit, is_base_unit};
use crate::xml::{Node, NodeExt, parse_number};

fn unit(node: Node) -> Option<Unit> {
    let kind = Some(standard_spelling(node.optional("kind")?)).filter(|kind| is_base_unit(kind))?;
    let number = |attribute, default| node.optional(attribute).map_or(Some(default), parse_number);
    let unit = Unit {
        kind: kind.to_owned(),
        exponent: number("exponent", 1.0)?,
        scale: number("scale", 0.0)? as i32,
        multiplier: number("multiplier", 1.0)?,
    };
    // Level 3 cannot express the offset of Level 2 Version 1.
    (number("offset", 0.0)? == 0.0).then_some(unit)
}

impl<'a> Reader<'a> {
    pub(super) fn units(&self) -> ModelUnits {
        let top = self.hierarchy.top();
        let has_built_ins = self.hierarchy.file(top).level < 3;
        let default = |attribute, built_in| {
            let id = if has_built_ins {
                built_in
            } else {
                top.node.optional(attribute)?
            };
            self.unit_id(top, id)
        };
        let mut definitions: Vec<_> = self
            .hierarchy
            .all("listOfUnitDefinitions")
            .filter_map(|e| self.unit_definition(e))
            .collect();
        if has_built_ins && self.hierarchy.find_unit(top, AREA).is_none() {
            definitions.push(UnitDefinition {
                id: AREA.to_owned(),
                units: vec![base_unit("metre", 2.0)],
                ..Default::default()
            });
        }
        ModelUnits {
            substance: default("substanceUnits", "substance"),
            time: default("timeUnits", "time"),
            volume: default("volumeUnits", "volume"),
            area: default("areaUnits", AREA),
            length: default("lengthUnits", "length"),
            extent: default("extentUnits", "substance"),
            definitions,
            of_numbers: Vec::new(),
        }
    }

    /// The value of a `<cn>` in a formula of `owner`, with its units.
    pub(super) fn quantity(&mut self, cn: Node, owner: Element<'a>) -> Result<Expr> {
        let value = number(cn)?;
        let units = cn.attributes().find(|each| each.name() == "units");
        Ok(
            match units.and_then(|id| self.unit_id(owner, id.value().trim())) {
                Some(id) => Arc::make_mut(&mut self.model.header)
                    .units
                    .quantity(value, &id),
                None => value.into(),
            },
        )
    }

    fn unit_definition(&self, element: Element<'a>) -> Option<UnitDefinition> {
        let units = element
            .node
            .items("listOfUnits")
            .map(unit)
            .collect::<Option<_>>()?;
        Some(UnitDefinition {
            id: self.definition_id(element)?,
            label: self.label(element, None),
            units,
        })
    }
}
