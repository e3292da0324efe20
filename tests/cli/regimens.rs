//! Dosing schedules.

use crate::support::{Folder, assert_close};

fn with_task(model: &str, task: &str) -> Folder {
    let folder = Folder::with_notation(model);
    folder.write("task.toml", task);
    folder
}

fn curve(folder: &Folder, file: &str, regimen: &str, name: &str) -> Vec<f64> {
    let run = folder.run(&format!(
        "simulate {file} --task task.toml --condition {regimen} --steps 97"
    ));
    run.column(name)
}

#[test]
fn boluses_and_overlapping_infusions_add_up_exactly() {
    let task = "time = 9.7\n[regimens]\nshots = { to = 'A', amount = 2, start = 0.05, every = 3, times = 3 }\ndrips = { to = 'A', amount = 2, every = 2, over = 3 }";
    for model in [
        "A -> ; k * A\n A = 0, k = 0.5",
        "A' = -k * A\n A = 0, k = 0.5",
    ] {
        let folder = with_task(model, task);
        let sum = |starts: &[f64], dose: fn(f64) -> f64| -> Vec<f64> {
            let at = |time: f64| {
                starts
                    .iter()
                    .filter(|start| **start < time)
                    .map(|start| dose(time - start))
                    .sum()
            };
            (0..=97).map(|step| at(0.1 * f64::from(step))).collect()
        };
        let bolus = |since: f64| 2.0 * (-0.5 * since).exp();
        let drip =
            |since: f64| 4.0 / 3.0 * ((-0.5 * (since - 3.0).max(0.0)).exp() - (-0.5 * since).exp());
        assert_close(
            &curve(&folder, "model.xml", "shots", "A"),
            &sum(&[0.05, 3.05, 6.05], bolus),
            1e-6,
        );
        assert_close(
            &curve(&folder, "model.xml", "drips", "A"),
            &sum(&[0.0, 2.0, 4.0, 6.0, 8.0], drip),
            1e-6,
        );
    }
}

#[test]
fn a_clearance_that_one_dose_lets_become_linear_stays_saturable_under_ten() {
    let model = "Gut -> C; ka * Gut\n C -> ; Vmax * C / (Km + C)\n Gut = 0, C = 0, ka = 2, Vmax = 0.2, Km = 12";
    let is_saturable = |times: usize| {
        let task = format!(
            "observe = 'C'\ntime = 200\nregimens.oral = {{ to = 'Gut', amount = 1, every = 6, times = {times} }}"
        );
        let folder = with_task(model, &task);
        folder
            .run("reduce model.xml --task task.toml -o out")
            .success();
        let [original, reduced] =
            ["model.xml", "out/reduced.xml"].map(|file| curve(&folder, file, "oral", "C"));
        assert_close(&reduced, &original, 0.05);
        folder.read("out/reduced.xml").contains(r#"id="Km""#)
    };
    assert_eq!([1, 10].map(is_saturable), [false, true]);
}

#[test]
fn a_fast_peripheral_compartment_merges_under_any_regimen() {
    let model = "Gut -> C; ka * Gut\n C -> T; k12 * C - k21 * T\n C -> ; ke * C\n Gut = 0, C = 0, T = 0, ka = 1, k12 = 900, k21 = 300, ke = 0.4";
    for regimen in [
        "to = 'Gut', amount = 5, every = 12",
        "to = 'C', amount = 5",
        "to = 'C', amount = 5, over = 4, every = 12",
    ] {
        let folder = with_task(
            model,
            &format!("observe = 'C'\ntime = 48\nregimens.it = {{ {regimen} }}"),
        );
        folder
            .run("reduce model.xml --task task.toml -o out")
            .success();
        let odes = 1 + usize::from(regimen.contains("Gut"));
        assert_eq!(
            folder.json("out/summary.json")["odes"]["after"],
            odes,
            "{regimen}"
        );
        let [original, reduced] =
            ["model.xml", "out/reduced.xml"].map(|file| curve(&folder, file, "it", "C"));
        assert_close(&reduced[1..], &original[1..], 0.01);
    }
}

/// Deleting the exchange gives the same rates as merging, in another volume.
#[test]
fn a_merged_volume_is_not_mistaken_for_the_central_one() {
    let folder = with_task(
        "C -> T; Q * C\n T -> C; Q * T\n C -> ; Vm * C / (Km + C)\n C = 0, T = 0, Q = 200, Vm = 4, Km = 5",
        "observe = 'C'\ntime = 72\nregimens.drip = { to = 'C', amount = 20, every = 12, over = 2 }",
    );
    folder
        .run("reduce model.xml --task task.toml -o out")
        .success();
    assert_eq!(folder.json("out/summary.json")["odes"]["after"], 1);
}

#[test]
fn a_chosen_horizon_covers_the_last_dose() {
    let folder = with_task(
        "A -> ; k * A\n A = 0, k = 5",
        "regimens.weekly = { to = 'A', amount = 1, every = 168, times = 4 }",
    );
    let times = folder
        .run("simulate model.xml --task task.toml --condition weekly")
        .column("time");
    assert!(times[1000] > 3.0 * 168.0);
}

#[test]
fn a_regimen_that_cannot_be_given_is_refused_with_its_line() {
    let refusal = |regimen: &str, phrase: &str| {
        let folder = with_task(
            "A -> ; k * A\n A = 0, k = 5",
            &format!("\nregimens.it = {{ {regimen} }}"),
        );
        folder
            .run("reduce model.xml --task task.toml")
            .assert_refused(&["task.toml: line 2", phrase]);
    };
    refusal("to = 'k', amount = 1", "no dose can be added to `k`");
    refusal("to = 'A', amount = 1, times = 3", "`every`");
    refusal("to = 'A', amount = 1, every = 3", "--time");
    refusal("to = 'A', amount = -1", "greater than 0");
    let folder = with_task(
        "A -> ; A\n A = 0",
        "regimens.daily = { to = 'A', amount = 1 }",
    );
    folder
        .run("simulate model.xml --task task.toml --condition dialy")
        .assert_refused(&["`dialy`", "daily"]);
}

#[test]
fn repeated_doses_make_no_oscillator() {
    let task = "time = 40\nregimens.daily = { to = 'A', amount = 2, every = 4 }";
    let folder = with_task("A -> B; k * A\n B -> ; q * B\n A = 0, k = 2, q = 0.7", task);
    let run = folder.run("reduce model.xml --task task.toml --observe B");
    assert!(run.success().contains("unchanged"));
    assert!(!run.stderr.contains("oscillates"), "{}", run.stderr);
}
