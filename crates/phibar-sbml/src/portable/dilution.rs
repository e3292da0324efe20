//! Rate rules on concentrations in a compartment that changes size. SBML's rule gives the whole
//! change of the concentration, and COPASI adds dilution to it. It adds none to a parameter.

use std::sync::Arc;

use phibar_model::{Expr, Initial, Kind, Model, Rule, Symbol};

use super::additions::Additions;
use crate::dimensions::derive_units;

pub const REMARK: &str = "Where a compartment changes size, the rate rule of a concentration X is on the \
    parameter X_level, which also has its initial value. COPASI would otherwise dilute X in spite of the rule.";

#[derive(Default)]
pub struct Dilution {
    /// Each parameter that has taken over a rule, with its species.
    pub stand_ins: Vec<(Symbol, Symbol)>,
    /// The species that have to stay as they are.
    pub left: Vec<Symbol>,
}

pub fn move_rate_rules(model: &mut Model, additions: &mut Additions) -> Dilution {
    let targets = model.event_targets();
    let flows = through_rules(model, |symbol| {
        let variable = &model[symbol];
        variable.reacts()
            || variable.rate_rule().is_some()
            || variable.assignment().is_some_and(Expr::has_time)
    });
    let jumps = through_rules(model, |symbol| targets.contains(&symbol));

    let mut dilution = Dilution::default();
    for symbol in Vec::from_iter(model.variables.symbols()) {
        let variable = &model[symbol];
        let Some(species) = variable.species().filter(|species| !species.is_amount) else {
            continue;
        };
        let place = species.compartment.index();
        if variable.rate_rule().is_none() || !flows[place] {
            continue;
        }
        // An event that resizes the compartment does dilute the species, and would spare the parameter.
        if jumps[place] || additions.is_settable(symbol) {
            dilution.left.push(symbol);
        } else {
            dilution
                .stand_ins
                .push((stand_in(model, symbol, additions), symbol));
        }
    }
    dilution
}

/// Whether each symbol passes `test`, or has an assignment rule that leads to one which does.
fn through_rules(model: &Model, test: impl Fn(Symbol) -> bool) -> Vec<bool> {
    let mut passes = vec![false; model.variables.bound()];
    for symbol in model.variables.symbols() {
        passes[symbol.index()] = test(symbol);
    }
    for symbol in model.assignment_order().unwrap_or_default() {
        let rule = model[symbol].assignment();
        passes[symbol.index()] |=
            rule.is_some_and(|rule| rule.any_symbol(&mut |used| passes[used.index()]));
    }
    passes
}

fn stand_in(model: &mut Model, species: Symbol, additions: &mut Additions) -> Symbol {
    let start = model[species].initial_formula().unwrap_or_else(Expr::zero);
    let start = start
        .as_number()
        .map_or(Initial::Formula(start), Initial::Value);
    let wanted = format!("{}_level", model[species].id);
    let level = additions.parameter(&mut model.variables, &wanted, start);
    let units = derive_units(&model.clone(), &species.into(), model, level);
    Arc::make_mut(&mut model[level].label).units = units;

    model[level].rule = std::mem::replace(&mut model[species].rule, Rule::Assignment(level.into()));
    if let Kind::Species(species) = &mut model[species].kind {
        species.constant = false;
    }
    let assignments = model
        .events
        .iter_mut()
        .flat_map(|event| &mut event.assignments);
    for assignment in assignments.filter(|assignment| assignment.variable == species) {
        assignment.variable = level;
    }
    level
}
