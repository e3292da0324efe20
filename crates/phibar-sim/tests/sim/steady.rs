//! Steady states against closed forms, and the states that must not be trusted.

use phibar_sim::{Accuracy, Engine, Kernel, SteadyStage, Sweep, System};

use crate::harness::*;

fn doses() -> Vec<Vec<(usize, f64)>> {
    (0..40)
        .map(|step| vec![(0, 10f64.powf(f64::from(step) / 10.0))])
        .collect()
}

fn sweeps(system: &System, points: &[Vec<(usize, f64)>]) -> [Result<Sweep, SteadyStage>; 2] {
    [
        (Engine::Lanes, Accuracy::probe()),
        (Engine::Cvode, Accuracy::tight()),
    ]
    .map(|(engine, accuracy)| {
        system
            .sweep(system.defaults(), points, engine, &accuracy)
            .map_err(|failure| failure.stage)
    })
}

fn stages(text: &str) -> [SteadyStage; 2] {
    sweeps(&system(&model(text), &[], &[]), &[vec![]]).map(Result::unwrap_err)
}

/// Sweeps the first input and probes the second. `exact` gives the output from the two.
#[track_caller]
fn assert_steady(
    text: &str,
    inputs: [&str; 2],
    output: &str,
    probed: &[f64],
    exact: impl Fn(f64, f64) -> f64,
) {
    let build = || system(&model(text), &inputs, &[output]);
    let check = |outputs: &[Vec<f64>], second: f64, tolerance: f64| {
        assert_eq!(outputs.len(), doses().len());
        doses().iter().zip(outputs).for_each(|(point, found)| {
            assert_close(found[0], exact(point[0].1, second), tolerance)
        });
    };
    let sweeps = sweeps(&build(), &doses()).map(Result::unwrap);
    sweeps
        .iter()
        .for_each(|sweep| check(sweep.outputs(), build().defaults()[1], 1e-7));
    let jobs: Vec<Vec<f64>> = probed.iter().map(|&value| vec![0.0, value]).collect();
    let alone: Vec<_> = jobs
        .chunks(1)
        .flat_map(|job| build().probe_steady(job, &sweeps[0], &Accuracy::probe()))
        .collect();
    alone
        .iter()
        .zip(probed)
        .for_each(|(outputs, &value)| check(outputs.as_ref().unwrap(), value, 1e-4));
    for kernel in Kernel::available() {
        assert_eq!(
            build()
                .with_kernel(kernel)
                .probe_steady(&jobs, &sweeps[0], &Accuracy::probe()),
            alone,
            "{kernel}"
        );
    }
}

#[test]
fn binding_follows_totals_that_change_with_the_dose() {
    let text = "L + R <-> C; cell * (k * L * R - C) \n L = 1, R = 100, k = 0.1, cell = 3";
    assert_steady(
        text,
        ["L", "k"],
        "C",
        &[1e-4, 0.01, 1.0, 1e4],
        |ligand, k| {
            let sum = ligand + 100.0 + 1.0 / k;
            200.0 * ligand / (sum + (sum * sum - 400.0 * ligand).sqrt())
        },
    );
}

#[test]
fn integral_feedback_has_a_steady_state_despite_its_empty_diagonal() {
    let text = "-> B; A - goal \n -> A; dose \n A -> ; A * B \n dose = 1, goal = 0.5, B = 1";
    assert_steady(text, ["dose", "goal"], "B", &[0.05, 5.0], |dose, goal| {
        dose / goal
    });
}

#[test]
fn rates_may_span_many_decades() {
    let text = "A <-> B; 1e7 * (A - B) \n B -> C; k * B \n C -> A; 1e-3 * C \n A = 1, k = 1e-3";
    assert_steady(text, ["A", "k"], "B", &[1e-4, 1e-2], |total, k| {
        total / (2.0 + 1e3 * k)
    });
}

