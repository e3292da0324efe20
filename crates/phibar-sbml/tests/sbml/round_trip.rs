//! Writing and then reading a generated model changes no rate.

use fastrand::Rng;
use phibar_model::{Expr, Initial, Kind, Model, Symbol};
use phibar_sbml::{make_writable, write};

use crate::support::{read, symbol};

const SPECIES: [&str; 4] = ["A", "B", "C", "D"];
const REACTIONS: usize = 4;

fn pick<'a>(rng: &mut Rng, options: &[&'a str]) -> &'a str {
    options[rng.usize(..options.len())]
}

/// A formula that may use the local parameters of any reaction, and so make them global.
fn formula(rng: &mut Rng, depth: usize) -> String {
    #[rustfmt::skip]
    const LEAVES: [&str; 16] =
        ["A", "B", "C", "D", "k", "x", "r1.k", "r2.k", "r2.A", "cell", "time", "2", "(-0.3)", "1e-7", "pi", "true"];
    #[rustfmt::skip]
    const SHAPES: [&str; 22] = [
        "(# + #)", "(# - #)", "(# - # + # - #)", "(-#)", "(# * #)", "(# / #)", "(# * # / # / #)", "(#^2)", "(#^-2)",
        "(abs(#)^#)", "sqrt(#)", "root(3, #)", "log(#)", "log(2, #)", "sech(#)", "max(#, #, #)", "(# < #)", "(# && #)",
        "(!#)", "piecewise(#, #, #)", "piecewise(#, # >= #, #, #)", "arctan(#)",
    ];
    if depth == 0 || rng.u8(..4) == 0 {
        return pick(rng, &LEAVES).to_owned();
    }
    let shape = pick(rng, &SHAPES).chars();
    shape
        .map(|c| {
            if c == '#' {
                formula(rng, depth - 1)
            } else {
                c.to_string()
            }
        })
        .collect()
}

/// One side of a reaction, and its mass-action term with the factors in any order.
fn side(rng: &mut Rng, constant: &str) -> (String, String) {
    let species: Vec<&str> = (0..rng.usize(..3)).map(|_| pick(rng, &SPECIES)).collect();
    let mut factors = [&species[..], &[constant, "cell"]].concat();
    rng.shuffle(&mut factors);
    (species.join(" + "), factors.join(" * "))
}

fn generate(rng: &mut Rng) -> Model {
    let mut lines = vec![
        "A + B -> C + D; 1".to_owned(),
        "k = 0.7, r1.k = 1.3, r2.k = 0.2, r2.A = 2.1, x = k / 3".to_owned(),
    ];
    for _ in 0..REACTIONS {
        let ((left, forward), (right, backward)) = (side(rng, "r1.k"), side(rng, "k"));
        let rates = [
            format!("{forward} - {backward}"),
            forward,
            formula(rng, 3),
            formula(rng, 3),
        ];
        lines.insert(
            0,
            format!("{left} -> {right}; {}", rates[rng.usize(..rates.len())]),
        );
    }
    lines.extend([
        format!("x' = {}", formula(rng, 3)),
        format!("y := {}", formula(rng, 3)),
    ]);
    lines.push(format!("at {}: k = {}", formula(rng, 2), formula(rng, 2)));
    let mut model: Model = lines.join("\n").parse().unwrap();

    for (_, variable) in model.variables.iter_mut() {
        let size = 0.5 + rng.f64();
        match &mut variable.kind {
            Kind::Compartment { .. } => variable.initial = Initial::Value(size),
            Kind::Species(species) => {
                (species.is_amount, species.boundary) = (rng.bool(), rng.u8(..4) == 0);
                let converted = if species.is_amount {
                    Initial::Concentration(size)
                } else {
                    Initial::Amount(size)
                };
                variable.initial = if rng.bool() {
                    converted
                } else {
                    Initial::Value(size)
                };
            }
            _ => {}
        }
    }
    let event = &mut model.events[0];
    (
        event.initially_true,
        event.persistent,
        event.use_values_from_trigger_time,
    ) = (rng.bool(), rng.bool(), rng.bool());
    (event.delay, event.priority) = (rng.bool().then(Expr::time), rng.bool().then(Expr::one));
    // The reducer hands over simplified formulas, which have other shapes than parsed ones.
    if rng.bool() {
        model.map_formulas(Expr::simplified);
    }
    model
}

/// Every number that drives the model, at its initial state. `symbols` are its variables, in a given order.
fn behaviour(model: &Model, symbols: &[Symbol]) -> Vec<f64> {
    let (values, balances, event) = (
        model.initial_values().unwrap(),
        model.amount_derivatives(),
        &model.events[0],
    );
    let at = |formula: &Expr| formula.evaluate(0.4, &|symbol| values[symbol]);
    let optional = |formula: Option<&Expr>| formula.map_or(0.0, at);
    let of_variables = symbols.iter().flat_map(|&s| {
        [
            values[s],
            optional(model[s].rate_rule()),
            optional(balances.get(&s)),
        ]
    });
    let flags = [
        at(&event.trigger) != 0.0,
        event.initially_true,
        event.persistent,
        event.use_values_from_trigger_time,
    ];
    let of_event = [
        event.delay.as_ref(),
        event.priority.as_ref(),
        Some(&event.assignments[0].value),
    ]
    .map(optional);
    let rates = model.reactions.iter().map(|reaction| at(&reaction.rate));
    rates
        .chain(of_variables)
        .chain(flags.map(f64::from))
        .chain(of_event)
        .collect()
}

#[test]
fn no_rate_changes() {
    for seed in 0..1000 {
        let original = generate(&mut Rng::with_seed(seed));
        let mut writable = original.clone();
        make_writable(&mut writable);
        let sbml = write(&original, None);
        assert_eq!(sbml, write(&writable, None), "seed {seed}");

        let again = read(&sbml);
        let symbols: Vec<Symbol> = original.variables.symbols().collect();
        let counterparts: Vec<Symbol> = symbols
            .iter()
            .map(|&each| symbol(&again, &writable[each].id))
            .collect();
        let (before, after) = (
            behaviour(&original, &symbols),
            behaviour(&again, &counterparts),
        );
        let agree = |(a, b): (&f64, &f64)| {
            (a - b).abs() <= 1e-8 * (1.0 + a.abs()) || (!a.is_finite() && !b.is_finite())
        };
        assert!(
            before.len() == after.len() && before.iter().zip(&after).all(agree),
            "seed {seed}:\n{before:?}\n{after:?}"
        );
    }
}
