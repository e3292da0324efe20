//! Observing rates and formulas, and varying a species that a reduction merges.

use crate::support::{Folder, assert_close};

const ENZYME: &str = "
    bind: E + S -> C; kon * E * S - koff * C
    turn: C -> E + P; kcat * C
    waste: P -> ; kd * P
    S = 10, E = 0.05, C = 0.02, P = 0, kon = 100, koff = 200, kcat = 5, kd = 0.01";

fn curve(folder: &Folder, file: &str, name: &str, flags: &str) -> Vec<f64> {
    let run = folder.run(&format!(
        "simulate {file} --time 50 --steps 50 --observe {name} {flags}"
    ));
    run.columns().remove(1).1.split_off(1)
}

#[test]
fn a_reaction_keeps_its_id_and_its_rate() {
    let folder = Folder::with_notation(ENZYME);
    folder
        .run("reduce model.xml --observe turn --time 50 -o out")
        .success();
    let summary = folder.json("out/summary.json");
    assert!(summary["odes"]["after"] == 1 && summary["settings"]["observe"][0] == "turn");
    let [original, reduced] =
        ["model.xml", "out/reduced.xml"].map(|file| curve(&folder, file, "turn", ""));
    assert_close(&reduced, &original, 0.05);
}

#[test]
fn a_feature_may_be_that_of_a_rate_or_of_a_formula() {
    let folder = Folder::with_notation("go: A -> B; k * A\n A = 2, B = 1, k = 3");
    let task = "observe = ['twice = 2 * (A + B)']\ntime = 1\n[fitness]\nkind = 'formula'\nmaximize = 'max(go) + final(twice)'";
    folder.write("task.toml", task);
    let run = folder.run("fitness model.xml --task task.toml");
    let value: f64 = run.success().trim().parse().unwrap();
    assert!(
        (value - 12.0).abs() < 1e-6 && !run.stderr.contains("no effect"),
        "{value}"
    );
}

#[test]
fn a_formula_protects_its_value_and_not_its_species() {
    let model = "A -> B; kf * A - kr * B\n A -> ; k * A\n B -> ; k2 * B\n A = 1, B = 1, kf = 500, kr = 500, k = 0.1, k2 = 0.1";
    let folder = Folder::with_notation(model);
    folder
        .run("reduce model.xml --observe total=A+B --time 50 -o out")
        .success();
    let summary = folder.json("out/summary.json");
    assert!(summary["odes"]["after"] == 1 && summary["formulas"]["total"] == "A+B");
    let exact: Vec<f64> = (1..=50)
        .map(|time| 2.0 * (-0.1 * f64::from(time)).exp())
        .collect();
    for name in ["total", "total=A+B"] {
        assert_close(&curve(&folder, "out/reduced.xml", name, ""), &exact, 0.05);
    }
}

#[test]
fn a_formula_that_cannot_be_used_is_refused_with_its_cause() {
    let folder = Folder::with_notation(ENZYME);
    let refusal = |formula: &str, phrase: &str| {
        folder
            .run(&format!("reduce model.xml --observe {formula}"))
            .assert_refused(&[phrase])
    };
    refusal("S=E+C", "already has a `S`");
    refusal("total=E+X", "nothing called `X`");
    refusal("total=E+", "formula of `total`");
    refusal("2x=E", "cannot name a formula");
}

#[test]
fn a_varied_substrate_still_means_its_initial_value_once_the_complex_is_gone() {
    let folder = Folder::with_notation(ENZYME);
    folder
        .run("reduce model.xml --observe P --time 50 --vary S=5..30:3 --moves quasi-steady -o out")
        .success();
    let summary = folder.json("out/summary.json");
    assert!(summary["odes"]["after"] == 2 && summary["audit"]["holds"] == true);
    let [original, reduced] =
        ["model.xml", "out/reduced.xml"].map(|file| curve(&folder, file, "P", "--set S=7"));
    assert_close(&reduced, &original, 0.01);
}
