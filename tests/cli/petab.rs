//! `fitness`, `simulate`, `inspect`, `map` and `explain` on PEtab problems.

use std::f64::consts::TAU;

use crate::support::{Folder, Run};

/// Makes the fixture's model the one that its data came from.
const TRUTH: &str = "--set k_bypass=0 --set K_m=1e12 --set V_max=2e12";

fn number(run: &Run) -> f64 {
    run.success()
        .trim_end()
        .parse()
        .expect("a number alone on its line")
}

fn column(table: &str, heading: &str) -> Vec<String> {
    let mut rows = table.lines().map(|line| Vec::from_iter(line.split('\t')));
    let index = rows
        .next()
        .unwrap()
        .iter()
        .position(|own| *own == heading)
        .expect("the heading");
    rows.map(|row| row[index].to_owned()).collect()
}

fn numbers(table: &str, heading: &str) -> Vec<f64> {
    column(table, heading)
        .iter()
        .map(|text| text.parse().unwrap())
        .collect()
}

/// The closed form for each row of version 2's measurement table.
fn exact(table: &str) -> Vec<f64> {
    let (observables, experiments) = (column(table, "observableId"), column(table, "experimentId"));
    let steady = |dose: f64| 0.4 * dose / (0.4 * dose + 0.5);
    let value = |(row, time): (usize, f64)| {
        let (start, dose, scale) = match experiments[row].as_str() {
            "low_dose" => (0.0, 0.5, 1.5),
            "high_dose" => (0.0, 4.0, 1.5),
            _ => (steady(4.0), 0.0, 0.8),
        };
        let (rate, gap) = (0.4 * dose + 0.5, start - steady(dose));
        let fast = 2.0 * gap / (0.2 - rate);
        match observables[row].as_str() {
            "active" => scale * (steady(dose) + gap * (-rate * time).exp()),
            _ => {
                10.0 * steady(dose)
                    + fast * (-rate * time).exp()
                    + (10.0 * gap - fast) * (-0.2 * time).exp()
            }
        }
    };
    numbers(table, "time")
        .into_iter()
        .enumerate()
        .map(value)
        .collect()
}

#[test]
fn both_versions_give_the_closed_form_and_its_likelihood() {
    let folder = Folder::with_problems();
    let table = folder.read("v2/measurements.tsv");
    let (exact, observables) = (exact(&table), column(&table, "observableId"));
    let density = |(row, measured): (usize, f64)| {
        let width: f64 = if observables[row] == "active" {
            0.03
        } else {
            0.15
        };
        -0.5 * ((TAU * width * width).ln() + ((measured - exact[row]) / width).powi(2))
    };
    let expected: f64 = numbers(&table, "measurement")
        .into_iter()
        .enumerate()
        .map(density)
        .sum();

    for version in ["v1", "v2"] {
        let got = number(&folder.run(&format!("fitness {version}/problem.yaml {TRUTH}")));
        assert!((got - expected).abs() < 1e-4, "{got} for {expected}");
        let run = folder.run(&format!("simulate {version}/problem.yaml {TRUTH}"));
        crate::support::assert_close(&numbers(run.success(), "simulation"), &exact, 1e-7);
        let header = folder
            .read(&format!("{version}/measurements.tsv"))
            .replace("measurement", "simulation");
        assert_eq!(run.stdout.lines().next(), header.lines().next());
    }
}

#[test]
fn priors_are_mentioned_and_change_nothing() {
    let folder = Folder::with_problems();
    let plain = folder.run("fitness v2/problem.yaml");
    folder.replace_in(
        "v2/parameters.tsv",
        "estimate\n",
        "estimate\tpriorDistribution\tpriorParameters\n",
    );
    folder.replace_in("v2/parameters.tsv", "true\n", "true\tnormal\t1;0.1\n");
    let run = folder.run("fitness v2/problem.yaml");
    assert_eq!(
        (run.success(), plain.stderr.as_str()),
        (plain.success(), "")
    );
    assert!(
        run.stderr.contains("priors, which are not part of"),
        "{}",
        run.stderr
    );
    assert!(
        folder
            .run("inspect v2/problem.yaml")
            .success()
            .contains("Priors are not part of the loss")
    );
}

