//! Any text is parsed or refused, and whatever is parsed can be printed and parsed again.

#![no_main]

use phibar_expr::{Expr, ParseProblem, Symbol, parse, parse_level1};

const NAMES: [&str; 3] = ["x", "y", "r.k"];

fn meaning(name: &str) -> Option<Expr> {
    NAMES
        .iter()
        .position(|known| *known == name)
        .map(|index| Symbol::from_index(index).into())
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    for formula in [parse(text, &mut meaning), parse_level1(text, &mut meaning)]
        .into_iter()
        .flatten()
    {
        let printed = formula.infix(&|symbol| NAMES[symbol.index()].to_owned());
        match parse(&printed, &mut meaning) {
            Ok(again) => assert_eq!(again.symbols(), formula.symbols(), "{printed}"),
            Err(error) => assert!(
                matches!(
                    error.problem,
                    ParseProblem::TooDeep | ParseProblem::TooLarge
                ),
                "{printed}"
            ),
        }
    }
});
