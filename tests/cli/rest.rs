//! Starting from the steady state.

use crate::support::{Folder, assert_close};

/// At rest, P = total · u / (u + 2). The stimulus and the waste must not keep it from resting.
const CYCLE: &str = "
    M -> P; u * M
    P -> C; kon * P
    C -> M + W; kcat * C
    at time > 1000: u = 100
    M = 6, P = 0, C = 0, W = 0, u = 1, kon = 2, kcat = 5000";

#[test]
fn a_condition_applies_after_the_rest() {
    let folder = Folder::with_notation(CYCLE);
    folder.write("task.toml", "rest = true\nconditions.more = { u = 4 }");
    let run = folder
        .run("simulate model.xml --task task.toml --condition more --observe P --time 1 --steps 4");
    let exact: Vec<f64> = (0..=4)
        .map(|step| 4.0 - 2.0 * (-1.5 * f64::from(step)).exp())
        .collect();
    assert_close(&run.column("P"), &exact, 1e-3);
}

#[test]
fn the_reduced_file_starts_at_its_own_rest() {
    let folder = Folder::with_notation(CYCLE);
    folder
        .run("reduce model.xml --rest --observe P --vary u=4 --time 2 -o out")
        .success();
    let summary = folder.json("out/summary.json");
    assert!(summary["odes"]["after"] == 1 && summary["audit"]["holds"] == true);
    let start: f64 = summary["initial_values"]["P"]
        .as_str()
        .unwrap()
        .parse()
        .unwrap();
    assert!((start - 2.0).abs() < 0.01, "{start}");
    let curve = |flags: &str| {
        folder
            .run(&format!(
                "simulate out/reduced.xml --observe P --time 2 --steps 2 {flags}"
            ))
            .column("P")
    };
    assert_close(&curve(""), &[start; 3], 1e-6);
    assert_close(&curve("--set u=4"), &[2.0, 4.0, 4.0], 0.02);
}

#[test]
fn each_individual_comes_to_its_own_rest() {
    let folder = Folder::with_notation(CYCLE);
    folder.write("cells.csv", "M\n3\n12\n");
    folder
        .run(
            "reduce model.xml --rest --observe P --vary u=4 --time 2 --population cells.csv -o out",
        )
        .success();
    let starts: Vec<f64> = folder
        .rows("out/population.csv")
        .iter()
        .map(|row| row["P"].parse().unwrap())
        .collect();
    assert_close(&starts, &[1.0, 4.0], 0.01);
}

#[test]
fn a_model_without_a_steady_state_is_told_what_it_does_instead() {
    let refusal = |model: &str, phrase: &str| {
        Folder::with_notation(model)
            .run("reduce model.xml --rest --observe x")
            .assert_refused(&[phrase, "--rest"])
    };
    refusal(
        "x' = 1 + x^2 * y - 4 * x\n y' = 3 * x - x^2 * y\n x = 1, y = 1",
        "oscillates",
    );
    refusal("x' = 2\n x = 0", "`x` grows without bound");
    refusal("x' = 0.1 * x\n x = 1", "`x` grows without bound");
}
