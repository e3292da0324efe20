//! The reduced model's equations and parameters, as MathML.

use phibar_expr::{Expr, Markup, Node, Symbol, Vocabulary};
use phibar_model::Model;
use serde::Serialize;

use super::naming::Naming;
use crate::{Summary, rounded};

/// The operands and operators that are typeset. Browsers lay out MathML slowly.
const MOST_NODES: usize = 30_000;
/// The characters of a term that still fits on a printed page once it is typeset.
const LONGEST_TERM: usize = 100;

/// The right side is given term by term, because a line cannot break inside MathML.
#[derive(Serialize)]
pub struct Row {
    left: String,
    terms: Vec<String>,
    /// Plain text in place of the terms, where one of them would not fit on a line.
    text: Option<String>,
}

#[derive(Serialize)]
pub struct Parameter {
    /// As MathML.
    id: String,
    name: Option<String>,
    value: String,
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
        let magnitude = Expr::new(Node::Product(
            term.fraction().magnitude().factors().to_vec(),
        ));
        operator + &magnitude.typeset(Markup::MathMl, name)
    };
    formula.terms().iter().enumerate().map(typeset).collect()
}

impl Row {
    fn new(left: String, right: &Expr, name: &dyn Fn(Symbol) -> String) -> Self {
        if right
            .terms()
            .iter()
            .any(|term| term.infix(name).len() > LONGEST_TERM)
        {
            return Self {
                left,
                terms: Vec::new(),
                text: Some(right.infix(name)),
            };
        }
        Self {
            left,
            terms: terms(right, name),
            text: None,
        }
    }

    fn of_definition(left: String, text: &str) -> Self {
        let mut names = Vocabulary::default();
        match phibar_expr::parse(text, &mut names) {
            Ok(formula) => Self::new(left, &formula, &|symbol| names.id(symbol)),
            Err(_) => Self {
                left,
                terms: Vec::new(),
                text: Some(text.to_owned()),
            },
        }
    }
}

pub fn of(model: &Model) -> Equations {
    let ((named, equations), mut room, mut rows) = (model.equations(), MOST_NODES, Vec::new());
    for equation in &equations {
        if let Some(rest) = room.checked_sub(equation.right.size()) {
            room = rest;
            let left = equation.left_typeset(Markup::MathMl, &named);
            rows.push(Row::new(left, &equation.right, &|symbol| {
                named[symbol].id.to_string()
            }));
        }
    }
    Equations {
        left_out: equations.len() - rows.len(),
        rows,
        events: model.events.len(),
    }
}

/// The constants that the equations use.
pub fn parameters(model: &Model, summary: &Summary) -> Vec<Parameter> {
    let values = model.initial_values().unwrap_or_default();
    let constants = model
        .constants()
        .into_iter()
        .map(|symbol| (model[symbol].id.to_string(), values[symbol]));
    let totals = model
        .conservation_laws()
        .into_iter()
        .map(|law| (law.total_id(model), values.evaluate(&law.total(model))));
    let naming = Naming::of(model);
    let parameter = |(id, value): (String, f64)| Parameter {
        name: naming.named(&id).name,
        id: Markup::MathMl.name(&id),
        value: rounded(value, 4)
            + if summary.refitted.contains_key(&id) {
                " (refitted)"
            } else {
                ""
            },
    };
    constants.chain(totals).map(parameter).collect()
}

pub fn definitions(summary: &Summary) -> Vec<Row> {
    summary
        .definitions
        .iter()
        .map(|(id, text)| Row::of_definition(Markup::MathMl.name(id), text))
        .collect()
}

pub fn initial_values(summary: &Summary) -> Vec<Row> {
    let at_start =
        |id: &str| Markup::MathMl.name(id) + "<mrow><mo>(</mo><mn>0</mn><mo>)</mo></mrow>";
    summary
        .initial_values
        .iter()
        .map(|(id, text)| Row::of_definition(at_start(id), text))
        .collect()
}
