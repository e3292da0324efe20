//! What describes a model to people, and has no effect on its numbers.

use crate::Expr;

/// The description of one element of a model.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Label {
    pub name: Option<String>,
    pub metaid: Option<String>,
    /// Such as `SBO:0000252`.
    pub sbo_term: Option<String>,
    /// The content of `<notes>`, as XML that declares every namespace that it uses.
    pub notes: Option<String>,
    /// The RDF inside `<annotation>`, as XML that declares every namespace that it uses.
    pub rdf: Option<String>,
    /// A base unit or the id of a [`UnitDefinition`]. For a species, the unit of its amount.
    pub units: Option<String>,
}

/// `(multiplier · 10^scale · kind)^exponent`
#[derive(Clone, Debug, PartialEq)]
pub struct Unit {
    pub kind: String,
    pub exponent: f64,
    pub scale: i32,
    pub multiplier: f64,
}

/// A named product of units.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct UnitDefinition {
    pub id: String,
    pub label: Label,
    pub units: Vec<Unit>,
}

/// The units that apply where an element names none, and the definitions that elements refer to.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ModelUnits {
    pub substance: Option<String>,
    pub time: Option<String>,
    pub volume: Option<String>,
    pub area: Option<String>,
    pub length: Option<String>,
    pub extent: Option<String>,
    pub definitions: Vec<UnitDefinition>,
    /// The ids of the units that numbers have, by [`Expr::units`](crate::Expr::units).
    pub of_numbers: Vec<String>,
}

impl ModelUnits {
    /// A number in the units `id`. It is a bare one once thousands of ids are in use.
    pub fn quantity(&mut self, value: f64, id: &str) -> Expr {
        const MOST_IDS: usize = 4096;
        let listed = self.of_numbers.iter().position(|known| known == id);
        let index = listed.unwrap_or(self.of_numbers.len());
        if index >= MOST_IDS {
            return value.into();
        }
        self.of_numbers
            .extend(listed.is_none().then(|| id.to_owned()));
        Expr::quantity(value, index as u16)
    }

    /// The id of the units that `number` has.
    pub fn of_number(&self, number: &Expr) -> Option<&str> {
        let id = self.of_numbers.get(usize::from(number.units()?))?;
        Some(id)
    }
}
