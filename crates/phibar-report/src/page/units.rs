//! Units as a scientist writes them, such as `nmol/L`.

use phibar_model::{Expr, Model, Unit};

use crate::rounded;

/// The units that the model declares for `quantity`. `None` if it declares none, or it has none.
pub fn of(model: &Model, quantity: &Expr) -> Option<String> {
    text(&phibar_sbml::units_of(model, quantity)?)
}

fn text(units: &[Unit]) -> Option<String> {
    let side = |sign: f64| -> Vec<String> {
        let on_side = units.iter().filter(|unit| unit.exponent * sign > 0.0);
        on_side.map(raised).filter(|word| word != "1").collect()
    };
    let (above, below) = (side(1.0).join("·"), side(-1.0));
    let above = if above.is_empty() { "1" } else { &above };
    let text = match &below[..] {
        [] => above.to_owned(),
        [only] => format!("{above}/{only}"),
        _ => format!("{above}/({})", below.join("·")),
    };
    (text != "1").then_some(text)
}

fn raised(unit: &Unit) -> String {
    let word = word(&unit.kind, unit.multiplier * 10f64.powi(unit.scale));
    match unit.exponent.abs() {
        1.0 => word,
        2.0 => word + "²",
        3.0 => word + "³",
        other => format!("{word}^{}", rounded(other, 4)),
    }
}

/// `size` times the base unit `kind`.
fn word(kind: &str, size: f64) -> String {
    #[rustfmt::skip]
    const SYMBOLS: [(&str, &str); 13] = [
        ("ampere", "A"), ("farad", "F"), ("gram", "g"), ("hertz", "Hz"), ("joule", "J"),
        ("katal", "kat"), ("kelvin", "K"), ("litre", "L"), ("metre", "m"), ("mole", "mol"),
        ("second", "s"), ("siemens", "S"), ("volt", "V"),
    ];
    #[rustfmt::skip]
    const PREFIXES: [(f64, &str); 10] = [
        (1e3, "k"), (1.0, ""), (0.1, "d"), (1e-2, "c"), (1e-3, "m"),
        (1e-6, "µ"), (1e-9, "n"), (1e-12, "p"), (1e-15, "f"), (1e-18, "a"),
    ];
    const DURATIONS: [(f64, &str); 4] = [
        (60.0, "min"),
        (3600.0, "h"),
        (86400.0, "day"),
        (604800.0, "week"),
    ];
    let (kind, size) = if kind == "kilogram" {
        ("gram", 1e3 * size)
    } else {
        (kind, size)
    };
    let find = |table: &[(f64, &'static str)]| {
        let fits = |(known, _): &&(f64, &str)| (size / known - 1.0).abs() < 1e-9;
        table.iter().find(fits).map(|(_, word)| *word)
    };
    if let ("second", Some(duration)) = (kind, find(&DURATIONS)) {
        return duration.to_owned();
    }
    let symbol = SYMBOLS
        .iter()
        .find(|(known, _)| *known == kind)
        .map(|(_, symbol)| *symbol);
    match (find(&PREFIXES), symbol) {
        (Some(prefix), Some(symbol)) => format!("{prefix}{symbol}"),
        _ if kind == "dimensionless" => rounded(size, 6),
        (Some(""), None) => kind.to_owned(),
        _ => format!("({} {})", rounded(size, 6), symbol.unwrap_or(kind)),
    }
}

#[test]
fn units_read_as_in_a_paper() {
    let written = |units: &[(f64, &str, f64)]| {
        let unit = |&(multiplier, kind, exponent): &(f64, &str, f64)| Unit {
            kind: kind.to_owned(),
            exponent,
            scale: 0,
            multiplier,
        };
        text(&units.iter().map(unit).collect::<Vec<_>>()).unwrap_or_default()
    };
    assert_eq!(
        written(&[(1.0, "litre", -1.0), (1e-9, "mole", 1.0)]),
        "nmol/L"
    );
    assert_eq!(
        written(&[(1e-6, "metre", -2.0), (60.0, "second", -1.0)]),
        "1/(µm²·min)"
    );
    assert_eq!(written(&[(1e-6, "kilogram", 1.0)]), "mg");
    assert_eq!(written(&[(100.0, "item", 1.0)]), "(100 item)");
    assert_eq!(written(&[(1.0, "dimensionless", 1.0)]), "");
}
