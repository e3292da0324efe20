//! Each kind of move by itself, and what the user can do to steer the search.

use phibar_model::Initial;
use phibar_reduce::MoveKind;
use phibar_reduce::fitness::{Rigour, Unfit};
use phibar_reduce::search::{Request, RequestError, SearchError};

use crate::support::{Case, assert_near, definitions, equations, size, symbols, value};

fn after(kind: MoveKind, text: &str, observed: &str, time: f64) -> Vec<String> {
    equations(&Case::new(text, observed, time).only(&[kind]).reduce())
}

const LEAK: &str = "A -> B; k * A\n leak: A -> ; q * A * B\n A = 1, k = 1, q = 0.001";
const RELAY: &str = "x' = s - a * x\n y' = b * x - c * y\n z' = y - d * z\n x = 0, y = 0, z = 0, s = 1, a = 1, b = 200, c = 100, d = 0.4";

#[test]
fn a_negligible_reaction_or_event_is_deleted() {
    assert_eq!(after(MoveKind::DELETE, LEAK, "B", 5.0), ["A -> B; k * A"]);
    let late = Case::new(
        "A -> ; k * A\n A = 1, k = 1, t = 99\n at time > t: A = 2",
        "A",
        5.0,
    )
    .only(&[MoveKind::DELETE])
    .reduce();
    assert_eq!((late.model.events.len(), size(&late)), (0, (1, 1)));
}

#[test]
fn a_negligible_term_or_an_unused_branch_is_dropped() {
    assert_eq!(
        after(
            MoveKind::TERM,
            "A -> ; k * A / (1 + A / K)\n A = 1, k = 1, K = 900",
            "A",
            5.0
        ),
        ["A ->; k * A"]
    );
    assert_eq!(
        after(
            MoveKind::TERM,
            "A -> ; piecewise(k, time < t, q) * A\n A = 1, k = 1, q = 7, t = 99",
            "A",
            5.0
        ),
        ["A ->; k * A"]
    );
}

#[test]
fn a_hill_coefficient_near_one_goes_to_one() {
    let model = "A -> ; V * A^n / (K^n + A^n)\n A = 3, V = 1, K = 1, n = 1.02";
    assert_eq!(
        after(MoveKind::LIMIT, model, "A", 8.0),
        ["A ->; V * A / (K + A)"]
    );
}

#[test]
fn a_slow_variable_is_held_and_merges_into_a_rate_constant() {
    let model = "A -> ; k * M * A\n M -> ; q * M\n A = 1, M = 2, k = 0.5, q = 1e-4";
    assert_eq!(
        definitions(
            &Case::new(model, "A", 5.0)
                .only(&[MoveKind::CONSTANT])
                .reduce()
        ),
        ["k_r1 = k * M"]
    );
}

#[test]
fn a_variable_with_a_rate_rule_is_made_quasi_steady() {
    assert_eq!(
        after(MoveKind::QUASI_STEADY, RELAY, "z", 12.0),
        ["x' = s - a * x", "z' = k_z * x - d * z"]
    );
}

#[test]
fn a_variable_that_an_event_assigns_keeps_its_ode() {
    assert_eq!(
        Case::new(&format!("{RELAY}\n at time > 5: y = 0"), "z", 12.0)
            .only(&[MoveKind::QUASI_STEADY, MoveKind::CONSTANT])
            .reduce()
            .size()
            .odes,
        3
    );
}

#[test]
fn products_of_one_reaction_are_lumped_with_the_ratio_of_their_production() {
    let model = "S -> A + 3 B; e * S\n A -> ; d * A\n B -> ; f * B * (1 + A / K)
        S = 1, e = 0.5, d = 1, f = 1.01, K = 900";
    let reduced = Case::new(model, "A B", 10.0)
        .only(&[MoveKind::LUMP])
        .reduce();
    assert_eq!(equations(&reduced).last().unwrap(), "B := ratio_B * A");
    assert_near(value(&reduced, "ratio_B"), 3.0);
}

#[test]
fn a_saturated_loss_is_not_taken_where_it_would_drive_its_species_negative() {
    // S is used up, which the observed P does not show.
    let model =
        "S -> ; V * S / (K + S)\n -> P; k * S * S / (1 + S * S)\n S = 1, V = 1, K = 0.001, k = 1";
    assert!(
        equations(
            &Case::new(model, "P", 1.1)
                .only(&[MoveKind::TERM, MoveKind::LIMIT])
                .reduce()
        )[0]
        .contains("K + S")
    );
}

#[test]
fn a_constant_species_may_not_become_negative() {
    let case = Case::new("A + $E -> ; k * A * E^2\n A = 1, E = 1, k = 1", "A", 5.0);
    let mut network = case.network();
    network.model[symbols(&case.model, "E")[0]].initial = Initial::Value(-1.0);
    assert!(
        matches!(case.fitness().score(&network, Rigour::Verdict), Err(Unfit::Negative(id)) if id == "E")
    );
}

