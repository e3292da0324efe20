//! Formulas as text, in the infix syntax of SBML Level 3.

use crate::{Binary, Expr, Fraction, Node, Symbol, Unary};

/// The shortest text that reads back as `value`, with an exponent only for extreme values.
pub fn format_number(value: f64) -> String {
    if value.is_infinite() {
        if value > 0.0 { "INF" } else { "-INF" }.to_owned()
    } else if value == 0.0 || value.is_nan() || (1e-4..1e9).contains(&value.abs()) {
        (value + 0.0).to_string()
    } else {
        format!("{value:e}")
    }
}

/// Like [`format_number`], after rounding to this many significant digits.
pub fn format_significant(value: f64, digits: usize) -> String {
    let decimals = digits.saturating_sub(1);
    format_number(format!("{value:.decimals$e}").parse().unwrap_or(value))
}

/// How tightly a piece of text holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Logic,
    Relation,
    Sum,
    Product,
    Power,
    Atom,
}

struct Printer<'a> {
    name: &'a dyn Fn(Symbol) -> String,
}

impl std::fmt::Debug for Expr {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str(&self.infix(&|symbol| format!("x{}", symbol.index())))
    }
}

impl Expr {
    pub fn infix(&self, name: &dyn Fn(Symbol) -> String) -> String {
        Printer { name }.text(self).0
    }
}

impl Printer<'_> {
    fn operand(&self, expr: &Expr, needed: Binding) -> String {
        let (text, binding) = self.text(expr);
        if binding < needed {
            format!("({text})")
        } else {
            text
        }
    }

    fn call<'e>(
        &self,
        function: &str,
        arguments: impl IntoIterator<Item = &'e Expr>,
    ) -> (String, Binding) {
        let arguments: Vec<String> = arguments
            .into_iter()
            .map(|argument| self.text(argument).0)
            .collect();
        (
            format!("{function}({})", arguments.join(", ")),
            Binding::Atom,
        )
    }

    fn text(&self, expr: &Expr) -> (String, Binding) {
        match expr.node() {
            Node::Number(value) => (
                format_number(*value),
                if *value < 0.0 {
                    Binding::Sum
                } else {
                    Binding::Atom
                },
            ),
            Node::Symbol(symbol) => ((self.name)(*symbol), Binding::Atom),
            Node::Time => ("time".to_owned(), Binding::Atom),
            Node::Sum(terms) => (self.sum(terms), Binding::Sum),
            Node::Power([base, _]) if expr.split_power().1 == 0.5 => self.call("sqrt", [base]),
            Node::Power([base, exponent])
                if !exponent.as_number().is_some_and(|power| power < 0.0) =>
            {
                let text = format!(
                    "{}^{}",
                    self.operand(base, Binding::Atom),
                    self.operand(exponent, Binding::Atom)
                );
                (text, Binding::Power)
            }
            Node::Product(_) | Node::Power(_) => match expr.fraction() {
                fraction if fraction.negative => {
                    (format!("-{}", self.magnitude(&fraction)), Binding::Sum)
                }
                fraction => (self.magnitude(&fraction), Binding::Product),
            },
            Node::Unary(Unary::Not, operand) => (
                format!("!{}", self.operand(operand, Binding::Atom)),
                Binding::Relation,
            ),
            Node::Unary(function, operand) => self.call(function.name(), [operand]),
            Node::Binary(function, operands) => self.binary(*function, operands),
            Node::If(_) => {
                let (mut arguments, mut rest) = (Vec::new(), expr);
                while let Node::If([condition, then, otherwise]) = rest.node() {
                    arguments.extend([then, condition]);
                    rest = otherwise;
                }
                self.call("piecewise", arguments.into_iter().chain([rest]))
            }
        }
    }

    fn sum(&self, terms: &[Expr]) -> String {
        let mut text = String::new();
        for term in terms {
            text += match (text.is_empty(), term.is_negated()) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &if term.is_negated() {
                self.magnitude(&term.fraction())
            } else {
                self.operand(term, Binding::Sum)
            };
        }
        if text.is_empty() {
            "0".to_owned()
        } else {
            text
        }
    }

    fn magnitude(&self, fraction: &Fraction) -> String {
        let product = |factors: &[Expr]| {
            factors
                .iter()
                .map(|factor| self.operand(factor, Binding::Product))
                .collect::<Vec<_>>()
                .join(" * ")
        };
        let above = if fraction.numerator.is_empty() {
            "1".to_owned()
        } else {
            product(&fraction.numerator)
        };
        match fraction.denominator.as_slice() {
            [] => above,
            [only] => format!("{above} / {}", self.operand(only, Binding::Power)),
            several => format!("{above} / ({})", product(several)),
        }
    }

    fn binary(&self, function: Binary, operands: &[Expr; 2]) -> (String, Binding) {
        let Some(operator) = function.operator() else {
            return self.call(function.name(), operands);
        };
        let (binding, needed) = if function.is_logical() {
            (Binding::Logic, Binding::Relation)
        } else {
            (Binding::Relation, Binding::Sum)
        };
        let [left, right] = operands
            .each_ref()
            .map(|operand| self.operand(operand, needed));
        (format!("{left} {operator} {right}"), binding)
    }
}
