//! What COPASI and libRoadRunner get wrong in a model as its author wrote it.

use phibar_expr::Node;
use phibar_model::Kind;

use crate::support::{Folder, Run, assert_close, peers};

fn reduce(folder: &Folder, flags: &str) -> Run {
    let run = folder.run(&format!("reduce model.xml --moves exact -o out {flags}"));
    run.success();
    run
}

/// Asserts that `x` ends at `expected` in COPASI and in phibar, at no cost in size and with no warning.
#[track_caller]
fn assert_runs_right(folder: &Folder, time: f64, expected: f64) {
    let run = reduce(folder, &format!("--observe x --time {time}"));
    assert!(!run.stderr.contains("COPASI"), "{}", run.stderr);
    let summary = folder.json("out/summary.json");
    for size in ["parameters", "odes"] {
        assert!(
            summary[size]["after"].as_u64() <= summary[size]["before"].as_u64(),
            "{summary}"
        );
    }
    for file in ["out/reduced.xml", "out/linked.xml"] {
        assert_eq!(peers::validate(&folder.path(file)), [""; 0]);
        let copasi = peers::simulate(&folder.path(file), time, 4);
        assert_eq!(copasi.errors, [""; 0]);
        let own = folder.run(&format!(
            "simulate {file} --observe x --time {time} --steps 4"
        ));
        assert_close(
            &[copasi.curves["x"][4], own.column("x")[4]],
            &[expected; 2],
            1e-5,
        );
    }
}

#[test]
fn copasi_meets_a_pulse() {
    let folder = Folder::with_notation(
        "-> x; piecewise(dose, time > from && time < until, 0) \n dose = 8, from = 61, until = 61.25",
    );
    assert_eq!(
        peers::simulate(&folder.path("model.xml"), 90.0, 4).curves["x"][4],
        0.0
    );
    assert_runs_right(&folder, 90.0, 2.0);
}

#[test]
fn copasi_meets_a_pulse_of_two_steps_and_one_that_is_on_from_the_start() {
    let steps = "x' = up - down \n up := piecewise(1, time >= 40, 0) \n down := piecewise(0, time < 40.5, 1) \n x = 0";
    assert_runs_right(&Folder::with_notation(steps), 90.0, 0.5);
    let early = "x' = u \n u := piecewise(3, time < 0.5 || (time > 70 && time < 71), 0) \n x = u";
    assert_runs_right(&Folder::with_notation(early), 90.0, 3.0 + 4.5);
}

#[test]
fn copasi_meets_every_pulse_of_a_train() {
    for phase in [
        "time - floor(time / 7) * 7",
        "rem(time, 7)",
        "time + 7 - 7 * ceiling(time / 7)",
    ] {
        let train =
            format!("x' = piecewise(1, 0 < phase && phase < 0.25, 0) \n phase := {phase} \n x = 0");
        assert_runs_right(&Folder::with_notation(&train), 90.0, 13.0 * 0.25);
    }
}

#[test]
fn copasi_meets_a_pulse_that_a_clock_times() {
    for is_on in [
        "clock > 64 && clock < 64.5",
        "clock - 64 * floor(clock / 64) < 0.5",
    ] {
        let model = format!("x' = piecewise(4, {is_on}, 0) \n clock' = 1 \n x = 0, clock = 3");
        assert_runs_right(&Folder::with_notation(&model), 90.0, 2.0);
    }
}

#[test]
fn copasi_meets_a_pulse_that_only_a_condition_opens() {
    let folder = Folder::with_notation(
        "x' = piecewise(8, time > 61 && time < 61 + width, 0) \n x = 0, width = 0",
    );
    reduce(&folder, "--observe x --time 90 --vary width=0.25");
    assert!(folder.read("out/reduced.xml").contains("<event"));
    assert_close(&[end_in_first_condition(&folder)], &[2.0], 1e-5);
}

/// Of `x`, in COPASI.
fn end_in_first_condition(folder: &Folder) -> f64 {
    peers::open_condition(&folder.path("out/reduced.omex"), 1).curves["x"][1000]
}

#[test]
fn a_single_step_gets_no_event() {
    let folder = Folder::with_notation("x' = piecewise(1, time > 80, 0) \n x = 0");
    assert_runs_right(&folder, 90.0, 10.0);
    assert!(!folder.read("out/reduced.xml").contains("<event"));
}