#[test]
fn a_dip_that_the_original_has_too_is_no_obstacle() {
    // D dips by next to nothing beside Large, which tidying removes.
    let model = "A -> ; a * b * A * (1 + D)\n -> D; q * A * (A - 2)\n Large -> ; a * Large
        A = 1, a = 1, b = 1.5, q = 1e-6, Large = 1e9";
    assert_eq!(size(&Case::new(model, "A", 5.0).reduce()), (1, 1));
}

#[test]
fn exact_moves_alone_cost_no_error() {
    let (state, steps) = Case::new(
        &format!("{LEAK}\n B -> ; u * w * B\n u = 1, w = 2"),
        "B",
        5.0,
    )
    .only(&[MoveKind::EXACT])
    .try_reduce()
    .unwrap();
    assert_eq!(
        (steps, state.size.parameters),
        (vec!["exact".to_owned()], 3)
    );
    assert!(state.score.error() < 1e-6);
}

#[test]
fn what_is_kept_survives_and_still_acts() {
    for kept in ["q", "leak"] {
        let mut case = Case::new(LEAK, "B", 5.0);
        match case.model.variables.find(kept) {
            Some(symbol) => case.roles.kept.push(symbol),
            None => case.roles.kept_reactions.push(kept.into()),
        }
        assert_eq!(case.reduce().model.reactions.len(), 2, "{kept}");
    }
    let mut case = Case::new(RELAY, "z", 12.0);
    case.roles.kept = symbols(&case.model, "y");
    assert!(
        equations(&case.reduce())
            .iter()
            .any(|equation| equation.starts_with("y' ="))
    );
}

#[test]
fn a_condition_keeps_what_only_it_needs() {
    assert_eq!(Case::new(LEAK, "B", 5.0).reduce().model.reactions.len(), 1);
    assert_eq!(
        Case::new(LEAK, "B", 5.0)
            .vary("A", &[2000.0])
            .reduce()
            .model
            .reactions
            .len(),
        2
    );
}

#[test]
fn a_named_move_comes_first_or_is_refused_with_its_error() {
    let request = |target: &str| Case {
        first: vec![Request {
            kind: MoveKind::QUASI_STEADY,
            target: target.into(),
            limit: None,
        }],
        ..Case::new(RELAY, "z", 12.0).only(&[MoveKind::EXACT])
    };
    assert_eq!(request("y").try_reduce().unwrap().1, ["quasi-steady"]);
    assert!(matches!(
        request("z").try_reduce(),
        Err(SearchError::Request(RequestError::Unacceptable { .. }))
    ));
    assert!(matches!(
        request("s").try_reduce(),
        Err(SearchError::Request(RequestError::Inapplicable(_)))
    ));
}

#[test]
fn a_refit_makes_up_for_what_no_formula_could() {
    let model = "A -> ; k * A\n A -> ; q * A * A\n A = 1, k = 1, q = 0.4";
    let plain = Case::new(model, "A", 4.0).reduce();
    let fitted = Case {
        refit: true,
        ..Case::new(model, "A", 4.0)
    }
    .reduce();
    assert_eq!(
        (plain.size().parameters, equations(&fitted)),
        (2, vec!["A ->; k * A".to_owned()])
    );
    assert_near(value(&plain, "k"), 1.0);
    assert!((1.15..1.35).contains(&value(&fitted, "k")));
}

#[test]
fn a_large_model_is_cut_in_bulk() {
    let side = |index: usize| {
        format!(
            "A -> ; q{index} * A * X{index}\n -> X{index}; s{index}\n q{index} = 1e-7, s{index} = 1\n"
        )
    };
    let text = "A -> ; k * A\n A = 1, k = 1\n".to_owned() + &(0..100).map(side).collect::<String>();
    let (state, steps) = Case::new(&text, "A", 5.0).try_reduce().unwrap();
    assert_eq!((size(&state.network), steps.len()), ((1, 1), 1));
}

#[test]
fn the_fast_steps_of_a_long_chain_go_in_bulk_and_the_slow_ones_stay() {
    let step = |index: usize| {
        let (next, rate) = (index + 1, if index.is_multiple_of(50) { 1.0 } else { 1e5 });
        format!("S{index} -> S{next}; k{index} * S{index}\n k{index} = {rate}\n")
    };
    let text = (0..200).map(step).collect::<String>() + "S0 = 1";
    let (state, steps) = Case::new(&text, "S200", 10.0).try_reduce().unwrap();
    assert_eq!(state.size.odes, 4);
    assert!(steps.len() <= 3, "{} steps", steps.len());
}
