//! What is written of a problem that has been changed as a reduction would.

use phibar_model::study::{Estimate, Scale};
use phibar_model::{Initial, Model, Study, Variable};

use crate::support::{Files, rule, set_rule, symbol};

/// The files, which can be read, and the warnings.
#[track_caller]
fn written(files: Files, change: impl FnOnce(&mut Model, &mut Study)) -> (Files, Vec<String>) {
    let problem = files.read();
    let (mut model, mut study) = (problem.model.clone(), problem.study.clone());
    change(&mut model, &mut study);
    let written = problem.write(&model, &study, None).unwrap();
    let files = Files(written.files);
    files.read();
    (files, written.warnings)
}

fn remove(model: &mut Model, study: &mut Study, id: &str) {
    let symbol = symbol(model, id);
    model.variables.remove(symbol);
    study.estimates.retain(|estimate| estimate.symbol != symbol);
}

#[test]
fn an_unchanged_problem_keeps_its_text() {
    for original in [Files::first(), Files::second()] {
        let (files, warnings) = written(original.clone(), |_, _| {});
        for (name, _) in original.0.iter().filter(|(name, _)| name.ends_with(".tsv")) {
            // What only an observable names has moved from the model into the table.
            assert_eq!(
                files.text(name).replace("unused|lin|||7|0||\n", ""),
                original.text(name)
            );
        }
        assert_eq!(files.read().version, original.read().version);
        assert_eq!(warnings, [""; 0]);
    }
}

#[test]
fn the_model_has_nothing_that_only_tables_use() {
    let problem = Files::first().read();
    let bare = problem.bare(&problem.model, &problem.study);
    let mut ids = Vec::from_iter(bare.variables.iter().map(|(_, variable)| &*variable.id));
    ids.sort_unstable();
    assert_eq!(ids, ["A", "B", "a0", "cell", "dose", "k", "total"]);
}

#[test]
fn placeholders_are_numbered_anew_with_their_overrides() {
    let (files, _) = written(Files::first(), |model, _| {
        set_rule(model, "b", "observableParameter2_b * A");
        set_rule(model, "noise_all", "sd");
    });
    assert!(files.text("observables.tsv").contains(
        "\nb|observableParameter1_b * A|noiseParameter1_b|log10|laplace\nall|total|sd||\n"
    ));
    assert!(
        files
            .text("measurements.tsv")
            .ends_with("0.7|s1|sd|one\nb||high|inf|0.9|s2|sd|two\nall||high|2|2.1|||two\n")
    );
}

#[test]
fn a_placeholder_that_only_the_noise_has_becomes_one_of_the_noise() {
    let (files, _) = written(Files::first(), |model, _| {
        set_rule(model, "b", "B");
        set_rule(model, "noise_b", "observableParameter2_b * b");
    });
    assert!(
        files
            .text("observables.tsv")
            .contains("\nb|B|noiseParameter1_b * B|")
    );
    assert!(files.text("measurements.tsv").contains("0.7||s1|one\n"));
}

#[test]
fn rows_follow_what_is_estimated_now() {
    let (files, warnings) = written(Files::first(), |model, study| {
        let merged = model
            .variables
            .add(Variable::parameter("k_merged", 1.0 / 3.0));
        let (k, s2) = (symbol(model, "k"), symbol(model, "s2"));
        model.map_formulas(|formula| formula.with(k, &merged.into()));
        study.measurements[1].overrides[0].1 = 0.0.into();
        remove(model, study, "k");
        remove(model, study, &model[s2].id.clone());
        study
            .estimates
            .retain(|estimate| &*model[estimate.symbol].id != "sd");
        study.estimates.push(Estimate {
            symbol: merged,
            lower: 1e-6,
            upper: 1e3,
            scale: Scale::Log10,
        });
        let s1 = symbol(model, "s1");
        model[s1].initial = Initial::Value(2.5);
    });
    let table = files.text("parameters.tsv");
    let rows = [
        "s1|log|0.1|10|2.5|1||",
        "offset|lin|||0.25|0||",
        "sd|log10|0.01|1|0.1|0||",
        "unused|lin|||7|0||",
        "k_merged|log10|1e-6|1000|0.3333333333333333|1||",
    ];
    assert_eq!(Vec::from_iter(table.lines().skip(1)), rows);
    assert!(files.text("measurements.tsv").contains("|offset;0|"));
    assert!(
        warnings[0].contains("priors") && warnings[0].ends_with(": k"),
        "{warnings:?}"
    );
}

#[test]
fn a_prior_goes_with_the_bounds() {
    let (files, _) = written(Files::first(), |_, study| study.estimates[0].upper = 20.0);
    assert!(
        files
            .text("parameters.tsv")
            .contains("\nk|log10|1E-3|20|0.50|1||\n")
    );
}

#[test]
fn what_names_something_gone_is_dropped() {
    let original = Files::first()
        .replace(
            "problem.yaml",
            "  condition",
            "  visualization_files: [plots.tsv]\n  condition",
        )
        .table(
            "plots",
            "plotId|xValues|yValues\np1|time|b\np2|dose|b\np3|time|spare",
        );
    let (files, warnings) = written(original, |model, study| {
        let dose = symbol(model, "dose");
        model.map_formulas(|formula| formula.with(dose, &1.0.into()));
        remove(model, study, "dose");
        remove(model, study, "unused");
    });
    assert_eq!(
        files.text("conditions.tsv"),
        "conditionId|conditionName|A\nrest|At rest|NaN\nhigh|High|offset\n"
    );
    assert_eq!(
        files.text("visualization.tsv"),
        "plotId|xValues|yValues\np1|time|b\n"
    );
    assert!(!files.text("observables.tsv").contains("spare"));
    assert!(
        warnings[0].ends_with(": spare") && warnings[1].ends_with("(2)"),
        "{warnings:?}"
    );
}

#[test]
fn a_period_outlives_its_conditions() {
    let (files, _) = written(Files::second(), |_, study| {
        study.conditions[0].changes.clear();
        study.conditions[1].changes.clear();
    });
    assert_eq!(
        files.text("experiments.tsv"),
        "experimentId|time|conditionId\npulse|-inf|\npulse|0|\npulse|5|wash\n"
    );
    assert_eq!(
        files.text("conditions.tsv"),
        "conditionId|targetId|targetValue\nwash|B|0\n"
    );
}

#[test]
fn what_petab_cannot_say_goes_through_the_model() {
    let (files, _) = written(Files::second(), |model, _| {
        model.variables.add(Variable::parameter("convert.K", 3.0));
        set_rule(model, "b", "scale * floor(B) / convert.K");
    });
    assert!(
        files
            .text("observables.tsv")
            .contains("\nb|scale * observed_term / convert_K|scale|width * b|width|")
    );
    assert!(
        files
            .text("parameters.tsv")
            .ends_with("\nconvert_K|||3|false\n")
    );
    let model = files.read().model;
    assert_eq!(rule(&model, symbol(&model, "observed_term")), "floor(B)");
}

#[test]
fn events_stand_for_pulses_only_where_time_never_starts_again() {
    let pulsed = Files::second()
        .model("r: A -> B; k * dose * A * piecewise(1, time > 1 && time < 2, 0)\nk = 1, dose = 1");
    let events = |files| written(files, |_, _| {}).0.read().model.events.len();
    assert_eq!(events(pulsed.clone()), 0);
    assert!(events(pulsed.replace("measurements.tsv", "pulse", "")) > 0);
}