#[test]
fn an_input_that_no_event_can_mark_gets_a_warning() {
    for (model, flags) in [
        ("x' = exp(-(time - 5)^2) \n x = 0", ""),
        ("x' = piecewise(1, sin(time) > 0.9, 0) \n x = 0", ""),
        (
            "x' = exp(-(clock - 5)^2) \n clock' = 1 \n x = 0, clock = 0",
            "",
        ),
        (
            "x' = piecewise(1, time > onset + 1 && time < onset + 1.1, 0) \n at time > 4: onset = time \n x = 0, onset = 99",
            "",
        ),
        ("x' = -x \n at rem(time, 2) > 1: x = x + 1 \n x = 0", ""),
        (
            "x' = u - x \n u := piecewise(1, time > 1 && time < 2, 0) \n at time > 2: x = x + u \n x = 0",
            "",
        ),
        (
            "r: -> x; piecewise(1, time > r.from && time < 6, 0) \n r.from = 5",
            "--vary r.from=4,5",
        ),
    ] {
        let run = reduce(
            &Folder::with_notation(model),
            &format!("--observe x --time 10 {flags}"),
        );
        assert!(
            run.stderr.contains("may step over a pulse") && run.stderr.contains("reduced.omex"),
            "{model}: {}",
            run.stderr
        );
    }
}

#[test]
fn copasi_runs_past_the_end_of_a_species_under_a_root() {
    let folder =
        Folder::with_notation("fuel -> x; k * fuel^order \n fuel = 2, k = 0.7, order = 0.4");
    assert_runs_right(&folder, 20.0, 2.0);
}

#[test]
fn copasi_runs_past_the_end_of_a_species_that_only_a_condition_exhausts() {
    let folder = Folder::with_notation(
        "-> fuel; supply \n fuel -> x; 0.7 * fuel^0.4 \n fuel = 2, x = 0, supply = 1",
    );
    reduce(&folder, "--observe x --time 20 --vary supply=0");
    assert_close(&[end_in_first_condition(&folder)], &[2.0], 1e-5);
}

#[test]
fn a_power_of_what_never_runs_out_stays_as_it_was() {
    let folder = Folder::with_notation("-> x; v \n x -> ; sqrt(x) \n x = 1, v = 3");
    assert_runs_right(&folder, 200.0, 9.0);
    assert!(!folder.read("out/reduced.xml").contains("<max/>"));
}

/// `x` has a rate rule, in a compartment that grows.
fn growing(more: &str, is_amount: bool) -> Folder {
    let text = format!("$x -> y; x * y \n x' = 2 - x \n cell' = 0.3 * cell \n x = 5 \n {more}");
    let mut model: phibar_model::Model = text.parse().unwrap();
    let x = model.variables.find("x").unwrap();
    if let Kind::Species(species) = &mut model[x].kind {
        species.is_amount = is_amount;
    }
    Folder::with_model(&phibar_sbml::write(&model, None))
}

#[test]
fn copasi_does_not_dilute_what_a_rate_rule_gives() {
    for is_amount in [false, true] {
        assert_runs_right(&growing("", is_amount), 3.0, 2.0 + 3.0 * f64::exp(-3.0));
    }
    assert_runs_right(
        &growing("at time > 2: x = 3", false),
        3.0,
        2.0 + f64::exp(-1.0),
    );
}

#[test]
fn a_rate_rule_that_has_to_stay_gets_a_warning() {
    for (more, flags) in [("", "--vary x=4,5"), ("at time > 2: cell = cell / 2", "")] {
        let run = reduce(
            &growing(more, false),
            &format!("--observe x --time 3 {flags}"),
        );
        assert!(run.stderr.contains("COPASI dilutes `x`"), "{}", run.stderr);
    }
}

/// That is the form which libRoadRunner cannot compile.
#[test]
fn no_branch_of_a_kinetic_law_needs_a_rule() {
    let folder = Folder::with_notation(
        "-> y; piecewise(room, time > 1, 0) \n -> x; room \n room := (9 - y) / (a + b * y + c * y^2) \n a = 2, b = 3, c = 0.5",
    );
    reduce(&folder, "--observe x,y --time 5");
    let model = phibar_sbml::read_str(&folder.read("out/reduced.xml"))
        .unwrap()
        .model;
    assert!(model.variables.find("room").is_some());
    for reaction in &model.reactions {
        reaction
            .rate
            .walk(&mut |part| assert!(!matches!(part.node(), Node::If(_))));
    }
    let [before, after] = ["model.xml", "out/reduced.xml"]
        .map(|file| folder.run(&format!("simulate {file} --time 5")).column("x"));
    assert_close(&after, &before, 1e-7);
}
