//! The six networks of the φ̄ paper.

use crate::support::{Folder, peers};

fn score(folder: &Folder, flags: &str) -> f64 {
    folder
        .run(&format!("fitness model.xml --task task.toml {flags}"))
        .success()
        .trim()
        .parse()
        .unwrap()
}

#[test]
fn the_starting_scores_are_the_recomputed_ones() {
    for (name, flags, expected) in [
        ("negative-feedback", "", 1.6819),
        ("feedforward-1", "", 0.5951),
        ("feedforward-2", "", 0.8783),
        ("adaptive-sorting", "", 0.8131),
        ("shp1", "", 0.7369),
        ("shp1", "--set S_off=3.6", 0.4946),
        ("lipniacki", "", 0.7583),
    ] {
        let found = score(&Folder::with_fixture(name), flags);
        assert!((found - expected).abs() < 5e-5, "{name} scores {found}");
    }
}

#[test]
fn adaptive_sorting_climbs_to_one_bit_and_one_parameter() {
    let folder = Folder::with_fixture("adaptive-sorting");
    folder
        .run("reduce model.xml --task task.toml -o out")
        .success();
    let steps = folder.rows("out/steps.csv");
    let scores = [&steps[0]["fitness_before"]]
        .into_iter()
        .chain(steps.iter().map(|step| &step["fitness_after"]));
    let mut scores: Vec<String> = scores
        .map(|score| format!("{:.4}", score.parse::<f64>().unwrap()))
        .collect();
    scores.dedup();
    assert_eq!(scores, ["0.8131", "0.8645", "1.0000"]);

    // dC1/dt = λ − C1/τ, from C1 = 0 and with τ = 10.
    let summary = folder.json("out/summary.json");
    assert_eq!(
        (
            summary["parameters"]["after"].as_u64(),
            summary["odes"]["after"].as_u64()
        ),
        (Some(1), Some(1))
    );
    let (lambda, definition) = summary["definitions"]
        .as_object()
        .unwrap()
        .iter()
        .next()
        .unwrap();
    assert!(
        ["phi", "K", "beta", "alpha"]
            .iter()
            .all(|id| definition.as_str().unwrap().contains(id)),
        "{definition}"
    );
    let curves = peers::simulate(&folder.path("out/reduced.xml"), 10.0, 1).curves;
    assert!(
        (curves["C1"][1] / (curves[lambda][0] * 10.0 * (1.0 - (-1f64).exp())) - 1.0).abs() < 1e-5
    );
}

#[test]
fn shp1_reaches_one_bit_with_flat_responses() {
    let folder = Folder::with_fixture("shp1");
    folder
        .run("reduce model.xml --task task.toml -o out")
        .success();
    assert_eq!(
        folder
            .run("fitness out/reduced.xml --task task.toml --curves curves.csv")
            .success(),
        "1.000000\n"
    );
    assert!(
        folder.json("out/summary.json")["odes"]["after"]
            .as_u64()
            .unwrap()
            <= 6
    );
    let rows = folder.rows("curves.csv");
    for column in ["C5 (tau=3)", "C5 (tau=10)"] {
        let outputs: Vec<f64> = rows
            .iter()
            .map(|row| row[column].parse().unwrap())
            .collect();
        assert!(
            outputs.len() == 50
                && outputs
                    .iter()
                    .all(|output| (output / outputs[0] - 1.0).abs() < 0.1),
            "{outputs:?}"
        );
    }
}

#[test]
fn lipniacki_reaches_one_bit_with_fewer_odes_than_the_paper() {
    let folder = Folder::with_fixture("lipniacki");
    folder
        .run("reduce model.xml --task task.toml -o out")
        .success();
    let summary = folder.json("out/summary.json");
    let size = |part: &str, when: &str| summary[part][when].as_u64().unwrap();
    assert_eq!(
        (size("parameters", "before"), size("odes", "before")),
        (21, 18)
    );
    assert!(
        size("odes", "after") < 7 && size("parameters", "after") <= 10,
        "{summary}"
    );
    let rescored = folder.run("fitness out/reduced.xml --task task.toml");
    assert_eq!(rescored.success(), "1.000000\n");
}

#[test]
fn without_shp1_there_is_no_absolute_discrimination() {
    let folder = Folder::with_fixture("shp1");
    let said = folder
        .run("reduce model.xml --task task.toml --set S_off=0 -o out")
        .success()
        .to_owned();
    let summary = folder.json("out/summary.json");
    assert!(summary["fitness"]["after"].as_f64().unwrap() < 0.6);
    for text in [said.as_str(), summary["conclusion"].as_str().unwrap()] {
        assert!(
            text.contains("does not reach perfect discrimination"),
            "{text}"
        );
    }
}

#[test]
fn the_adaptation_networks_come_to_adapt() {
    for (name, output, odes, parameters) in [
        ("negative-feedback", "A", 2, 5),
        ("feedforward-1", "C", 3, 7),
        ("feedforward-2", "C", 3, 7),
    ] {
        let folder = Folder::with_fixture(name);
        folder
            .run("reduce model.xml --task task.toml --runs 2 -o out")
            .success();
        let summary = folder.json("out/summary.json");
        assert!(
            summary["odes"]["after"].as_u64().unwrap() <= odes
                && summary["parameters"]["after"].as_u64().unwrap() <= parameters
        );
        let rest = |input| {
            folder
                .run(&format!(
                    "simulate out/reduced.xml --time 1000 --steps 1 --set In={input}"
                ))
                .column(output)[1]
        };
        assert!((rest(0.5) - rest(2.0)).abs() < 5e-3, "{name}");
    }
}

#[test]
fn the_map_has_every_probe_with_its_score() {
    let folder = Folder::with_fixture("adaptive-sorting");
    folder.write(
        "map.csv",
        folder.run("map model.xml --task task.toml").success(),
    );
    let rows = folder.rows("map.csv");
    assert_eq!(rows.len(), 2 * 7 * 7);
    for (probe, flags) in [
        (["R_total", "10", "", ""], "--set R=1e5"),
        (["phi", "10", "alpha", "10"], "--set phi=3e-3,alpha=10"),
        (["b", "0.1", "K_total", "10"], "--set b=5e-3,K=1e4"),
    ] {
        let row = rows.iter().find(|row| {
            ["first", "first_factor", "second", "second_factor"].map(|column| &row[column]) == probe
        });
        assert!(
            (row.unwrap()["fitness"].parse::<f64>().unwrap() - score(&folder, flags)).abs() < 1e-6
        );
    }
}
