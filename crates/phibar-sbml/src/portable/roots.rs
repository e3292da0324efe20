//! Fractional powers of what runs out. A solver leaves an exhausted species slightly negative, and
//! COPASI then stops. `abs` would not do: under it, a rate such as `k·√S` goes on draining `S`.

use phibar_expr::{Binary, Node};
use phibar_model::{Expr, Model};
use rustc_hash::FxHashSet;

pub const REMARK: &str =
    "Under a fractional power, max(x, 0) keeps a solver's rounding from making x negative.";

/// What is raised to a fractional power and changes over time, each once.
pub fn fractional_bases(model: &Model) -> Vec<Expr> {
    let (is_at_risk, mut seen, mut bases) = (risk_in(model), FxHashSet::default(), Vec::new());
    for formula in model.formulas() {
        formula.walk(&mut |part| {
            if is_at_risk(part) && seen.insert(part.operands()[0].clone()) {
                bases.push(part.operands()[0].clone());
            }
        });
    }
    bases
}

/// Says whether any of the `exhausted` was there to guard.
pub fn guard(model: &mut Model, exhausted: &[Expr]) -> bool {
    fn guarded(formula: &Expr, needs_guard: &impl Fn(&Expr) -> bool) -> Expr {
        let old = formula.operands();
        let mut new = Vec::from_iter(old.iter().map(|part| guarded(part, needs_guard)));
        if needs_guard(formula) {
            new[0] = Expr::new(Node::Binary(Binary::Max, [new[0].clone(), Expr::zero()]));
        }
        let is_same = new.iter().zip(old).all(|(new, old)| new.is_same(old));
        if is_same {
            formula.clone()
        } else {
            Expr::new(formula.node_with(new))
        }
    }
    if exhausted.is_empty() {
        return false;
    }
    let (is_at_risk, exhausted) = (risk_in(model), FxHashSet::from_iter(exhausted));
    let needs_guard = |part: &Expr| is_at_risk(part) && exhausted.contains(&part.operands()[0]);
    let mut has_guards = false;
    model.map_formulas(|formula| {
        let new = guarded(formula, &needs_guard);
        has_guards |= !new.is_same(formula);
        new
    });
    has_guards
}

/// Tells the powers that are undefined if their changing base dips below zero.
fn risk_in(model: &Model) -> impl Fn(&Expr) -> bool + use<> {
    let (varies, values) = (model.varying(), model.initial_values().unwrap_or_default());
    move |part| {
        let Node::Power([base, exponent]) = part.node() else {
            return false;
        };
        let is_guarded =
            matches!(base.node(), Node::Binary(Binary::Max, [_, floor]) if floor.is_zero());
        // An exponent that is whole for now allows a negative base, which a guard would change.
        values.evaluate(exponent).fract() != 0.0
            && !is_guarded
            && base.any_symbol(&mut |used| varies[used.index()])
    }
}
