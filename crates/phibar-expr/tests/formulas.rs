//! Formulas against exact answers, and invariants on generated ones.

use phibar_expr::{Binary, Expr, Node, ParseProblem, Scaling, Symbol, Unary, parse};

const NAMES: [&str; 6] = ["a", "b", "V", "K", "S", "n"];
const VALUES: [f64; 6] = [0.7, 1.9, 3.1, 0.4, 1.3, 2.5];

fn symbol(name: &str) -> Option<Symbol> {
    NAMES
        .iter()
        .position(|known| *known == name)
        .map(Symbol::from_index)
}

fn try_read(text: &str) -> Result<Expr, phibar_expr::ParseError> {
    parse(text, &mut |name: &str| symbol(name).map(Expr::symbol))
}

fn read(text: &str) -> Expr {
    try_read(text).unwrap()
}

fn show(formula: &Expr) -> String {
    formula.infix(&|symbol| NAMES[symbol.index()].to_owned())
}

fn value(formula: &Expr) -> f64 {
    formula.evaluate(0.6, &|symbol| VALUES[symbol.index()])
}

fn generate(random: &mut fastrand::Rng, depth: u32, smooth: bool) -> Expr {
    let kind = if depth == 0 {
        random.u32(0..3)
    } else {
        random.u32(0..if smooth { 9 } else { 12 })
    };
    let (number, index) = (
        random.choice([-1.0, 2.0, 0.3, -2.5, 7e-6, 1.0]).unwrap(),
        random.usize(..),
    );
    let mut operand = || generate(random, depth - 1, smooth);
    Expr::new(match kind {
        0 => Node::Number(number),
        1 | 2 if index % 7 == 6 => Node::Time,
        1 | 2 => Node::Symbol(Symbol::from_index(index % 7)),
        3 | 4 => Node::Sum((0..2 + index % 2).map(|_| operand()).collect()),
        5 | 6 => Node::Product((0..2 + index % 2).map(|_| operand()).collect()),
        7 => Node::Power([
            operand(),
            if index % 2 == 0 {
                number.into()
            } else {
                operand()
            },
        ]),
        8 if smooth => Node::Unary(
            [&Unary::ALL[..4], &Unary::ALL[7..19]].concat()[index % 16],
            operand(),
        ),
        8 | 9 => Node::Unary(Unary::ALL[index % 20], operand()),
        10 => Node::Binary(Binary::ALL[index % 13], [operand(), operand()]),
        _ => Node::If([operand(), operand(), operand()]),
    })
}

/// Generated formulas in which every part has a moderate value, so that rounding stays small.
fn tame_formulas(smooth: bool) -> Vec<Expr> {
    let mut random = fastrand::Rng::with_seed(7);
    let mut formulas: Vec<Expr> = (0..4000)
        .map(|_| generate(&mut random, 3, smooth))
        .collect();
    formulas.retain(|formula| {
        let mut tame = true;
        formula.walk(&mut |part| tame &= value(part).abs() < 1e3);
        tame
    });
    assert!(formulas.len() > 2000);
    formulas
}

#[test]
fn formulas_survive_printing_and_parsing() {
    for formula in tame_formulas(false) {
        let text = show(&formula);
        assert!(
            (value(&read(&text)) - value(&formula)).abs() < 1e-9,
            "{text}"
        );
    }
}

#[test]
fn simplifying_keeps_the_value() {
    for formula in tame_formulas(true) {
        let simple = formula.simplified();
        assert!(
            (value(&simple) - value(&formula)).abs() < 1e-6,
            "{} became {}",
            show(&formula),
            show(&simple)
        );
    }
}

#[test]
fn derivatives_match_differences() {
    let (a, step) = (symbol("a").unwrap(), 1e-6);
    let mut checked = 0;
    for formula in tame_formulas(true) {
        let at = |shift: f64| {
            formula.evaluate(0.6, &|s| {
                VALUES[s.index()] + if s == a { shift } else { 0.0 }
            })
        };
        let (exact, numeric) = (
            value(&formula.derivative(a)),
            (at(step) - at(-step)) / (2.0 * step),
        );
        if exact.is_finite() && numeric.abs() < 1e3 {
            assert!(
                (exact - numeric).abs() < 1e-4 * (1.0 + exact.abs()),
                "{}",
                show(&formula)
            );
            checked += usize::from(exact != 0.0);
        }
    }
    assert!(checked > 300);
    assert_eq!(show(&read("a * time^2").time_derivative()), "2 * a * time");
}

