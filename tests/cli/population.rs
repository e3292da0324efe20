//! Populations, drawn or listed.

use crate::support::{Folder, assert_close};

/// At its own values the clearance is all but linear.
const CLEARANCE: &str = "C -> ; Vmax * C / (Km + C)\n C = 1, Vmax = 10, Km = 100";
const REDUCE: &str = "reduce model.xml --observe C --time 40 -o out";

fn keeps_km(folder: &Folder) -> bool {
    folder.read("out/reduced.xml").contains(r#"id="Km""#)
}

#[test]
fn a_population_that_spans_km_keeps_km() {
    let folder = Folder::with_notation(CLEARANCE);
    folder.run(&format!("{REDUCE} --spread 0.1")).success();
    assert!(!keeps_km(&folder));
    folder.run(&format!("{REDUCE} --spread C=4")).success();
    assert!(keeps_km(&folder));
    folder.write("doses.csv", "C\n1\n30\n100\n300\n");
    folder
        .run(&format!(
            "{REDUCE} --population doses.csv --fidelity curves"
        ))
        .success();
    assert!(keeps_km(&folder));
}

#[test]
fn the_share_is_that_of_the_whole_table_and_each_row_carries_over() {
    let folder = Folder::with_notation(CLEARANCE);
    let dose = |row: usize| {
        if row % 25 == 7 {
            200.0
        } else {
            1.0 + row as f64 / 1000.0
        }
    };
    let rows = (0..1000).map(|row| format!("{},{}\n", dose(row), 8 + row % 5));
    folder.write(
        "people.csv",
        format!("C,Vmax\n{}", rows.collect::<String>()),
    );
    folder
        .run(&format!("{REDUCE} --population people.csv"))
        .success();
    let population = &folder.json("out/summary.json")["population"];
    assert!(
        population["share"] == 0.96 && population["tested"] == 1000,
        "{population}"
    );
    assert_eq!(population["marks"]["C"], "high");

    let row = &folder.rows("out/population.csv")[3];
    let values = row
        .iter()
        .filter(|(id, _)| !["id", "error"].contains(&id.as_str()));
    let set: Vec<String> = values.map(|(id, value)| format!("{id}={value}")).collect();
    let curve = |file: &str, set: &str| {
        folder
            .run(&format!(
                "simulate {file} --time 40 --observe C --set {set}"
            ))
            .column("C")
    };
    let (original, reduced) = (
        curve("model.xml", "C=1.003,Vmax=11"),
        curve("out/reduced.xml", &set.join(",")),
    );
    let gaps = original.iter().zip(&reduced).map(|(a, b)| (a - b).abs());
    let error = gaps.fold(0.0, f64::max) / (original[0] - original[1000]);
    assert_close(&[row["error"].parse().unwrap()], &[error], 0.01);

    folder
        .run(&format!("{REDUCE} --population people.csv --share 0.99"))
        .success();
    assert!(keeps_km(&folder));
}

#[test]
fn a_value_that_is_zero_only_in_the_model_is_not_tidied_away() {
    let folder = Folder::with_notation(
        "C -> ; k * C\n C -> ; other * C^2\n C -> ; leak * C^3\n C = 1, k = 0.1, other = 0, leak = 1e-6",
    );
    folder.write("people.csv", "other\n0\n0.5\n1\n");
    folder
        .run(&format!("{REDUCE} --population people.csv"))
        .success();
    let summary = folder.json("out/summary.json");
    assert!(summary["population"]["share"] == 1.0 && summary["parameters"]["after"] == 2);
}

#[test]
fn individuals_that_the_original_cannot_simulate_are_counted() {
    let folder = Folder::with_notation("C' = g * C^2 - k * C\n C = 1, g = 0.01, k = 0.1");
    folder.write("people.csv", "g\n0.01\n5\n0.02\n");
    let run = folder.run(&format!("{REDUCE} --population people.csv"));
    assert!(
        run.status == Some(0) && run.stderr.contains("1 of the 3 individuals are left out"),
        "{}",
        run.stderr
    );
    assert_eq!(folder.rows("out/population.csv")[1]["error"], "");
}

#[test]
fn a_population_is_the_same_on_any_number_of_threads() {
    let folder = Folder::with_notation(CLEARANCE);
    let table = |threads: usize| {
        folder
            .run(&format!(
                "{REDUCE} --spread 0.5 --refit --threads {threads}"
            ))
            .success();
        folder.read("out/population.csv")
    };
    assert_eq!(table(1), table(3));
}

#[test]
fn a_population_that_makes_no_sense_is_refused() {
    let folder = Folder::with_notation("C -> ; k * C + z\n C = 1, k = 1, z = 0");
    folder.write("people.csv", "k\n1\n");
    let refusal = |flags: &str, phrase: &str| {
        folder
            .run(&format!("{REDUCE} {flags}"))
            .assert_refused(&[phrase])
    };
    refusal("--spread 0.2 --population people.csv", "not both");
    refusal("--spread z=0.2", "`z` is 0");
    refusal("--spread kk=0.2", "did you mean `k`");
}

#[test]
fn a_doubtful_table_is_warned_about_and_an_undefined_value_is_left_empty() {
    let folder = Folder::with_notation("C -> ; k * C / V\n C = 1, k = 1, V = 10");
    folder.write("people.csv", "id,V\na,5\na,-99\nb,0\n");
    let run = folder.run(&format!("{REDUCE} --population people.csv --share 0.5"));
    run.success();
    for phrase in ["negative for individual 2", "several rows for `a`"] {
        assert!(run.stderr.contains(phrase), "{}", run.stderr);
    }
    let rows = folder.rows("out/population.csv");
    let merged = |row: usize| {
        rows[row]
            .iter()
            .find(|(id, _)| id.starts_with('k'))
            .unwrap()
            .1
            .clone()
    };
    assert_eq!([merged(0), merged(2)], ["0.2", ""]);
}
