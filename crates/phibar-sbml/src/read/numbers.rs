//! MathML's `<cn>`, and the text of its other tokens.

use crate::Problem;
use crate::error::Result;
use crate::xml::{Node, NodeExt, parse_number};

/// The text of a token element, in the parts that `<sep/>` divides it into.
pub fn token_parts(token: Node) -> Vec<String> {
    let mut parts = vec![String::new()];
    for child in token.children() {
        match parts.last_mut() {
            Some(part) if child.is_text() => *part += child.text().unwrap_or_default().trim(),
            _ => parts.extend(child.is_element().then(String::new)),
        }
    }
    parts
}

pub fn number(cn: Node) -> Result<f64> {
    let parts = token_parts(cn);
    let value = match (
        cn.optional("type").unwrap_or("real"),
        cn.optional("base").unwrap_or("10"),
        parts.as_slice(),
    ) {
        ("real" | "integer" | "double", "10", [text]) => parse_number(text),
        // Parsing the two together rounds once, as for any other way of writing the number.
        ("e-notation", "10", [mantissa, exponent]) => {
            parse_number(&format!("{mantissa}e{exponent}"))
                .or_else(|| Some(parse_number(mantissa)? * 10f64.powf(parse_number(exponent)?)))
        }
        ("rational", "10", [above, below]) => parse_number(above)
            .zip(parse_number(below))
            .map(|(a, b)| a / b),
        (_, "10", _) => None,
        _ => return Err(cn.bad_attribute("base", "10")),
    };
    let expected = "a number such as 1.5e-3";
    value.ok_or_else(|| {
        Problem::BadValue {
            value: parts.join(" "),
            expected,
            place: "this <cn>".to_owned(),
        }
        .at(cn)
    })
}
