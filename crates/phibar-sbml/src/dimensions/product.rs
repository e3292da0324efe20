//! Products of units, and when two of them are the same.

use phibar_model::{ModelUnits, Unit, UnitDefinition};

use crate::ids::{self, Namespace};
use crate::units::{base_unit, is_base_unit};

const DIMENSIONLESS: &str = "dimensionless";

/// Exponents, and logarithms of sizes, that lie this close differ only by rounding.
const ROUNDING: f64 = 1e-9;

/// Equal units are merged, and all are sorted. The default is dimensionless.
#[derive(Clone, Debug, Default)]
pub struct Units(Vec<Unit>);

impl Units {
    pub fn new(mut units: Vec<Unit>) -> Self {
        units.sort_by(|a, b| {
            let by_kind = (&a.kind, a.scale).cmp(&(&b.kind, b.scale));
            by_kind.then(a.multiplier.total_cmp(&b.multiplier))
        });
        units.dedup_by(|next, kept| {
            let same = (&next.kind, next.scale, next.multiplier)
                == (&kept.kind, kept.scale, kept.multiplier);
            kept.exponent += if same { next.exponent } else { 0.0 };
            same
        });
        units.retain(|unit| {
            unit.exponent.abs() > ROUNDING && *unit != base_unit(DIMENSIONLESS, unit.exponent)
        });
        Self(units)
    }

    /// A base unit, or one that `known` defines.
    pub fn named(id: &str, known: &ModelUnits) -> Option<Self> {
        let units = match known.definitions.iter().find(|each| each.id == id) {
            Some(definition) => Some(definition.units.clone()).filter(|units| !units.is_empty()),
            None => is_base_unit(id).then(|| vec![base_unit(id, 1.0)]),
        };
        units.map(Self::new)
    }

    /// Their id among `known`, to which they are added as `{stem}_unit` if need be.
    pub fn id_in(&self, known: &mut ModelUnits, stem: &str) -> String {
        match self.0.as_slice() {
            _ if self.is_one() => return DIMENSIONLESS.to_owned(),
            [only] if *only == base_unit(&only.kind, 1.0) => return only.kind.clone(),
            _ => {}
        }
        let mut names = Namespace::default();
        for definition in &known.definitions {
            if self.equals(&Self::new(definition.units.clone())) {
                return definition.id.clone();
            }
            names.claim(&definition.id);
        }
        let id = names.fresh(&ids::sanitized(&format!("{stem}_unit")));
        known.definitions.push(UnitDefinition {
            id: id.clone(),
            units: self.0.clone(),
            ..Default::default()
        });
        id
    }

    pub fn into_factors(self) -> Vec<Unit> {
        self.0
    }

    pub fn times(&self, other: &Units) -> Self {
        Self::new([&self.0[..], &other.0[..]].concat())
    }

    pub fn over(&self, other: &Units) -> Self {
        self.times(&other.pow(-1.0))
    }

    pub fn pow(&self, power: f64) -> Self {
        let mut units = self.0.clone();
        units.iter_mut().for_each(|unit| unit.exponent *= power);
        Self::new(units)
    }

    /// However they are spelled: mmol/L equals mol/m³.
    pub fn equals(&self, other: &Units) -> bool {
        self.over(other).is_one()
    }

    pub fn is_one(&self) -> bool {
        let (mut log_size, mut exponents) = (0.0, [0.0; 8]);
        for unit in &self.0 {
            let (size, powers) = in_si(&unit.kind);
            log_size += unit.exponent * ((size * unit.multiplier).log10() + f64::from(unit.scale));
            for (total, power) in exponents.iter_mut().zip(powers) {
                *total += unit.exponent * f64::from(power);
            }
        }
        exponents
            .into_iter()
            .chain([log_size])
            .all(|rest| rest.abs() < ROUNDING)
    }
}

/// A base unit's size, and its powers of kilogram, metre, second, ampere, kelvin, mole, candela and item.
#[rustfmt::skip]
fn in_si(kind: &str) -> (f64, [i8; 8]) {
    let powers = match kind {
        "kilogram" | "gram"   => [ 1,  0,  0,  0, 0, 0, 0, 0],
        "metre"               => [ 0,  1,  0,  0, 0, 0, 0, 0],
        "litre"               => [ 0,  3,  0,  0, 0, 0, 0, 0],
        "second"              => [ 0,  0,  1,  0, 0, 0, 0, 0],
        "hertz" | "becquerel" => [ 0,  0, -1,  0, 0, 0, 0, 0],
        "ampere"              => [ 0,  0,  0,  1, 0, 0, 0, 0],
        "kelvin"              => [ 0,  0,  0,  0, 1, 0, 0, 0],
        "mole"                => [ 0,  0,  0,  0, 0, 1, 0, 0],
        "katal"               => [ 0,  0, -1,  0, 0, 1, 0, 0],
        "candela" | "lumen"   => [ 0,  0,  0,  0, 0, 0, 1, 0],
        "lux"                 => [ 0, -2,  0,  0, 0, 0, 1, 0],
        "item"                => [ 0,  0,  0,  0, 0, 0, 0, 1],
        "newton"              => [ 1,  1, -2,  0, 0, 0, 0, 0],
        "pascal"              => [ 1, -1, -2,  0, 0, 0, 0, 0],
        "joule"               => [ 1,  2, -2,  0, 0, 0, 0, 0],
        "watt"                => [ 1,  2, -3,  0, 0, 0, 0, 0],
        "gray" | "sievert"    => [ 0,  2, -2,  0, 0, 0, 0, 0],
        "coulomb"             => [ 0,  0,  1,  1, 0, 0, 0, 0],
        "volt"                => [ 1,  2, -3, -1, 0, 0, 0, 0],
        "ohm"                 => [ 1,  2, -3, -2, 0, 0, 0, 0],
        "siemens"             => [-1, -2,  3,  2, 0, 0, 0, 0],
        "farad"               => [-1, -2,  4,  2, 0, 0, 0, 0],
        "henry"               => [ 1,  2, -2, -2, 0, 0, 0, 0],
        "weber"               => [ 1,  2, -2, -1, 0, 0, 0, 0],
        "tesla"               => [ 1,  0, -2, -1, 0, 0, 0, 0],
        _                     => [0; 8],
    };
    let size = match kind {
        "gram" | "litre" => 1e-3,
        "avogadro" => phibar_model::Expr::AVOGADRO,
        _ => 1.0,
    };
    (size, powers)
}
