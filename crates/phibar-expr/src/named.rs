//! Operators and constants by name. MathML and infix text share this one table.

use crate::{Binary, Expr, Node, Unary};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CallError {
    #[error("`{0}` is not a known function")]
    Unknown(String),
    #[error("`{name}` cannot take {given} arguments")]
    Arity { name: String, given: usize },
}

/// A function defined as another one of 1/x, or as 1 over another one.
enum Reciprocal {
    OfValue(Unary),
    OfArgument(Unary),
}

fn reciprocal_function(name: &str) -> Option<Reciprocal> {
    use Reciprocal::{OfArgument, OfValue};
    Some(match name {
        "sec" => OfValue(Unary::Cos),
        "csc" => OfValue(Unary::Sin),
        "cot" => OfValue(Unary::Tan),
        "sech" => OfValue(Unary::Cosh),
        "csch" => OfValue(Unary::Sinh),
        "coth" => OfValue(Unary::Tanh),
        "arcsec" => OfArgument(Unary::Arccos),
        "arccsc" => OfArgument(Unary::Arcsin),
        "arccot" => OfArgument(Unary::Arctan),
        "arcsech" => OfArgument(Unary::Arccosh),
        "arccsch" => OfArgument(Unary::Arcsinh),
        "arccoth" => OfArgument(Unary::Arctanh),
        _ => return None,
    })
}

fn standard_name(name: &str) -> &str {
    match name {
        "pow" => "power",
        "ceil" => "ceiling",
        "asin" => "arcsin",
        "acos" => "arccos",
        "atan" => "arctan",
        "asinh" => "arcsinh",
        "acosh" => "arccosh",
        "atanh" => "arctanh",
        _ => name,
    }
}

fn power(base: &Expr, exponent: impl Into<Expr>) -> Expr {
    Expr::new(Node::Power([base.clone(), exponent.into()]))
}

fn unary(function: Unary, operand: &Expr) -> Expr {
    Expr::new(Node::Unary(function, operand.clone()))
}

fn divide(dividend: Expr, divisor: &Expr) -> Expr {
    Expr::new(Node::Product(vec![dividend, power(divisor, -1.0)]))
}

/// Joins one operand or more in a balanced tree, which keeps a long list shallow.
fn associate(function: Binary, operands: &[Expr]) -> Expr {
    if let [only] = operands {
        return only.clone();
    }
    let (left, right) = operands.split_at(operands.len().div_ceil(2));
    Expr::new(Node::Binary(
        function,
        [associate(function, left), associate(function, right)],
    ))
}

fn call_binary(function: Binary, arguments: &[Expr]) -> Option<Expr> {
    let pair = |pair: &[Expr]| associate(function, pair);
    Some(match (function, arguments) {
        (_, [_, _]) => pair(arguments),
        (Binary::Rem | Binary::Quotient | Binary::Delay | Binary::Neq, _)
        | (Binary::Min | Binary::Max, []) => {
            return None;
        }
        (Binary::Or | Binary::Xor, []) => Expr::zero(),
        (_, []) => Expr::one(),
        (_, [_]) if function.is_relation() => Expr::one(),
        _ if function.is_relation() => associate(
            Binary::And,
            &arguments.windows(2).map(pair).collect::<Vec<_>>(),
        ),
        (_, [only]) if function.is_logical() && !only.is_condition() => {
            associate(Binary::Neq, &[only.clone(), Expr::zero()])
        }
        _ => associate(function, arguments),
    })
}

/// `value, condition, value, condition, …, otherwise`. Where no piece holds the value is NaN.
fn piecewise(arguments: &[Expr]) -> Expr {
    let pieces = arguments.chunks_exact(2);
    let otherwise = pieces
        .remainder()
        .first()
        .cloned()
        .unwrap_or_else(|| f64::NAN.into());
    pieces.rev().fold(otherwise, |rest, piece| {
        Expr::new(Node::If([piece[1].clone(), piece[0].clone(), rest]))
    })
}

impl Expr {
    /// Avogadro's number as SBML Level 3 fixes it.
    pub const AVOGADRO: f64 = 6.022_141_79e23;

    /// Applies a MathML operator or an infix function, with no simplification.
    ///
    /// The degree of `root` and the base of `log` are optional first arguments.
    pub fn call(name: &str, arguments: Vec<Expr>) -> Result<Expr, CallError> {
        let name = standard_name(name);
        let wrong_arity = || CallError::Arity {
            name: name.to_owned(),
            given: arguments.len(),
        };
        Ok(match (name, arguments.as_slice()) {
            ("plus", _) => Expr::join(arguments, Node::Sum, 0.0),
            ("times", _) => Expr::join(arguments, Node::Product, 1.0),
            ("piecewise", _) => piecewise(&arguments),
            ("minus", [x]) => x.negated_verbatim(),
            ("minus", [a, b]) => Expr::new(Node::Sum(vec![a.clone(), b.negated_verbatim()])),
            ("divide", [a, b]) => divide(a.clone(), b),
            ("power", [base, exponent]) => power(base, exponent),
            ("sqr", [x]) => power(x, 2.0),
            ("sqrt" | "root", [x]) => power(x, 0.5),
            ("root", [degree, x]) if degree.as_number() == Some(2.0) => power(x, 0.5),
            ("root", [degree, x]) => power(x, power(degree, -1.0)),
            ("log", [x]) => unary(Unary::Log10, x),
            ("log", [base, x]) if base.as_number() == Some(10.0) => unary(Unary::Log10, x),
            ("log", [base, x]) => divide(unary(Unary::Ln, x), &unary(Unary::Ln, base)),
            ("implies", [a, b]) => associate(Binary::Or, &[unary(Unary::Not, a), b.clone()]),
            ("minus" | "divide" | "power" | "sqr" | "sqrt" | "root" | "log" | "implies", _) => {
                return Err(wrong_arity());
            }
            _ if let Some(function) = Binary::ALL
                .into_iter()
                .find(|function| function.name() == name) =>
            {
                call_binary(function, &arguments).ok_or_else(wrong_arity)?
            }
            _ => {
                let direct = Unary::ALL
                    .into_iter()
                    .find(|function| function.name() == name);
                match (direct, reciprocal_function(name), arguments.as_slice()) {
                    (None, None, _) => return Err(CallError::Unknown(name.to_owned())),
                    (Some(function), _, [x]) => unary(function, x),
                    (_, Some(Reciprocal::OfValue(function)), [x]) => {
                        power(&unary(function, x), -1.0)
                    }
                    (_, Some(Reciprocal::OfArgument(function)), [x]) => {
                        unary(function, &power(x, -1.0))
                    }
                    _ => return Err(wrong_arity()),
                }
            }
        })
    }

    /// A constant of MathML or of infix text, or `time`.
    pub fn named_constant(name: &str) -> Option<Expr> {
        Some(Expr::number(match name.to_ascii_lowercase().as_str() {
            "time" => return Some(Expr::time()),
            "true" => 1.0,
            "false" => 0.0,
            "pi" => std::f64::consts::PI,
            "exponentiale" => std::f64::consts::E,
            "avogadro" => Self::AVOGADRO,
            "inf" | "infinity" => f64::INFINITY,
            "nan" | "notanumber" => f64::NAN,
            _ => return None,
        }))
    }

    pub(crate) fn negated_verbatim(&self) -> Expr {
        match self.as_number() {
            Some(value) => Expr::number(-value),
            None => Expr::new(Node::Product(
                [Expr::number(-1.0)]
                    .iter()
                    .chain(self.factors())
                    .cloned()
                    .collect(),
            )),
        }
    }
}
