//! PEtab's grammar.

use phibar_expr::{Expr, Symbol};
use phibar_petab::math::{MathProblem, Unprintable, parse, print};

const X: f64 = 0.75;

fn meaning(name: &str) -> Option<Expr> {
    (name == "x").then(|| Symbol::from_index(0).into())
}

fn value(formula: &Expr) -> f64 {
    formula.evaluate(2.0, &|_| X)
}

fn printed(formula: &Expr) -> Result<String, Unprintable> {
    print(formula, &|_| "x".to_owned())
}

#[test]
fn formulas_have_their_values_before_and_after_printing() {
    #[rustfmt::skip]
    let cases = [
        ("log(x)", X.ln()), ("log(81, 3)", 4.0), ("log2(32)", 5.0), ("log10(1e5)", 5.0), ("log(0)", f64::NEG_INFINITY),
        ("-3^2", -9.0), ("2^3^2", 512.0), ("8 * 2^-2 * 3", 6.0), ("12 / 2 / 3", 2.0), ("5 - 2 - 1", 2.0),
        ("time * x", 1.5), ("1 / (2 / x)", 0.375), ("(-2)^2", 4.0), ("x - -inf", f64::INFINITY), (".5E+1", 5.0),
        ("true || true && false", 0.0), ("3 > 2 > 1", 0.0), ("1 < 2 == true", 1.0), ("!x + 4", 4.0), ("-!!x", -1.0),
        ("sign(-x) + 10 * sign(0)", -1.0), ("piecewise(1, x > 1, 2, x, 3)", 2.0), ("min(x, 1) + max(x, 1)", 1.75),
        ("arccot(x)", (1.0 / X).atan()), ("sech(x)", 1.0 / X.cosh()), ("0.1234567890123456e-300 * 1e300", 0.1234567890123456),
    ];
    for (text, expected) in cases {
        let formula = parse(text, &mut meaning).unwrap();
        let again = parse(&printed(&formula).unwrap(), &mut meaning).unwrap();
        for got in [value(&formula), value(&again)] {
            assert!(
                got == expected || (got - expected).abs() <= 1e-15 * expected.abs(),
                "{text}: {got}"
            );
        }
    }
}

#[test]
fn truth_values_are_printed_with_their_conversions() {
    let of_sbml = |text| printed(&phibar_expr::parse(text, &mut meaning).unwrap());
    assert_eq!(
        of_sbml("2 * (x > 1)").unwrap(),
        "2 * piecewise(1, x > 1, 0)"
    );
    assert_eq!(
        of_sbml("piecewise(2, x, INF)").unwrap(),
        "piecewise(2, x != 0, inf)"
    );
    let either = parse(&of_sbml("xor(x, x > 1)").unwrap(), &mut meaning).unwrap();
    assert_eq!(value(&either), 1.0);
    assert_eq!(
        of_sbml("1 + floor(x)"),
        Err(Unprintable::Word("floor".into()))
    );
}

#[test]
fn a_fault_has_its_place() {
    let fault = |text: &str| parse(text, &mut meaning).unwrap_err();
    assert_eq!(
        (fault("x + pi").character, fault("x + pi").problem),
        (5, MathProblem::UnknownName("pi".into()))
    );
    assert_eq!(fault("x ** 2").problem, MathProblem::Stars);
    assert_eq!(
        fault("floor(x)").problem,
        MathProblem::UnknownFunction("floor".into())
    );
    for text in ["min(1, 2, 3)", "piecewise(1, true)", "log(1, 2, 3)"] {
        assert!(
            matches!(fault(text).problem, MathProblem::Arity { .. }),
            "{text}"
        );
    }
    for text in ["", "2 x", "(x", "1..2", "1e", "x &", "é"] {
        assert!(
            matches!(fault(text).problem, MathProblem::Expected(_)),
            "{text}"
        );
    }
}

#[test]
fn depth_and_size_are_bounded() {
    let problem = |text: String| parse(&text, &mut meaning).unwrap_err().problem;
    for unit in ["(", "-", "x^", "x<", "x&&", "exp("] {
        assert_eq!(
            problem(unit.repeat(10_000) + "x"),
            MathProblem::TooDeep,
            "{unit}"
        );
    }
    assert_eq!(
        problem(format!("piecewise({}1)", "1,1,".repeat(20_000))),
        MathProblem::TooDeep
    );
    assert_eq!(
        problem("sign(".repeat(40) + "x" + &")".repeat(40)),
        MathProblem::TooLarge
    );
    assert_eq!(problem("x+".repeat(100_000) + "x"), MathProblem::TooLarge);
}
