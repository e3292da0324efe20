//! The names that the grammar knows.

use phibar_expr::{Binary, Expr, Node, Unary};

/// The functions of one argument that SBML has under the same name.
#[rustfmt::skip]
const SHARED: [&str; 29] = [
    "exp", "sqrt", "ln", "log10", "abs",
    "sin", "cos", "tan", "cot", "sec", "csc", "arcsin", "arccos", "arctan", "arccot", "arcsec", "arccsc",
    "sinh", "cosh", "tanh", "coth", "sech", "csch", "arcsinh", "arccosh", "arctanh", "arccoth", "arcsech", "arccsch",
];
const OTHERS: [&str; 7] = ["log", "log2", "sign", "pow", "min", "max", "piecewise"];

pub(super) fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

pub(crate) fn is_identifier(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit()) && text.chars().all(is_name_character)
}

/// Whether readers take the name for something else than a variable.
pub(crate) fn is_reserved(name: &str) -> bool {
    let is_it = |word: &&str| name.eq_ignore_ascii_case(word);
    name == "time" || ["true", "false", "inf", "nan"].iter().any(is_it)
}

pub(super) fn constant(name: &str) -> Option<Expr> {
    match name {
        "time" | "true" | "false" | "inf" => Expr::named_constant(name),
        _ => None,
    }
}

pub(super) fn is_function(name: &str) -> bool {
    SHARED.contains(&name) || OTHERS.contains(&name)
}

/// `None` if the function cannot take so many arguments.
pub(super) fn call(name: &str, arguments: Vec<Expr>) -> Option<Expr> {
    match (name, arguments.as_slice()) {
        ("log", [x]) => Some(Expr::new(Node::Unary(Unary::Ln, x.clone()))),
        ("log", [x, base]) => Expr::call("log", vec![base.clone(), x.clone()]).ok(),
        ("log2", [x]) => Expr::call("log", vec![2.0.into(), x.clone()]).ok(),
        ("sign", [x]) => {
            let is = |relation| Expr::new(Node::Binary(relation, [x.clone(), Expr::zero()]));
            let pieces = [
                1.0.into(),
                is(Binary::Gt),
                (-1.0).into(),
                is(Binary::Lt),
                0.0.into(),
            ];
            Expr::call("piecewise", pieces.into()).ok()
        }
        ("pow" | "min" | "max", [_, _]) => Expr::call(name, arguments).ok(),
        ("piecewise", pieces) if pieces.len() % 2 == 1 => Expr::call(name, arguments).ok(),
        (_, [_]) if SHARED.contains(&name) => Expr::call(name, arguments).ok(),
        _ => None,
    }
}
