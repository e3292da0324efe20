//! A `piecewise` in a kinetic law. libRoadRunner cannot compile a model in which a branch of one is
//! the first to need an assignment rule. It has no such fault with a `piecewise` in a rule.

use phibar_expr::Node;
use phibar_model::{Expr, Initial, Kind, Model, Rule, Symbol};

use super::additions::Additions;

pub fn move_out_of_rates(model: &mut Model, additions: &mut Additions) {
    for index in 0..model.reactions.len() {
        let reaction = &model.reactions[index];
        let (law, wanted) = (
            model.kinetic_law(reaction).clone(),
            format!("{}_cases", reaction.id),
        );
        let holder = reaction
            .rate
            .as_symbol()
            .filter(|_| !law.is_same(&reaction.rate));
        let law = law.replace(&mut |part| {
            let Node::If([_, branches @ ..]) = part.node() else {
                return None;
            };
            let needs_rule = |branch: &Expr| branch.any_symbol(&mut |used| is_ruled(model, used));
            (branches.iter().any(needs_rule) && additions.can_move(part)).then(|| {
                let cases = additions.parameter(&mut model.variables, &wanted, Initial::Missing);
                model[cases].rule = Rule::Assignment(part.clone());
                cases.into()
            })
        });
        match holder {
            Some(rate) => model[rate].rule = Rule::Assignment(law),
            None => model.reactions[index].rate = law,
        }
    }
}

/// A concentration also needs the size of its compartment.
fn is_ruled(model: &Model, symbol: Symbol) -> bool {
    let variable = &model[symbol];
    variable.assignment().is_some()
        || matches!(variable.kind, Kind::Species(species) if model[species.compartment].assignment().is_some())
}
