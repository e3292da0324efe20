//! What the tables come to mean.

use phibar_model::Initial;
use phibar_model::study::{Distribution, Scale};
use phibar_petab::Problem;

use crate::support::{Files, rule, settings, symbol};

fn periods(problem: &Problem) -> Vec<Vec<(f64, Vec<usize>)>> {
    let experiments = problem.study.experiments.iter();
    experiments
        .map(|each| {
            each.periods
                .iter()
                .map(|period| (period.start, period.conditions.clone()))
                .collect()
        })
        .collect()
}

#[test]
fn version_1_has_bounds_on_the_linear_scale() {
    let Problem {
        model,
        study,
        priors,
        ..
    } = Files::first().read();
    let estimates = study
        .estimates
        .iter()
        .map(|each| (&*model[each.symbol].id, each.lower, each.scale));
    let expected = [
        ("k", 1e-3, Scale::Log10),
        ("s1", 0.1, Scale::Log),
        ("s2", 0.0, Scale::Linear),
        ("sd", 0.01, Scale::Log10),
    ];
    assert_eq!(Vec::from_iter(estimates), expected);
    assert_eq!(model[symbol(&model, "k")].initial, Initial::Value(0.5));
    assert_eq!(
        model[symbol(&model, "offset")].initial,
        Initial::Value(0.25)
    );
    assert_eq!(priors, ["k"]);
}

#[test]
fn a_pre_equilibration_is_a_period_and_nan_is_no_change() {
    let problem = Files::first().read();
    let rested = vec![(f64::NEG_INFINITY, vec![0]), (0.0, vec![1])];
    assert_eq!(periods(&problem), [rested, vec![(0.0, vec![1])]]);
    let changes = problem
        .study
        .conditions
        .iter()
        .map(|each| settings(&problem.model, &each.changes));
    assert_eq!(Vec::from_iter(changes), ["dose=0", "dose=4 A=offset"]);
    assert_eq!(problem.study.measurements[1].time, f64::INFINITY);
    assert!(problem.study.reinitialises);
}

#[test]
fn only_a_placeholder_that_varies_or_is_a_number_stays_one() {
    let Problem { model, study, .. } = Files::first().read();
    let [b, all] = &study.observables[..] else {
        panic!("only two are measured")
    };
    assert_eq!(rule(&model, b.value), "offset + observableParameter2_b * B");
    assert_eq!(rule(&model, b.noise), "sd");
    assert_eq!(
        (b.scale, b.distribution),
        (Scale::Log10, Distribution::Laplace)
    );
    assert_eq!(
        (all.scale, all.distribution),
        (Scale::Linear, Distribution::Normal)
    );
    let overrides = study
        .measurements
        .iter()
        .map(|each| settings(&model, &each.overrides));
    assert_eq!(
        Vec::from_iter(overrides),
        [
            "observableParameter2_b=s1",
            "observableParameter2_b=s2",
            "noiseParameter1_all=0.3"
        ]
    );
}

#[test]
fn version_2_has_periods_in_any_order() {
    let problem = Files::second().read();
    let pulse = vec![
        (f64::NEG_INFINITY, vec![0]),
        (0.0, vec![]),
        (5.0, vec![1, 2]),
    ];
    assert_eq!(periods(&problem), [pulse, vec![(0.0, vec![])]]);
    let Problem { model, study, .. } = problem;
    assert_eq!(
        Vec::from_iter(study.estimates.iter().map(|each| each.scale)),
        [Scale::Log10, Scale::Linear]
    );
    assert_eq!(rule(&model, study.observables[0].noise), "sd * b");
    assert_eq!(study.observables[0].scale, Scale::Log);
    assert!(!study.reinitialises);
}

#[test]
fn a_nominal_value_replaces_an_initial_assignment() {
    let model = Files::second()
        .model("r: A -> B; k * dose * A\nk = 2 * dose, dose = 1")
        .read()
        .model;
    assert_eq!(model[symbol(&model, "k")].initial, Initial::Value(0.5));
}

#[test]
fn a_missing_nominal_value_is_the_models_or_the_middle() {
    let files = Files::first()
        .replace("parameters.tsv", "0.50", "")
        .replace("parameters.tsv", "10|2|", "1000||");
    let Problem {
        model, warnings, ..
    } = files.read();
    let values = model.initial_values().unwrap();
    assert_eq!(values[symbol(&model, "k")], 1.0);
    assert!((values[symbol(&model, "s1")] - 10.0).abs() < 1e-12);
    assert!(warnings[0].ends_with("k, s1"), "{warnings:?}");
}

#[test]
fn the_files_of_one_kind_are_joined() {
    let files = Files::second()
        .replace(
            "problem.yaml",
            "[measurements.tsv]",
            "[measurements.tsv, more.tsv]",
        )
        .table(
            "more",
            "time|noiseParameters|observableParameters|measurement|observableId\n3|sd|s1|4|b",
        );
    let measurements = files.read().study.measurements;
    assert_eq!(
        (
            measurements.len(),
            measurements[2].time,
            measurements[2].value
        ),
        (3, 3.0, 4.0)
    );
    let error = files
        .replace("more.tsv", "|4|", "|x|")
        .try_read()
        .unwrap_err();
    assert!(
        error
            .to_string()
            .starts_with("more.tsv: row 2, column `measurement`"),
        "{error}"
    );
}

#[test]
fn a_mapping_gives_a_variable_its_petab_id() {
    let problem = Files::second()
        .replace("problem.yaml", "id: small", "mapping_files: [mapping.tsv]")
        .table(
            "mapping",
            "petabEntityId|modelEntityId|name\nrate|k|\npulse||A pulse",
        )
        .replace("parameters.tsv", "k|", "rate|")
        .read();
    let model = &problem.model;
    assert_eq!(model.infix(&model.reactions[0].rate), "rate * dose * A");
    assert_eq!(problem.study.estimates[0].symbol, symbol(model, "rate"));
}

#[test]
fn an_observable_may_have_the_id_of_a_species_and_name_a_reaction() {
    let Problem { model, study, .. } = Files::first()
        .table(
            "observables",
            "observableId|observableFormula|noiseFormula\nA|2 * A + convert|A / 10",
        )
        .table(
            "measurements",
            "observableId|simulationConditionId|time|measurement\nA|high|0|1",
        )
        .read();
    let values = model.initial_values().unwrap();
    assert_eq!(
        (
            values[study.observables[0].value],
            values[study.observables[0].noise]
        ),
        (5.0, 0.5)
    );
}

#[test]
fn what_may_be_a_misspelt_id_gets_a_warning() {
    assert_eq!(Files::second().read().warnings, [""; 0]);
    let files = Files::second()
        .replace("parameters.tsv", "k|", "K|")
        .replace("experiments.tsv", "pulse|5|wash", "Pulse|5|");
    let warnings = files.read().warnings;
    let ids = warnings
        .iter()
        .filter_map(|warning| warning.rsplit(": ").next());
    assert_eq!(Vec::from_iter(ids), ["K", "wash", "Pulse"]);
}