#[test]
fn events_and_rules_count() {
    let text = "-> A; on * dose \n A -> ; k * A \n on = 0, dose = 1, k = 2 \n at time > 50: on = 3 \n y := A^2";
    assert_steady(text, ["dose", "k"], "y", &[1.0], |dose, k| {
        (3.0 * dose / k).powi(2)
    });
    assert_steady(
        "y := dose / k \n dose = 1, k = 2",
        ["dose", "k"],
        "y",
        &[5.0],
        |dose, k| dose / k,
    );
}

#[test]
fn a_bistable_model_rests_where_its_initial_values_lead() {
    let system = system(
        &model("x' = -(x - 1) * (x - 2) * (x - 4) \n x = 0"),
        &["x"],
        &["x"],
    );
    for sweep in sweeps(&system, &[vec![(0, 1.99)], vec![(0, 2.01)]]).map(Result::unwrap) {
        assert_close(sweep.outputs()[0][0], 1.0, 1e-9);
        assert_close(sweep.outputs()[1][0], 4.0, 1e-9);
        assert_close(sweep.slowest_rate(), 3.0, 1e-9);
    }
}

#[test]
fn a_weakly_damped_oscillation_comes_to_rest() {
    let spring = system(
        &model("x' = y \n y' = 1 - x - 0.05 * y \n x = 3, y = 0"),
        &[],
        &["x"],
    );
    for sweep in sweeps(&spring, &[vec![]]).map(Result::unwrap) {
        assert_close(sweep.outputs()[0][0], 1.0, 1e-9);
        assert_close(sweep.slowest_rate(), 0.025, 1e-9);
    }
}

#[test]
fn the_slowest_rate_leaves_out_conservation_laws() {
    let cycle = system(
        &model("A -> B; A \n B -> C; B \n C -> D; C \n D -> E; D \n E -> A; E \n A = 1"),
        &[],
        &[],
    );
    for sweep in sweeps(&cycle, &[vec![]]) {
        assert_close(
            sweep.unwrap().slowest_rate(),
            1.0 - (std::f64::consts::TAU / 5.0).cos(),
            1e-9,
        );
    }
}

#[test]
fn each_kind_of_untrustworthy_state_is_named() {
    assert_eq!(
        stages("A -> B; A \n A -> C; A \n A = 1"),
        [SteadyStage::NotIsolated, SteadyStage::NotIsolated]
    );
    assert_eq!(
        stages("-> A; 2 * A"),
        [SteadyStage::Unstable(2.0), SteadyStage::Unstable(2.0)]
    );
    assert_eq!(
        stages("A -> ; 1 + A"),
        ["A", "A"].map(|id| SteadyStage::Negative(id.into()))
    );
    assert!(
        stages("-> A; 1")
            .iter()
            .all(|stage| matches!(stage, SteadyStage::Unsettled { .. }))
    );
    let oscillator = "x' = y \n y' = (1 - x^2) * y - x \n x = 1, y = 0";
    assert!(matches!(
        stages(oscillator),
        [SteadyStage::Integration(_), SteadyStage::Integration(_)]
    ));
}

#[test]
fn a_probe_does_not_return_a_state_that_has_become_unstable_or_negative() {
    let system = system(
        &model("-> A; A * (r - A) + s \n A = 1, r = -1, s = 0"),
        &["r", "s"],
        &["A"],
    );
    let sweep = system
        .sweep(
            system.defaults(),
            &[vec![]],
            Engine::Lanes,
            &Accuracy::probe(),
        )
        .unwrap();
    let results = system.probe_steady(
        &[vec![2.0, 0.0], vec![-1.0, -0.1]],
        &sweep,
        &Accuracy::probe(),
    );
    assert_close(results[0].as_ref().unwrap()[0][0], 2.0, 1e-6);
    assert_eq!(
        results[1].as_ref().unwrap_err().stage,
        SteadyStage::Negative("A".into())
    );
}
