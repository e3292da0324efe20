//! `phibar simulate`, against exact solutions.

use std::io::Read;
use std::process::Stdio;

use crate::support::{Folder, assert_close, model_text};

fn decay() -> Folder {
    Folder::with_model(&model_text("decay.xml"))
}

/// `start · exp(-rate · t)` at the times 0, 1 and 2.
fn exponential(start: f64, rate: f64) -> [f64; 3] {
    [0.0, 1.0, 2.0].map(|time| start * f64::exp(-rate * time))
}

#[test]
fn prints_time_and_the_species_that_change() {
    let run = decay().run("simulate model.xml --time 2 --steps 2");
    assert_eq!(run.success().lines().next(), Some("time,A,B"));
    assert_eq!(run.column("time"), [0.0, 1.0, 2.0]);
    assert_close(&run.column("A"), &exponential(4.0, 0.5), 1e-7);
    assert_eq!(run.stderr, "");
}

#[test]
fn observes_in_the_given_order_by_id_or_name() {
    let observe = "--observe=cleave,fructose 1,6-bisphosphate,cleave.k";
    let run = decay().run_with(&["simulate", "model.xml", "--time=2", "--steps=2", observe]);
    assert_eq!(run.success().lines().next(), Some("time,cleave,A,cleave.k"));
    assert_close(&run.column("cleave"), &exponential(4.0, 0.5), 1e-7);
    assert_eq!(run.column("cleave.k"), [0.5; 3]);
}

#[test]
fn converts_between_amounts_and_concentrations() {
    let run = decay()
        .run("simulate model.xml --time 2 --steps 2 --observe A,Water,cell --amounts A,cell");
    assert_close(&run.column("A"), &exponential(8.0, 0.5), 1e-7);
    assert_eq!(
        (run.column("Water"), run.column("cell")),
        (vec![55.0; 3], vec![2.0; 3])
    );

    let in_amounts =
        model_text("decay.xml").replace(r#"id="A""#, r#"id="A" hasOnlySubstanceUnits="true""#);
    let run = Folder::with_model(&in_amounts)
        .run("simulate model.xml --time 2 --steps 2 --concentrations A");
    assert_close(&run.column("A"), &exponential(4.0, 1.0), 1e-7);
}

#[test]
fn sets_values_first() {
    let run = decay().run("simulate model.xml --time 2 --steps 2 --set A=3 --set cleave.k=2");
    assert_close(&run.column("A"), &exponential(3.0, 2.0), 1e-7);
}

#[test]
fn a_parameter_without_a_value_is_refused_until_it_is_set() {
    let folder = Folder::with_model(&model_text("decay.xml").replace(r#" value="0.5""#, ""));
    folder.run("simulate model.xml --time 2").assert_refused(&[
        "model.xml",
        "`cleave.k` has no value",
        "--set",
    ]);
    let run = folder.run("simulate model.xml --time 2 --steps 2 --set cleave.k=1");
    assert_close(&run.column("A"), &exponential(4.0, 1.0), 1e-7);
}

#[test]
fn says_what_it_assumed() {
    let folder = Folder::with_model(&model_text("decay.xml").replace(r#" size="2""#, ""));
    let run = folder.run("simulate model.xml --time 2 --steps 2");
    assert_close(&run.column("A"), &exponential(8.0, 0.5), 1e-7);
    assert_eq!(
        run.stderr,
        "warning: model.xml: the file gives no size of `cell`; taking 1\n"
    );
}

#[test]
fn refuses_names_that_pick_out_no_single_element() {
    let folder = decay();
    folder
        .run("simulate model.xml --time 1 --observe water")
        .assert_refused(&["model.xml", "did you mean `Water`"]);
    folder
        .run("simulate model.xml --time 1 --set k=1")
        .assert_refused(&["did you mean `cleave.k`"]);
    folder
        .run("simulate model.xml --time 1 --observe sugar")
        .assert_refused(&["several", "B, Water"]);
    folder
        .run("simulate model.xml --time 1 --set cleave=1")
        .assert_refused(&["`cleave` is a reaction"]);
}

#[test]
fn refuses_settings_that_cannot_be_met() {
    let folder = decay();
    folder
        .run("simulate model.xml --time 1 --amounts A --concentrations A")
        .assert_refused(&["`A`", "both"]);
    folder
        .run("simulate model.xml --time 1 --steps 9000000000")
        .assert_refused(&["fewer steps"]);
}

#[test]
fn wrong_usage_has_status_two() {
    let folder = decay();
    for flags in [
        "--time -1",
        "--time inf",
        "--time 1 --steps 0",
        "--time 1 --set A",
        "--time 1 --set A=x",
        "--tme 1",
    ] {
        assert_eq!(
            folder.run(&format!("simulate model.xml {flags}")).status,
            Some(2),
            "{flags}"
        );
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = decay();
    let mut command = folder.command();
    command
        .args(["simulate", "model.xml", "--time=1", "--steps=50000"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 4])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}