#[test]
fn inspect_shows_the_model_and_what_the_problem_holds() {
    let folder = Folder::with_problems();
    let run = folder.run("inspect v2/problem.yaml --set k_off=0.75");
    for line in [
        "dXp/dt = ",
        "PEtab problem, version 2",
        "high until at rest; none at 0",
        "0.75   estimated from 0.01 to 100, log10",
    ] {
        assert!(
            run.success().contains(line),
            "no `{line}` in {}",
            run.stdout
        );
    }
    let json = folder.run("inspect v1/problem.yaml --json").json();
    assert_eq!(
        (&json["size"]["odes"], &json["problem"]["measurements"]),
        (&3.into(), &54.into())
    );
    assert_eq!(json["problem"]["observables"][0]["noise"], "sd_active");
    assert!(
        folder
            .run("inspect model.xml --json")
            .json()
            .get("problem")
            .is_none()
    );
    assert!(
        folder
            .run("inspect v1/problem.yaml --dot")
            .success()
            .starts_with("digraph")
    );
}

#[test]
fn settings_that_the_tables_decide_are_refused() {
    let folder = Folder::with_problems();
    folder.write("task.toml", "[conditions]\nmore = { dose = 9 }");
    for (command, phrase) in [
        ("fitness --time 5", "`time` has no meaning"),
        ("fitness --vary dose=1,2", "`vary` has no meaning"),
        ("fitness --task task.toml", "`conditions` has no meaning"),
        ("fitness --against model.xml", "--against has no meaning"),
        ("fitness --curves curves.csv", "--curves has no meaning"),
        (
            "fitness --set dose=2",
            "the condition table always gives it a value",
        ),
        (
            "fitness --set observableParameter1_active=2",
            "the measurement table always gives it a value",
        ),
        ("simulate --observe Y", "`observe` has no meaning"),
        ("simulate --steps 1000", "--steps has no meaning"),
        ("simulate --amounts Y", "`amounts` has no meaning"),
        ("map --rest", "`rest` has no meaning"),
        ("inspect --model other.xml", "`model` has no meaning"),
    ] {
        folder
            .run(&format!("{command} v1/problem.yaml"))
            .assert_refused(&["v1/problem.yaml: ", phrase]);
    }
    folder
        .run("fitness model.xml --against v1/problem.yaml")
        .assert_refused(&["this is a PEtab problem"]);
}

#[test]
fn a_fault_names_its_file_and_row() {
    let folder = Folder::with_problems();
    folder
        .run("fitness v1/problem.yaml --set sd_output=0")
        .assert_refused(&["row 3 of v1/measurements.tsv", "the noise of `output` is 0"]);
    folder.replace_in("v1/conditions.tsv", "0.5", "half");
    folder
        .run("fitness v1/problem.yaml")
        .assert_refused(&["v1/conditions.tsv: row 3, column `dose`: `half`"]);
    folder.replace_in("v2/problem.yaml", "../model.xml", "model.xml");
    folder
        .run("simulate v2/problem.yaml")
        .assert_refused(&["v2/model.xml: there is no such file"]);
}

#[test]
fn the_map_is_of_the_log_likelihood() {
    let folder = Folder::with_problems();
    folder.write(
        "map.csv",
        folder.run("map v1/problem.yaml --factor 2").success(),
    );
    let rows = folder.rows("map.csv");
    assert_eq!(rows.len(), 2 * 13 * 13);
    let value = |keys: [&str; 4]| -> f64 {
        let headings = ["first", "first_factor", "second", "second_factor"];
        let row = rows
            .iter()
            .find(|row| headings.map(|heading| row[heading].as_str()) == keys);
        row.expect("such a row")["fitness"].parse().unwrap()
    };
    let fitness = |flags| number(&folder.run(&format!("fitness v1/problem.yaml {flags}")));
    assert!((value(["k_cat", "2", "enzyme", "0.5"]) - fitness("")).abs() < 1e-4);
    assert!((value(["k_off", "2", "", ""]) - fitness("--set k_off=1")).abs() < 1e-4);
}

#[test]
fn explain_takes_the_model_and_says_so() {
    let folder = Folder::with_problems();
    let run = folder.run("explain v1/problem.yaml --observe Y");
    assert_eq!(
        run.success(),
        folder.run("explain model.xml --observe Y").success()
    );
    assert!(run.stderr.contains("data play no part"), "{}", run.stderr);
}
