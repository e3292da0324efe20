//! What ids mean, through replacements and the conversion factors of submodels.

use std::sync::Arc;

use phibar_model::{Expr, Initial, Kind, Symbol, Variable};

use super::comp::Element;
use super::reader::Reader;
use super::scale::Scale;
use crate::Problem;
use crate::error::Result;
use crate::xml::NodeExt;

/// Where a rule, an initial assignment or an event assignment puts its value.
pub struct Target {
    pub symbol: Symbol,
    /// What the value is multiplied by on the way.
    pub factor: Expr,
}

impl<'a> Reader<'a> {
    /// Gives an element its id in the flat model.
    pub(super) fn name(&mut self, element: Element<'a>) -> Result<Arc<str>> {
        let own = self.hierarchy.file(element).required_id(element.node)?;
        let id: Arc<str> = self
            .namespace
            .fresh(self.hierarchy.flat_id(element).as_deref().unwrap_or(own))
            .into();
        self.ids.insert(element, id.clone());
        Ok(id)
    }

    pub(super) fn read_scales(&mut self) -> Result<()> {
        for origin in self.hierarchy.origins() {
            let mut scale = Scale {
                time: Expr::one(),
                extent: Expr::one(),
            };
            if let Some(submodel) = origin {
                let factor = |attribute| match submodel.node.optional(attribute) {
                    Some(_) => self
                        .target(submodel, attribute)
                        .map(|target| Expr::symbol(target.symbol) / target.factor),
                    None => Ok(Expr::one()),
                };
                let outer = &self.scales[submodel.instance];
                let locate = |error| self.hierarchy.locate(error, submodel);
                scale.time = factor("timeConversionFactor").map_err(locate)? * &outer.time;
                scale.extent = factor("extentConversionFactor").map_err(locate)? * &outer.extent;
            }
            self.scales.push(scale);
        }
        Ok(())
    }

    /// The variable that an attribute of `from` names.
    pub(super) fn target(&self, from: Element<'a>, attribute: &'static str) -> Result<Target> {
        self.target_of_kind(
            from,
            attribute,
            "a compartment, species or parameter",
            |kind| kind != Kind::Rate,
        )
    }

    pub(super) fn target_of_kind(
        &self,
        from: Element<'a>,
        attribute: &'static str,
        expected: &'static str,
        fits: fn(Kind) -> bool,
    ) -> Result<Target> {
        let id = from.node.required(attribute)?;
        let found = self
            .hierarchy
            .find(from, id)
            .and_then(|element| self.resolve(element));
        let found = found.filter(|target| fits(self.model[target.symbol].kind));
        found.ok_or_else(|| {
            Problem::Undefined {
                id: id.to_owned(),
                expected,
            }
            .at(from.node)
        })
    }

    fn resolve(&self, element: Element<'a>) -> Option<Target> {
        let (survivor, factors) = self.hierarchy.survivor(element);
        let symbol_of = |factor| {
            self.symbols
                .get(&self.hierarchy.survivor(factor).0)
                .map(|symbol| Expr::symbol(*symbol))
        };
        let factors: Vec<Expr> = factors.into_iter().map(symbol_of).collect::<Option<_>>()?;
        Some(Target {
            symbol: *self.symbols.get(&survivor)?,
            factor: Expr::product(factors),
        })
    }

    /// What the element's id stands for in the formulas of its own model.
    pub(super) fn value_of(&mut self, element: Element<'a>) -> Option<Expr> {
        let survivor = self.hierarchy.survivor(element).0;
        if survivor.node.name() == "reaction" && !self.symbols.contains_key(&survivor) {
            let rate = Variable::new(self.ids.get(&survivor)?, Kind::Rate, Initial::Missing);
            self.symbols
                .insert(survivor, self.model.variables.add(rate));
        }
        let Target { symbol, mut factor } = self.resolve(element)?;
        if element.node.name() == "reaction" {
            // A reaction from further out that replaces this one is not converted on its way in.
            factor = factor * self.scales[element.instance.min(survivor.instance)].rate();
        }
        Some(if factor.is_one() {
            symbol.into()
        } else {
            Expr::symbol(symbol) / factor
        })
    }
}
