//! Each trial stops a reduction that matches the curves and misleads, and the audit names it.

use serde_json::Value;

use crate::support::Folder;

/// The output saturates long before the receptor runs out. With the free form held constant, the
/// bound form grows without end.
const RECEPTOR: &str = "
    bind: R -> B; k * R
    -> Y; V * B / (K + B)
    Y -> ; d * Y
    R = 1, k = 1, V = 1, K = 0.002, d = 1";
/// The slow loss does not show within a horizon of 10, and has taken a fifth by 50.
const SLOW_LOSS: &str = "A -> B; k * A\n slow: B -> ; q * B\n A = 1, k = 1, q = 0.005";
/// Growth and death cancel, at these values alone.
const BALANCED: &str =
    "-> X; s\n X -> ; X\n -> X; (a - b) * X^2 / (1 + X^2)\n s = 1, a = 4, b = 3.99";

fn reduce(model: &str, flags: &str) -> (Folder, Value) {
    let folder = Folder::with_notation(model);
    folder
        .run(&format!("reduce model.xml -o out {flags}"))
        .success();
    let summary = folder.json("out/summary.json");
    (folder, summary)
}

/// Under `curves` the result fails `trial`, and by default a larger one passes. Gives the failure.
#[track_caller]
fn assert_stopped_by(trial: &str, model: &str, flags: &str) -> Value {
    let (_, curves) = reduce(model, &format!("{flags} --fidelity curves"));
    assert_eq!(curves["audit"]["holds"], false);
    assert_eq!(
        curves["audit"][trial]["holds"], false,
        "{}",
        curves["audit"]
    );
    let (_, mechanism) = reduce(model, flags);
    assert_eq!(mechanism["settings"]["fidelity"], "mechanism");
    assert_eq!(mechanism["audit"]["holds"], true);
    assert_eq!(mechanism["audit"][trial]["holds"], true);
    let size = |summary: &Value| {
        ["parameters", "odes"].map(|part| summary[part]["after"].as_u64().unwrap())
    };
    assert!(size(&curves).iter().sum::<u64>() < size(&mechanism).iter().sum());
    curves["audit"][trial].clone()
}

#[test]
fn a_conserved_species_does_not_become_a_source() {
    let failure = assert_stopped_by(
        "survivors",
        RECEPTOR,
        "--observe Y --time 5 --moves constant --keep K",
    );
    // Unchecked, B reaches 5 where the original has 1 − exp(−5).
    let exact = (5.0 - (1.0 - (-5f64).exp())) / (1.0 - (-5f64).exp());
    assert_eq!(failure["id"], "B");
    assert!((failure["worst"].as_f64().unwrap() / exact - 1.0).abs() < 1e-4);
}

#[test]
fn a_loss_that_only_shows_later_stays() {
    let failure = assert_stopped_by(
        "afterwards",
        SLOW_LOSS,
        "--observe B --time 10 --moves term,delete,quasi-steady",
    );
    assert_eq!(failure["id"], "B");
}

#[test]
fn fluxes_that_cancel_by_chance_stay() {
    let failure = assert_stopped_by("nearby", BALANCED, "--observe X --time 5 --moves delete");
    assert!(failure["share"].as_f64().unwrap() < 0.5);
}

#[test]
fn refitted_values_hold_too() {
    let folder = Folder::with_fixture("egf-signalling");
    let reduce = |flags: &str| {
        folder
            .run(&format!(
                "reduce model.xml --observe pERK --time 30 -o out {flags}"
            ))
            .success();
        folder.json("out/summary.json")
    };
    let (plain, refitted) = (reduce(""), reduce("--refit"));
    assert_eq!(refitted["audit"]["holds"], true);
    assert!(refitted["parameters"]["after"].as_u64() < plain["parameters"]["after"].as_u64());
}

#[test]
fn the_verdict_stands_wherever_the_result_does() {
    let folder = Folder::with_notation(SLOW_LOSS);
    let flags = "--observe B --time 10 --fidelity curves";
    let run = folder.run(&format!("reduce model.xml -o out {flags}"));
    let warning = "Do not use it after time 10: from time 40 to 50, B is off by";
    assert!(run.success().lines().nth(1).unwrap().contains(warning));
    for file in ["reduced.xml", "linked.xml", "summary.json", "report.html"] {
        assert!(
            folder.read(&format!("out/{file}")).contains(warning),
            "{file}"
        );
    }
    folder
        .run(&format!("batch model.xml -o all {flags}"))
        .success();
    assert_eq!(
        folder.cells("all", &["fidelity", "audit"]),
        ["curves afterwards"]
    );
}

#[test]
fn a_move_that_the_user_asks_for_is_taken_with_a_warning() {
    let (folder, summary) = reduce(SLOW_LOSS, "--observe B --time 10 --first delete:slow");
    assert!(!folder.read("out/reduced.xml").contains("id=\"slow\""));
    assert_eq!(summary["audit"]["afterwards"]["holds"], false);
    assert!(
        summary["warnings"]
            .to_string()
            .contains("--first fail the trial `afterwards`")
    );
}

