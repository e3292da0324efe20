//! What units are called in the flat model.

use super::comp::Element;
use super::reader::Reader;
use crate::units::is_base_unit;

/// The one built-in unit of Levels 1 and 2 that is no base unit.
pub(super) const AREA: &str = "area";

pub(super) fn standard_spelling(kind: &str) -> &str {
    match kind {
        "liter" => "litre",
        "meter" => "metre",
        _ => kind,
    }
}

impl<'a> Reader<'a> {
    pub(super) fn definition_id(&self, definition: Element<'a>) -> Option<String> {
        let id = self.hierarchy.flat_id(definition)?;
        // `avogadro` was free to define before Level 3.
        Some(if is_base_unit(&id) { id + "_unit" } else { id })
    }

    /// What the units that `from` calls `id` are called in the flat model.
    pub(super) fn unit_id(&self, from: Element<'a>, id: &str) -> Option<String> {
        if let Some(definition) = self.hierarchy.find_unit(from, id) {
            return self.definition_id(self.hierarchy.survivor(definition).0);
        }
        let id = match (self.hierarchy.file(from).level, id) {
            (..3, "substance") => "mole",
            (..3, "time") => "second",
            (..3, "volume") => "litre",
            (..3, "length") => "metre",
            (..3, AREA) => AREA,
            _ => Some(standard_spelling(id)).filter(|id| is_base_unit(id))?,
        };
        Some(id.to_owned())
    }
}
