//! Constant species in compartments that change size. SBML keeps such a species' amount fixed, and
//! [`Species::constant`](phibar_model::Species::constant) keeps its symbol fixed.

use phibar_model::{Initial, Kind, Model, Rule, Symbol, Variable};

/// A constant amount is what a boundary species has.
pub fn after_reading(model: &mut Model) {
    release(model);
}

/// A constant concentration takes an assignment rule. A rate rule of zero would mean the same, but
/// COPASI dilutes a species in spite of one.
///
/// Gives each parameter that such a rule names, with its species.
pub fn before_writing(model: &mut Model) -> Vec<(Symbol, Symbol)> {
    let mut levels = Vec::new();
    for species in release(model) {
        let formula = model[species]
            .initial_formula()
            .unwrap_or_else(|| 0.0.into());
        let initial = formula
            .as_number()
            .map_or(Initial::Formula(formula), Initial::Value);
        let level = Variable::new(
            &format!("{}_level", model[species].id),
            Kind::Parameter,
            initial,
        );
        let level = model.variables.add(level);
        model[species].rule = Rule::Assignment(level.into());
        levels.push((level, species));
    }
    levels
}

/// Makes a boundary species of each one for which the two meanings differ, and returns them.
fn release(model: &mut Model) -> Vec<Symbol> {
    let (varying, mut released) = (model.varying(), Vec::new());
    for (symbol, variable) in model.variables.iter_mut() {
        if let Kind::Species(species) = &mut variable.kind
            && species.constant
            && !species.is_amount
            && variable.rule == Rule::None
            && !varying[symbol.index()]
            && varying[species.compartment.index()]
        {
            (species.constant, species.boundary) = (false, true);
            released.push(symbol);
        }
    }
    released
}