#[test]
fn simplification_cancels_and_invents_no_number() {
    for (written, simple) in [
        ("a * b / a", "b"),
        ("a + b - a", "b"),
        ("a - (b - a)", "2 * a - b"),
        ("0 * a + 1 * b", "b"),
        ("(a / b)^2 * b", "a^2 / b"),
        ("time / 24 * 0.3", "time * 0.3 / 24"),
        ("1 - 0.3", "1 - 0.3"),
        ("-(-a) * 2 * 0.5", "a"),
        ("piecewise(a, 1 < 2 && true, b)", "a"),
        ("0 / 0", "NaN"),
    ] {
        assert_eq!(show(&read(written).simplified()), simple);
    }
}

#[test]
fn equality_ignores_only_the_order_of_sums_and_products() {
    assert_eq!(read("a * b + K"), read("K + b * a"));
    assert_ne!(read("a^b"), read("b^a"));
    assert_ne!(read("a + a + b"), read("a + b + b"));
}

#[test]
fn operators_have_their_sbml_meaning() {
    for (text, expected) in [
        ("-2^2", -4.0),
        ("2^-1", 0.5),
        ("8 / 2 / 2", 2.0),
        ("log(100)", 2.0),
        ("log(2, 8)", 3.0),
        ("root(3, 27)", 3.0),
        ("rem(-7, 2)", -1.0),
        ("quotient(-7, 2)", -3.0),
        ("1 < 2 < 2", 0.0),
        ("xor(1, 1, 1)", 1.0),
        ("max(1, 5, 3)", 5.0),
        ("factorial(4)", 24.0),
        ("sec(0)", 1.0),
        ("implies(false, false)", 1.0),
    ] {
        assert!((value(&read(text)) - expected).abs() < 1e-12, "{text}");
    }
}

#[test]
fn written_size_counts_operands_and_operators() {
    for (text, size) in [
        ("a - b", 3),
        ("V * S / (K + S)", 7),
        ("-a", 2),
        ("1 / a", 3),
        ("exp(a^2)", 4),
    ] {
        assert_eq!(read(text).simplified().written_size(), size, "{text}");
    }
}

#[test]
fn bad_text_is_refused_with_its_place() {
    let error = try_read("a + zz").unwrap_err();
    assert_eq!(
        (error.column, error.problem),
        (5, ParseProblem::UnknownName("zz".into()))
    );
    assert_eq!(
        try_read(&"(".repeat(100_000)).unwrap_err().problem,
        ParseProblem::TooDeep
    );
    for text in ["", "a +", "a b", "(a", "sin(a, b)", "1.2.3", "é é"] {
        assert!(try_read(text).is_err(), "{text}");
    }
}

struct Orders<'a>(&'a [(&'a str, f64)]);

impl Scaling for Orders<'_> {
    fn order(&self, wanted: Symbol) -> Option<f64> {
        Some(
            self.0
                .iter()
                .find(|(name, _)| symbol(name) == Some(wanted))
                .map_or(0.0, |(_, order)| *order),
        )
    }

    fn constant(&self, formula: &Expr) -> Option<f64> {
        Some(value(formula))
    }
}

#[test]
fn leading_orders_are_the_textbook_limits() {
    let limit = |text: &str, orders: &[(&str, f64)]| {
        read(text)
            .simplified()
            .leading(&Orders(orders))
            .map(|leading| (show(&leading.formula), leading.order))
    };
    let expect = |text: &str, order| Some((text.to_owned(), order));
    assert_eq!(
        limit("V * S / (K + S)", &[("V", 1.0), ("K", 1.0)]),
        expect("V * S / K", 0.0)
    );
    assert_eq!(limit("V * S / (K + S)", &[("K", -1.0)]), expect("V", 0.0));
    assert_eq!(
        limit("S^n / (K^n + S^n)", &[("K", 1.0)]),
        expect("S^n / K^n", -2.5)
    );
    assert_eq!(limit("a * exp(-b * S)", &[("b", -1.0)]), expect("a", 0.0));
    assert_eq!(
        limit("piecewise(a, time < K, b)", &[("K", 1.0)]),
        expect("a", 0.0)
    );
    assert_eq!(
        limit("piecewise(a + V, time < K, b)", &[("V", 1.0)]),
        expect("piecewise(V, time < K, 0)", 1.0)
    );
    assert_eq!(limit("exp(b * S)", &[("b", 1.0)]), None);
    assert_eq!(limit("S^n", &[("n", 1.0)]), None);
    assert_eq!(limit("ln(a)", &[("a", -1.0)]), None);
}

#[test]
fn a_formula_has_the_same_values_along_curves_as_at_each_time() {
    let formula = read("piecewise(V * S^n / (K + S^n), time < 2, exp(-a * time)) - max(b, S)");
    let times = [0.0, 1.5, 3.0];
    let at = |time: f64, symbol: Symbol| VALUES[symbol.index()] * (1.0 + time);
    let along = formula.evaluate_along(&times, &|symbol| times.map(|t| at(t, symbol)).to_vec());
    let singly = times.map(|time| formula.evaluate(time, &|symbol| at(time, symbol)));
    assert_eq!(along, singly);
}