#[test]
fn the_audit_never_takes_back_a_move_that_the_user_asked_for() {
    // About two draws in three hold, so the search and the audit often disagree.
    let marginal = BALANCED.replace("a = 4, b = 3.99", "a = 0.72, b = 0.719");
    for seed in 0..8 {
        let (_, summary) = reduce(
            &marginal,
            &format!("--observe X --time 5 --first delete:r3 --seed {seed}"),
        );
        assert_eq!(summary["reactions"]["after"], 2);
        let is_warned_of = summary["warnings"]
            .to_string()
            .contains("--first fail the trial `nearby`");
        assert_eq!(summary["audit"]["nearby"]["holds"], !is_warned_of);
    }
}

#[test]
fn the_verdict_names_what_the_draws_leave_alone() {
    let acid = "A -> ; (k + big * 10^(-pH)) * A\n A = 1, k = 1, big = 1e4, pH = 7";
    let (_, summary) = reduce(acid, "--time 5");
    assert!(
        summary["audit"]["verdict"]
            .as_str()
            .unwrap()
            .ends_with("exponents and thresholds: pH.")
    );
}

#[test]
fn a_trial_that_the_original_cannot_take_is_left_out_with_a_warning() {
    // It becomes infinite near time 1.
    let explosive = "-> X; k * X^2\n X -> ; q * X\n X = 1, k = 1, q = 1e-4";
    let (_, summary) = reduce(explosive, "--observe X --time 0.3");
    assert_eq!(summary["status"], "reduced");
    assert_eq!(summary["audit"]["afterwards"], Value::Null);
    assert!(
        summary["audit"]["verdict"]
            .as_str()
            .unwrap()
            .contains("It was not tested after time 0.3.")
    );
    assert!(
        summary["warnings"]
            .to_string()
            .contains("`afterwards` is left out")
    );
}

#[test]
fn a_species_held_in_a_growing_compartment_keeps_its_definition() {
    // Its concentration is written as a rule on a new parameter, which draws must reach too.
    let growing =
        "cell' = 0.0001\n E -> ; cell * q * E\n -> P; cell * k * E^3\n E = 2, q = 1e-4, k = 1";
    let (folder, summary) = reduce(
        growing,
        "--observe E,P --tolerance 0.2 --time 2 --moves constant --keep cell",
    );
    assert!(folder.read("out/reduced.xml").contains("E_level"));
    assert_eq!(summary["definitions"]["E_level"], "E");
    assert_eq!(summary["audit"]["nearby"]["share"], 1.0);
}

#[test]
fn a_phenotype_has_no_audit() {
    let folder = Folder::with_fixture("adaptive-sorting");
    folder
        .run("batch model.xml --task task.toml -o out")
        .success();
    assert_eq!(folder.cells("out", &["message"]), [""]);
    let summary = folder.json("out/model/summary.json");
    assert_eq!(
        (&summary["audit"], &summary["settings"]["fidelity"]),
        (&Value::Null, &Value::Null)
    );
}

#[test]
fn nothing_hides_between_two_samples() {
    let bolus =
        "-> X; s * time\n X -> ; k * X\n s = 10, k = 900, D = 40\n at time > 20.013: X = X + D";
    let (folder, _) = reduce(bolus, "--observe X --time 100 --fidelity curves");
    assert!(folder.read("out/reduced.xml").contains("<event"));

    // The samples are one period apart.
    let rhythm =
        "x' = k * (g * time + a * sin(pi * time)^2 - x)\n x = 0, k = 500, g = 0.001, a = 2";
    let (folder, _) = reduce(
        rhythm,
        "--observe x --time 1000 --fidelity curves --moves term,limit",
    );
    assert!(folder.read("out/reduced.xml").contains("<sin/>"));
}

#[test]
fn a_batch_folder_keeps_its_fidelity_unless_another_is_asked_for() {
    let folder = Folder::new();
    let sbml = phibar_sbml::write(&SLOW_LOSS.parse().unwrap(), None);
    let batch = |flags: &str| {
        folder.run(&format!(
            "batch models -o out --observe B --time 10 {flags}"
        ))
    };
    let audits = || folder.cells("out", &["fidelity", "audit"]);
    folder.write("models/a.xml", &sbml);
    batch("--fidelity curves").success();
    folder.write("models/b.xml", &sbml);
    assert_eq!(batch("").attempted(), ["b.xml"]);
    assert_eq!(audits(), ["curves afterwards"; 2]);
    assert_eq!(batch("--fidelity mechanism").attempted().len(), 2);
    assert_eq!(batch("").attempted(), [""; 0]);
    assert_eq!(audits(), ["mechanism holds"; 2]);
}

#[test]
fn shards_of_both_fidelities_merge() {
    let folder = Folder::new();
    for name in ["a", "b"] {
        folder.write(
            &format!("models/{name}.xml"),
            phibar_sbml::write(&SLOW_LOSS.parse().unwrap(), None),
        );
    }
    folder
        .run("batch models -o one --shard 1/2 --time 10 --fidelity curves")
        .success();
    folder
        .run("batch models -o two --shard 2/2 --time 10")
        .success();
    folder.run("merge one two -o both").success();
    assert_eq!(folder.cells("both", &["fidelity"]), ["curves", "mechanism"]);
}
