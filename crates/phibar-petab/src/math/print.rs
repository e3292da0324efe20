//! Formula to text. What is left of a formula once it keeps to the common ground of the two
//! grammars is printed as SBML's infix text.

use phibar_expr::{Binary, Expr, Node, Symbol, Unary, format_number};

use super::words::{is_identifier, is_reserved};

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unprintable {
    #[error("PEtab's formulas have no `{0}`")]
    Word(String),
    #[error("`{0}` would have to stand where PEtab takes only a number or a parameter")]
    NoValue(String),
}

/// Whether the grammar has the formula's outermost operation.
pub(crate) fn is_printable(formula: &Expr) -> bool {
    lacking(formula).is_none()
}

fn lacking(formula: &Expr) -> Option<&'static str> {
    use Unary::{Ceiling, Factorial, Floor, RateOf};
    match formula.node() {
        Node::Number(value) if value.is_nan() => Some("NaN"),
        Node::Unary(function @ (Floor | Ceiling | Factorial | RateOf), _) => Some(function.name()),
        Node::Binary(function @ (Binary::Rem | Binary::Quotient | Binary::Delay), _) => {
            Some(function.name())
        }
        _ => None,
    }
}

/// The shortest text that reads back as `value`.
pub fn print_number(value: f64) -> String {
    format_number(value).replace("INF", "inf")
}

pub fn print(formula: &Expr, name: &dyn Fn(Symbol) -> String) -> Result<String, Unprintable> {
    let mut names = formula.symbols().into_iter().map(name);
    if let Some(name) = names.find(|name| !is_identifier(name) || is_reserved(name)) {
        return Err(Unprintable::Word(name));
    }
    let name = |symbol| match symbol == infinity() {
        true => "inf".to_owned(),
        false => name(symbol),
    };
    Ok(number(formula)?.infix(&name))
}

/// Stands for the one number that the grammars spell differently.
fn infinity() -> Symbol {
    Symbol::from_index(u32::MAX as usize)
}

fn binary(function: Binary, left: Expr, right: Expr) -> Expr {
    Expr::new(Node::Binary(function, [left, right]))
}

/// The formula where a number is due. The `petab` library converts only constant truth values.
fn number(formula: &Expr) -> Result<Expr, Unprintable> {
    if let Some(word) = lacking(formula) {
        return Err(Unprintable::Word(word.to_owned()));
    }
    let node = match formula.node() {
        _ if formula.is_condition() => Node::If([truth(formula)?, Expr::one(), Expr::zero()]),
        Node::If([condition, then, otherwise]) => {
            Node::If([truth(condition)?, number(then)?, number(otherwise)?])
        }

        Node::Number(f64::INFINITY) => Node::Symbol(infinity()),
        Node::Number(f64::NEG_INFINITY) => Node::Product(vec![(-1.0).into(), infinity().into()]),

        _ => formula.node_with(
            formula
                .operands()
                .iter()
                .map(number)
                .collect::<Result<_, _>>()?,
        ),
    };
    Ok(Expr::new(node))
}

/// The formula where a truth value is due.
fn truth(formula: &Expr) -> Result<Expr, Unprintable> {
    Ok(match formula.node() {
        Node::Unary(Unary::Not, operand) => Expr::new(Node::Unary(Unary::Not, truth(operand)?)),
        Node::Binary(Binary::Xor, [left, right]) => {
            let as_number = |operand| {
                Ok(Expr::new(Node::If([
                    truth(operand)?,
                    Expr::one(),
                    Expr::zero(),
                ])))
            };
            binary(Binary::Neq, as_number(left)?, as_number(right)?)
        }
        Node::Binary(function, [left, right]) if function.is_logical() => {
            binary(*function, truth(left)?, truth(right)?)
        }
        Node::Binary(function, [left, right]) if function.is_relation() => {
            binary(*function, number(left)?, number(right)?)
        }
        _ => binary(Binary::Neq, number(formula)?, Expr::zero()),
    })
}
