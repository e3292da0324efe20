//! Any text is parsed or refused as a PEtab formula, and whatever is parsed can be printed and parsed again.

#![no_main]

use phibar_expr::{Expr, Symbol};
use phibar_petab::math::{MathProblem, parse, print};

const NAMES: [&str; 2] = ["x", "y_1"];

fn meaning(name: &str) -> Option<Expr> {
    let index = NAMES.iter().position(|known| *known == name)?;
    Some(Symbol::from_index(index).into())
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Ok(formula) = parse(text, &mut meaning) else {
        return;
    };
    let printed = print(&formula, &|symbol| NAMES[symbol.index()].to_owned());
    let printed = printed.expect("the grammar has all that it can read");
    match parse(&printed, &mut meaning) {
        Ok(again) => assert_eq!(again.symbols(), formula.symbols(), "{printed}"),
        Err(error) => assert!(
            matches!(error.problem, MathProblem::TooDeep | MathProblem::TooLarge),
            "{printed}"
        ),
    }
});
