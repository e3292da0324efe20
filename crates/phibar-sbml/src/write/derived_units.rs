//! The units of a formula, from those of its variables. Where any is unknown there are none.

use std::sync::Arc;

use phibar_expr::{Binary, Node, Unary};
use phibar_model::{Expr, Kind, Model, Symbol, Unit, UnitDefinition};

use crate::ids::{self, Namespace};
use crate::units::{base_unit, is_base_unit};

/// The id of the units of `definition`, a formula in `original`. They are added to `model` under
/// a name taken from `symbol` unless it has them already.
pub fn derive_units(
    original: &Model,
    definition: &Expr,
    model: &mut Model,
    symbol: Symbol,
) -> Option<String> {
    let units = units_of(original, definition)?;
    match units.as_slice() {
        [] => return Some("dimensionless".to_owned()),
        [only] if *only == base_unit(&only.kind, 1.0) => return Some(only.kind.clone()),
        _ => {}
    }
    let definitions = &model.header.units.definitions;
    if let Some(known) = definitions
        .iter()
        .find(|known| normalized(known.units.clone()) == units)
    {
        return Some(known.id.clone());
    }
    let mut names = Namespace::default();
    definitions
        .iter()
        .for_each(|known| _ = names.claim(&known.id));
    let id = names.fresh(&ids::sanitized(&format!("{}_unit", model[symbol].id)));
    Arc::make_mut(&mut model.header)
        .units
        .definitions
        .push(UnitDefinition {
            id: id.clone(),
            units,
            ..Default::default()
        });
    Some(id)
}

/// Equal units are merged and sorted, so that equal products compare equal.
fn normalized(mut units: Vec<Unit>) -> Vec<Unit> {
    units.sort_by(|a, b| {
        (&a.kind, a.scale)
            .cmp(&(&b.kind, b.scale))
            .then(a.multiplier.total_cmp(&b.multiplier))
    });
    units.dedup_by(|next, kept| {
        let same = Unit {
            exponent: kept.exponent,
            ..next.clone()
        } == *kept;
        kept.exponent += if same { next.exponent } else { 0.0 };
        same
    });
    units.retain(|unit| unit.exponent != 0.0 && *unit != base_unit("dimensionless", unit.exponent));
    units
}

fn raised(units: Vec<Unit>, power: f64) -> Vec<Unit> {
    units
        .into_iter()
        .map(|unit| Unit {
            exponent: unit.exponent * power,
            ..unit
        })
        .collect()
}

/// In a normal form, so that equal products compare equal.
pub fn units_of(model: &Model, formula: &Expr) -> Option<Vec<Unit>> {
    // A bare number takes the units of what it is added to.
    let common = |parts: &[Expr]| {
        let mut all = parts
            .iter()
            .filter(|part| part.constant_value().is_none())
            .map(|part| units_of(model, part));
        let first = all.next().unwrap_or(Some(Vec::new()))?;
        all.all(|units| units.as_ref() == Some(&first))
            .then_some(first)
    };
    let units = match formula.node() {
        Node::Symbol(symbol) => of_variable(model, *symbol)?,
        Node::Time => named(model, model.header.units.time.as_ref()?)?,
        Node::Product(factors) => factors
            .iter()
            .map(|factor| units_of(model, factor))
            .collect::<Option<Vec<_>>>()?
            .concat(),
        Node::Power([base, exponent]) => match units_of(model, base)? {
            units if units.is_empty() => units,
            units => raised(units, exponent.constant_value()?),
        },
        Node::If([_, branches @ ..]) => common(branches)?,
        Node::Sum(_)
        | Node::Unary(Unary::Abs | Unary::Floor | Unary::Ceiling, _)
        | Node::Binary(Binary::Min | Binary::Max | Binary::Rem, _) => common(formula.operands())?,
        Node::Binary(Binary::Quotient | Binary::Delay, _) => return None,
        // Any other number in a product may be a conversion factor, or a quantity in its own right.
        Node::Number(value) if value.fract() != 0.0 || value.abs() > 4.0 => return None,
        Node::Number(_) | Node::Unary(..) | Node::Binary(..) => Vec::new(),
    };
    Some(normalized(units))
}

fn of_variable(model: &Model, symbol: Symbol) -> Option<Vec<Unit>> {
    let (variable, defaults) = (model.variables.get(symbol)?, &model.header.units);
    let default = match variable.kind {
        Kind::Compartment {
            dimensions: Some(3.0),
        } => &defaults.volume,
        Kind::Compartment {
            dimensions: Some(2.0),
        } => &defaults.area,
        Kind::Compartment {
            dimensions: Some(1.0),
        } => &defaults.length,
        Kind::Species(_) => &defaults.substance,
        Kind::Stoichiometry => return Some(Vec::new()),
        _ => &None,
    };
    let own = named(model, variable.label.units.as_ref().or(default.as_ref())?)?;
    Some(
        [
            own,
            raised(units_of(model, &variable.amount_factor())?, -1.0),
        ]
        .concat(),
    )
}

fn named(model: &Model, id: &str) -> Option<Vec<Unit>> {
    match model
        .header
        .units
        .definitions
        .iter()
        .find(|definition| definition.id == id)
    {
        Some(definition) => Some(definition.units.clone()).filter(|units| !units.is_empty()),
        None => is_base_unit(id).then(|| vec![base_unit(id, 1.0)]),
    }
}
