//! What the terminal shows of a model's names, and what `--set` can name.

use std::sync::Arc;

use crate::support::{Folder, assert_close};

const PRODRUG: &str = "mw5c1e77aa_20b4_4d09_91fe_03c6d2b8e415";

/// A folder with a model in the short notation, whose variables have these names.
fn named(text: &str, names: &[(&str, &str)]) -> Folder {
    let mut model: phibar_model::Model = text.parse().unwrap();
    for (id, name) in names {
        let symbol = model.variables.find(id).unwrap();
        Arc::make_mut(&mut model[symbol].label).name = Some((*name).to_owned());
    }
    Folder::with_model(&phibar_sbml::write(&model, None))
}

fn exported() -> Folder {
    let text = format!(
        "{PRODRUG} -> species_2; parameter_1 * {PRODRUG} \n species_2 -> s3; fast * species_2 \n s3 -> s4; slow * s3
         {PRODRUG} = 1, parameter_1 = 1, fast = 900, slow = 0.3"
    );
    let names = [
        (PRODRUG, "Prodrug"),
        ("species_2", "Active form"),
        ("parameter_1", "k_cleave"),
        ("s3", "Waste"),
        ("s4", "Waste"),
    ];
    named(&text, &names)
}

#[test]
fn inspect_has_names_for_ids_that_a_tool_made_and_json_has_the_ids() {
    let folder = exported();
    let run = folder.run("inspect model.xml");
    for part in [
        "dt = k_cleave * Prodrug / cell",
        r#"Prodrug -> "Active form""#,
        "s3 -> s4",
    ] {
        assert!(
            run.success().contains(part),
            "no `{part}` in {}",
            run.stdout
        );
    }
    assert_eq!(run.stdout.matches(PRODRUG).count(), 1);
    assert_eq!(
        folder.run("inspect model.xml --json").json()["species"][0]["id"],
        PRODRUG
    );
}

#[test]
fn a_reduction_speaks_in_names_and_records_ids() {
    let folder = exported();
    let run = folder.run("reduce model.xml --observe Prodrug,s3 --time 9 -o out");
    assert!(
        run.success().contains("observed    Prodrug, s3"),
        "{}",
        run.stdout
    );
    assert!(!run.stdout.contains(PRODRUG) && !run.stderr.contains(PRODRUG));
    assert_eq!(
        folder.json("out/summary.json")["settings"]["observe"][0],
        PRODRUG
    );
    let steps = folder.rows("out/steps.csv");
    assert!(
        steps
            .iter()
            .any(|step| step["description"].contains("Active form")),
        "{steps:?}"
    );
    assert!(
        steps
            .iter()
            .all(|step| !step["description"].contains("species_2")
                && !step["targets"].contains("Active"))
    );
}

#[test]
fn an_error_has_a_name_that_can_be_typed() {
    let text = "r: A -> ; r.parameter_7 * A \n A = 1, r.parameter_7 = 77";
    let folder = named(text, &[("r.parameter_7", "rate")]);
    folder.write(
        "model.xml",
        folder.read("model.xml").replace(r#"value="77""#, ""),
    );
    folder
        .run("simulate model.xml --time 1")
        .assert_refused(&["--set r.rate=VALUE"]);
    let curve = folder
        .run("simulate model.xml --time 1 --steps 1 --set r.rate=2")
        .column("A");
    assert_close(&curve, &[1.0, f64::exp(-2.0)], 1e-6);
}

#[test]
fn no_control_or_direction_character_reaches_the_terminal() {
    let name = "a\u{9b}2J\u{202e}b\u{2066}\u{7f}";
    let folder = named(
        "s1 -> B; k * s1 \n B -> ; k * B \n s1 = 1, k = 1",
        &[("s1", name), ("B", "x\u{200f}NEWLINEerror: no")],
    );
    let sbml = folder.read("model.xml").replace("NEWLINE", "&#10;");
    folder.write("model.xml", &sbml);
    folder.write(
        "bad.xml",
        sbml.replace(r#"id="k""#, "id=\"k\u{202e}&#10;error: no\""),
    );
    folder.write("many/\u{1b}[31m\u{202e}.xml", &sbml);
    for command in [
        "inspect model.xml",
        "inspect model.xml --json",
        "inspect bad.xml",
        "simulate model.xml --observe a2Jb",
        "reduce model.xml -v -o out",
        "batch many -o all",
    ] {
        let run = folder.run(command);
        let shown = run.stdout + &run.stderr;
        assert!(shown.contains("\\u"), "{command}: {shown}");
        let is_active = |each: char| {
            each != '\n' && (each.is_control() || "\u{202e}\u{2066}\u{200f}".contains(each))
        };
        assert!(
            !shown.contains(is_active) && !shown.contains("\nerror: no"),
            "{command}: {shown:?}"
        );
    }
    assert_eq!(
        folder.run("inspect model.xml --json").json()["species"][0]["name"],
        name
    );
}

#[test]
fn a_stoichiometry_can_be_set_by_its_id() {
    let folder = Folder::with_notation("A -> 3 B; A \n A = 1");
    let sbml = folder.read("model.xml");
    folder.write(
        "model.xml",
        sbml.replace(r#"species="B""#, r#"id="yield" species="B""#),
    );
    let made = |arguments: &str| {
        folder
            .run(&format!("simulate {arguments} --time 30 --steps 1"))
            .column("B")[1]
    };
    folder.write("task.toml", "time = 30\n[set]\nyield = 7\n");
    folder
        .run("reduce model.xml --task task.toml -o out")
        .success();
    let ends = ["model.xml", "model.xml --set yield=5", "out/reduced.xml"].map(made);
    assert_close(&ends, &[3.0, 5.0, 7.0], 1e-6);
    assert_eq!(
        folder.json("out/summary.json")["settings"]["set"]["yield"],
        7.0
    );
    folder
        .run("reduce model.xml --vary yield=1,2")
        .assert_refused(&["`yield` is a fixed stoichiometry", "--set"]);
}

#[test]
fn a_parameter_called_time_runs_unless_it_is_set() {
    let folder = named("x' = hour \n x = 0, hour = 77", &[("hour", "Time")]);
    folder.write(
        "model.xml",
        folder.read("model.xml").replace(r#"value="77""#, ""),
    );
    let run = folder.run("simulate model.xml --time 4 --steps 1 --observe x");
    assert!(
        run.stderr
            .contains("`hour` has no value and is called time, so it is read as time"),
        "{}",
        run.stderr
    );
    let fixed = folder.run("simulate model.xml --time 4 --steps 1 --observe x --set hour=3");
    assert_close(
        &[run.column("x")[1], fixed.column("x")[1]],
        &[8.0, 12.0],
        1e-6,
    );
}
