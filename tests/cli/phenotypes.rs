//! Fitnesses other than the trajectory.

use phibar::{Fidelity, Fitness, Model, Reduction, Task};

/// A Brusselator with a weak side reaction, which shifts its phase but hardly its period.
const OSCILLATOR: &str = "
    -> X; a
    2 X + Y -> 3 X; X^2 * Y
    X -> Y; b * X
    X -> ; X
    side: X -> ; q * X
    X = 1, Y = 1, a = 1, b = 3, q = 0.01";

fn model(notation: &str) -> Model {
    Model::from_sbml(&phibar_sbml::write(&notation.parse().unwrap(), None)).unwrap()
}

fn task(fitness: Fitness, time: f64) -> Task {
    Task::default().fitness(fitness).time(time)
}

fn has_reaction(reduction: &Reduction, id: &str) -> bool {
    reduction.sbml().contains(&format!("<reaction id=\"{id}\""))
}

#[test]
fn an_oscillator_keeps_its_period_where_its_curves_allow_nothing() {
    let keeps_side = |task: Task| {
        let reduction = model(OSCILLATOR).reduce(&task).unwrap();
        reduction.sbml().contains("<parameter id=\"q\"")
            || reduction
                .definitions()
                .any(|(_, formula)| formula.contains('q'))
    };
    assert!(keeps_side(Task::default().observe(["X"]).time(300.0)));
    assert!(!keeps_side(task(
        Fitness::features(["period(X)", "amplitude(X)"]),
        300.0
    )));
}

#[test]
fn a_model_that_lacks_a_feature_has_no_score() {
    let damped = model(&OSCILLATOR.replace("b = 3", "b = 1.9"));
    let score = damped.score_against(
        &model(OSCILLATOR),
        &task(Fitness::features(["period(X)"]), 300.0),
    );
    assert!(
        score
            .unwrap_err()
            .to_string()
            .contains("it has no period(X)")
    );
}

#[test]
fn the_steady_feature_ignores_the_way_there() {
    let chain = model("-> A; s\n A -> B; k * A\n B -> ; d * B\n s = 2, k = 0.1, d = 0.5");
    let steady = task(Fitness::features(["steady(B)"]), 1.0);
    let reduction = chain.reduce(&steady.fidelity(Fidelity::Curves)).unwrap();
    assert_eq!(reduction.after().odes, 0);
}

#[test]
fn a_formula_climbs_and_never_falls() {
    let leaky = model("A -> B; k * A\n loss: B -> ; d * B\n A = 1, k = 1, d = 0.2");
    let reduction = leaky
        .reduce(&task(Fitness::formula("final(B)"), 5.0))
        .unwrap();
    assert!(!has_reaction(&reduction, "loss"));
    assert!(reduction.fitness() >= 1.0 - (-5f64).exp() - 1e-6);
}

#[test]
fn each_condition_has_a_floor_of_its_own() {
    // The driven source matters only where the score is well above that of the worst condition.
    let sources = model("-> A; 1\n driven: -> A; k * u\n A -> ; A\n k = 1, u = 5");
    let driven = task(Fitness::formula("min(final(A), 6)"), 30.0);
    let reduction = sources.reduce(&driven.clone().vary("u", [0.0])).unwrap();
    assert!(reduction.model().unwrap().score(&driven).unwrap().value() > 5.99);
}
