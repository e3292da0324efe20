//! Time courses that start after 0. SBML and the solvers start at 0, so the model's formulas get
//! `time + start` for `time`.

use phibar_expr::Node;
use phibar_model::{Expr, Model};

/// Makes time 0 of the model what was the time `start`.
pub fn start_clock_at(model: &mut Model, start: f64) {
    if start != 0.0 {
        let later = Expr::time() + Expr::number(start);
        replace_with_time(model, |part| is_time(part).then(|| later.clone()));
    }
}

/// Undoes the shift, for a time course that itself begins at `start`.
pub fn restore_clock(model: &mut Model, start: f64) {
    if start != 0.0 {
        replace_with_time(model, |part| restored(part, start));
    }
}

fn replace_with_time(model: &mut Model, replacement: impl Fn(&Expr) -> Option<Expr>) {
    model.map_formulas(|formula| replaced(formula, &replacement));
}

fn replaced(formula: &Expr, replacement: &impl Fn(&Expr) -> Option<Expr>) -> Expr {
    formula.replace(&mut |part| match part.has_time() {
        true => replacement(part),
        false => Some(part.clone()),
    })
}

fn is_time(formula: &Expr) -> bool {
    matches!(formula.node(), Node::Time)
}

/// Numbers are not folded, so `time + start` has to be recognised to become `time` again.
fn restored(part: &Expr, start: f64) -> Option<Expr> {
    let terms = part.terms();
    let time = terms.iter().position(is_time)?;
    let shift = terms
        .iter()
        .position(|term| term.as_number() == Some(start));
    let term = |(at, term): (usize, &Expr)| match at {
        _ if Some(at) == shift => Expr::zero(),
        _ if at == time && shift.is_some() => Expr::time(),
        _ if at == time => Expr::time() - Expr::number(start),
        _ => replaced(term, &|part| restored(part, start)),
    };
    Some(Expr::sum(terms.iter().enumerate().map(term)))
}
