//! The reduced model's equations and parameters, as MathML.

use phibar_expr::{Expr, Markup, Node, Symbol, Vocabulary};
use phibar_model::Model;
use serde::Serialize;

use crate::{Summary, rounded};

/// The operands and operators that are typeset. Browsers lay out MathML slowly.
const MOST_NODES: usize = 30_000;

/// The right side is given term by term, because a line cannot break inside MathML.
#[derive(Serialize)]
pub struct Row {
    left: String,
    terms: Vec<String>,
    value: Option<String>,
}

#[derive(Serialize)]
pub struct Equations {
    rows: Vec<Row>,
    left_out: usize,
    events: usize,
}

fn terms(formula: &Expr, name: &dyn Fn(Symbol) -> String) -> Vec<String> {
    let typeset = |(index, term): (usize, &Expr)| {
        let sign = if term.is_negated() { "−" } else { "+" };
        let operator = match (index, sign) {
            (0, "+") => r#"<mo form="infix">=</mo>"#.to_owned(),
            (0, _) => r#"<mo form="infix">=</mo><mo form="prefix">−</mo>"#.to_owned(),
            _ => format!(r#"<mo form="infix">{sign}</mo>"#),
        };
        // As a product, a term that is itself a sum gets its brackets.
        let magnitude = Expr::new(Node::Product(term.fraction().magnitude().factors().to_vec()));
        operator + &magnitude.typeset(Markup::MathMl, name)
    };
    formula.terms().iter().enumerate().map(typeset).collect()
}

pub fn of(model: &Model) -> Equations {
    let ((named, equations), mut room, mut rows) = (model.equations(), MOST_NODES, Vec::new());
    for equation in &equations {
        if let Some(rest) = room.checked_sub(equation.right.size()) {
            room = rest;
            let terms = terms(&equation.right, &|symbol| named[symbol].id.to_string());
            rows.push(Row { left: equation.left_typeset(Markup::MathMl, &named), terms, value: None });
        }
    }
    Equations { left_out: equations.len() - rows.len(), rows, events: model.events.len() }
}

fn definition(text: &str) -> Vec<String> {
    let mut names = Vocabulary::default();
    phibar_expr::parse(text, &mut names).map_or_else(|_| Vec::new(), |formula| terms(&formula, &|s| names.id(s)))
}

/// The constants that the equations use, the new ones first and with their definitions.
pub fn parameters(model: &Model, summary: &Summary) -> Vec<Row> {
    let values = model.initial_values().unwrap_or_default();
    let constants = model.constants().into_iter().map(|symbol| (model[symbol].id.to_string(), values[symbol]));
    let totals =
        model.conservation_laws().into_iter().map(|law| (law.total_id(model), values.evaluate(&law.total(model))));
    let row = |(id, value): (String, f64)| Row {
        left: Markup::MathMl.name(&id),
        terms: summary.definitions.get(&id).map(|text| definition(text)).unwrap_or_default(),
        value: Some(rounded(value, 4) + if summary.refitted.contains_key(&id) { " (refitted)" } else { "" }),
    };
    let mut rows: Vec<Row> = constants.chain(totals).map(row).collect();
    rows.sort_by_key(|row| row.terms.is_empty());
    rows
}

pub fn initial_values(summary: &Summary) -> Vec<Row> {
    let row =
        |(id, text): (&String, &String)| Row { left: Markup::MathMl.name(id), terms: definition(text), value: None };
    summary.initial_values.iter().map(row).collect()
}
