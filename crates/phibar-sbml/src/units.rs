//! The base units of SBML Level 3.

#[rustfmt::skip]
const BASE_UNITS: [&str; 33] = [
    "ampere", "avogadro", "becquerel", "candela", "coulomb", "dimensionless", "farad", "gram", "gray", "henry", "hertz",
    "item", "joule", "katal", "kelvin", "kilogram", "litre", "lumen", "lux", "metre", "mole", "newton", "ohm", "pascal",
    "radian", "second", "siemens", "sievert", "steradian", "tesla", "volt", "watt", "weber",
];

pub fn is_base_unit(name: &str) -> bool {
    BASE_UNITS.contains(&name)
}

/// The base unit `kind`, to the power `exponent`.
pub fn base_unit(kind: &str, exponent: f64) -> phibar_model::Unit {
    phibar_model::Unit {
        kind: kind.to_owned(),
        exponent,
        scale: 0,
        multiplier: 1.0,
    }
}
