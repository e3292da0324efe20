//! Fitnesses other than the trajectory.

use phibar_model::{Expr, Symbol};
use phibar_reduce::Objective;
use phibar_reduce::fitness::{Feature, Measure, Rigour, Unfit};

use crate::support::{Case, equations, symbols};

/// A Brusselator with a weak side reaction, which shifts its phase but hardly its period.
const OSCILLATOR: &str = "
    -> X; a
    2 X + Y -> 3 X; X^2 * Y
    X -> Y; b * X
    X -> ; X
    side: X -> ; q * X
    X = 1, Y = 1, a = 1, b = 3, q = 0.01";

fn with_features(text: &str, id: &str, measures: &[Measure], time: f64) -> Case {
    let case = Case::new(text, id, time);
    let features = measures
        .iter()
        .map(|&measure| Feature {
            measure,
            variable: symbols(&case.model, id)[0],
        })
        .collect();
    Case {
        objective: Objective::Features { features, time },
        ..case
    }
}

#[test]
fn an_oscillator_keeps_its_period_where_its_curves_allow_nothing() {
    let has_side = |case: Case| equations(&case.reduce()).concat().contains('q');
    assert!(has_side(Case::new(OSCILLATOR, "X", 300.0)));
    assert!(!has_side(with_features(
        OSCILLATOR,
        "X",
        &[Measure::Period, Measure::Amplitude],
        300.0
    )));
}

#[test]
fn a_model_that_lacks_a_feature_has_no_score() {
    let case = with_features(OSCILLATOR, "X", &[Measure::Period], 300.0);
    let damped = OSCILLATOR.replace("b = 3", "b = 1.9").parse().unwrap();
    let score = case
        .objective
        .fitness(&case.model, &case.protocol)
        .unwrap()
        .score(&damped, Rigour::Verdict);
    assert!(matches!(score, Err(Unfit::Lacks(feature)) if feature == "period(X)"));
}

#[test]
fn the_steady_feature_ignores_the_way_there() {
    let model = "-> A; s\n A -> B; k * A\n B -> ; d * B\n s = 2, k = 0.1, d = 0.5";
    assert_eq!(
        with_features(model, "B", &[Measure::Steady], 1.0)
            .reduce()
            .size()
            .odes,
        0
    );
}

#[test]
fn a_formula_climbs_and_never_falls() {
    let case = with_features(
        "A -> B; k * A\n loss: B -> ; d * B\n A = 1, k = 1, d = 0.2",
        "B",
        &[Measure::Final],
        5.0,
    );
    let Objective::Features { features, time } = case.objective.clone() else {
        unreachable!()
    };
    let case = Case {
        objective: Objective::Formula {
            formula: Expr::symbol(Symbol::from_index(0)),
            features,
            time,
        },
        ..case
    };
    let (state, _) = case.try_reduce().unwrap();
    assert!(
        state
            .network
            .model
            .reactions
            .iter()
            .all(|reaction| &*reaction.id != "loss")
    );
    assert!(state.score.value >= 1.0 - (-5f64).exp() - 1e-6);
}
