//! Deletions and replacements, applied from the innermost submodels outwards.

use super::hierarchy::{Element, Hierarchy, Replacement};
use crate::error::Result;
use crate::xml::{Node, NodeExt};
use crate::{Limit, Problem};

impl<'a> Hierarchy<'a> {
    pub(super) fn apply_replacements(&mut self) -> Result<()> {
        for instance in (0..self.instances.len()).rev() {
            let mut edits = self.index(instance).edits.clone();
            // An element hands on what it replaces to whatever replaces it.
            edits.sort_by_key(|edit| edit.name() == "replacedBy");
            for node in edits {
                let edit = Element { instance, node };
                self.apply(edit).map_err(|error| self.locate(error, edit))?;
            }
        }
        for instance in 0..self.instances.len() {
            let origin = self.instances[instance].origin;
            self.instances[instance].is_removed = origin.is_some_and(|submodel| {
                !self.is_left(submodel) || self.instances[submodel.instance].is_removed
            });
        }
        Ok(())
    }

    fn apply(&mut self, edit: Element<'a>) -> Result<()> {
        let ancestor =
            |generations| edit.with(edit.node.ancestors().nth(generations).unwrap_or(edit.node));
        if edit.node.name() == "deletion" {
            let target = self.follow(self.instance_of(ancestor(2), edit.node)?, edit.node, 0)?;
            self.removed.insert(self.survivor(target).0);
            return Ok(());
        }
        // Standing in for a deleted element says something to people, and changes nothing.
        if edit.node.has_attribute("deletion") {
            return Ok(());
        }
        let submodel = self.referred(edit, "submodelRef", "a submodel")?;
        let target = self.follow(self.instance_of(submodel, edit.node)?, edit.node, 0)?;
        if edit.node.name() == "replacedBy" {
            let owner = ancestor(1);
            self.namesakes.insert(self.survivor(target).0, owner);
            return self.replace(
                owner,
                Replacement {
                    by: target,
                    factor: None,
                },
                edit,
            );
        }
        let converted = edit.node.optional("conversionFactor");
        let factor = converted
            .map(|_| self.referred(edit, "conversionFactor", "a parameter"))
            .transpose()?;
        self.replace(
            target,
            Replacement {
                by: ancestor(2),
                factor,
            },
            edit,
        )
    }

    /// Only ever links one survivor to another, so replacements cannot form a cycle.
    fn replace(
        &mut self,
        old: Element<'a>,
        replacement: Replacement<'a>,
        edit: Element<'a>,
    ) -> Result<()> {
        let (old, earlier_factors) = self.survivor(old);
        if !earlier_factors.is_empty() || self.survivor(replacement.by).0 == old {
            let id = old.node.optional("id").unwrap_or(old.node.name());
            return Err(Problem::ConflictingReplacement(id.to_owned()).at(edit.node));
        }
        self.removed.insert(old);
        self.replacements.insert(old, replacement);
        Ok(())
    }

    /// The element whose id is the value of `attribute`.
    pub fn referred(
        &self,
        from: Element<'a>,
        attribute: &'static str,
        expected: &'static str,
    ) -> Result<Element<'a>> {
        let id = from.node.required(attribute)?;
        self.find(from, id).ok_or_else(|| {
            Problem::Undefined {
                id: id.to_owned(),
                expected,
            }
            .at(from.node)
        })
    }

    fn instance_of(&self, submodel: Element<'a>, reference: Node) -> Result<usize> {
        let id = submodel.node.optional("id").unwrap_or_default();
        let undefined = || {
            Problem::Undefined {
                id: id.to_owned(),
                expected: "a submodel",
            }
            .at(reference)
        };
        self.children.get(&submodel).copied().ok_or_else(undefined)
    }

    /// The element of `instance`, or of a submodel below it, that `reference` points to.
    fn follow(&self, instance: usize, reference: Node<'a>, depth: usize) -> Result<Element<'a>> {
        Limit::Depth
            .check(depth)
            .map_err(|problem| problem.at(reference))?;
        let index = self.index(instance);
        let ways = [
            ("portRef", &index.ports),
            ("metaIdRef", &index.metaids),
            ("unitRef", &index.units),
        ];
        let way = ways
            .into_iter()
            .find(|(attribute, _)| reference.has_attribute(*attribute));
        let (attribute, table) = way.unwrap_or(("idRef", &index.ids));
        let id = reference.required(attribute)?;
        let undefined = || Problem::Undefined {
            id: id.to_owned(),
            expected: "an element of the submodel",
        };
        let node = *table.get(id).ok_or_else(|| undefined().at(reference))?;
        let target = match attribute {
            "portRef" => self.follow(instance, node, depth + 1)?,
            _ => Element { instance, node },
        };
        match reference
            .element("sBaseRef")
            .or_else(|| reference.element("sbaseRef"))
        {
            Some(inner) => self.follow(self.instance_of(target, reference)?, inner, depth + 1),
            None => Ok(target),
        }
    }
}
