//! What describes a model to people, and has no effect on its numbers.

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
}
