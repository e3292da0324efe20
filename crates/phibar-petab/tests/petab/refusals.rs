//! Each fault names its file, its place and its cause.

use crate::support::Files;

/// Each case has a file, a text in it, what replaces that, and how the message goes on after the file.
#[track_caller]
fn assert_refused(files: &Files, cases: &[[&str; 4]]) {
    for [name, old, new, message] in cases {
        let result = files.clone().replace(name, old, new).try_read();
        let error = result
            .err()
            .map(|error| error.to_string())
            .unwrap_or_default();
        assert!(
            error.starts_with(&format!("{name}: {message}")),
            "{new}: {error}"
        );
    }
}

#[test]
fn faults_of_version_1() {
    let (parameters, conditions) = ("parameters.tsv", "conditions.tsv");
    let (observables, measurements) = ("observables.tsv", "measurements.tsv");
    #[rustfmt::skip]
    assert_refused(&Files::first(), &[
        [parameters, "1E-3|10", "-3|1", "row 2, column `lowerBound`: `-3` cannot stand here; give a positive bound"],
        [parameters, "1E-3|10", "11|10", "row 2, column `lowerBound`: the lower bound is above"],
        [parameters, "s2|", "s1|", "row 4, column `parameterId`: `s1` is given twice"],
        [parameters, "s2|", "B|", "row 4, column `parameterId`: `B` is no parameter"],
        [parameters, "s2|", "total|", "row 4, column `parameterId`: a rule of the model decides `total`"],
        [parameters, "0.25|0", "|0", "row 5, column `nominalValue`: the cell is empty"],
        [parameters, "0.25|0", "0.25|", "row 5, column `estimate`: the cell is empty"],
        [parameters, "|estimate", "|fit", "row 1, column `estimate`: the table has no column"],
        [conditions, "dose", "Dose", "row 1, column `Dose`: `Dose` is not in the model"],
        [conditions, "dose", "k", "row 1, column `k`: `k` is in the parameter table"],
        [conditions, "dose", "A", "row 1, column `A`: two columns"],
        [conditions, "4.0", "2*k", "row 3, column `dose`: `2*k` cannot stand here"],
        [observables, "Parameter2", "Parameter3", "row 2, column `observableFormula`: the placeholder `observableParameter2_b`"],
        [observables, "|total|", "|totl|", "row 3, column `observableFormula`: at character 1 of the formula: `totl`"],
        [observables, "|total|", "|b|", "row 3, column `observableFormula`: `b` is another observable"],
        [observables, "laplace", "cauchy", "row 2, column `noiseDistribution`: `cauchy`"],
        [observables, "observableTr", "ObservableTr", "row 1, column `ObservableTransformation`: headings are case-sensitive"],
        [measurements, "offset;s2", "s2", "row 3, column `observableParameters`: the number of values is 1, and `b` needs 2"],
        [measurements, "offset;s2", "offset;s3", "row 3, column `observableParameters`: `s3` is not in the parameter table"],
        [measurements, "b|rest", "b|nap", "row 2, column `preequilibrationConditionId`: `nap` is not in the condition table"],
        [measurements, "0.7", "0", "row 2, column `measurement`: `0` cannot stand here; give a positive number"],
        [measurements, "2.1", "NaN", "row 4, column `measurement`: `NaN`"],
        [measurements, "|2|", "|-2|", "row 4, column `time`: the experiment starts only at 0"],
        ["problem.yaml", "[model.xml]", "[a.xml, b.xml]", "phibar does not support several models"],
        ["problem.yaml", "version: 1", "version: 3", "phibar does not support `format_version: 3`"],
        ["problem.yaml", "version: 1", "version: 2", "`problems` belongs to version 1"],
        ["problem.yaml", "condition_files", "conditions", "cannot read this as the YAML file of a PEtab problem"],
        ["problem.yaml", "[model.xml]", "['https://example.org/m.xml']", "`https://example.org/m.xml` is an address"],
    ]);
}

#[test]
fn faults_of_version_2() {
    let extension = "extensions: {sciml: {version: 1.0.0, required: true}}";
    #[rustfmt::skip]
    assert_refused(&Files::second(), &[
        ["experiments.tsv", "5|wash", "5|bolus", "row 5, column `conditionId`: another condition sets `A`"],
        ["experiments.tsv", "-inf|high", "-inf|bolus", "row 3, column `conditionId`: `A` changes with time"],
        ["experiments.tsv", "pulse|0", "pulse|inf", "row 4, column `time`: `inf`"],
        ["conditions.tsv", "wash|B", "bolus|A", "row 4, column `targetId`: `A` is given twice"],
        ["conditions.tsv", "wash|B", "wash|total", "row 4, column `targetId`: a rule of the model"],
        ["observables.tsv", "|scale|", "|k|", "row 2, column `observablePlaceholders`: `k` cannot stand here"],
        ["observables.tsv", "noiseDistribution", "observableTransformation", "row 1, column `observableTransformation`: this column belongs"],
        ["measurements.tsv", "pulse", "step", "row 2, column `experimentId`: `step` is not in the experiment table"],
        ["problem.yaml", "sbml", "pysb", "phibar does not support models in the language `pysb`"],
        ["problem.yaml", "id: small", extension, "phibar does not support the extension `sciml`"],
    ]);
    let optional = Files::second().replace(
        "problem.yaml",
        "id: small",
        &extension.replace("true", "false"),
    );
    assert!(optional.read().warnings[0].contains("`sciml` is ignored"));
}

#[test]
fn a_delayed_event_cannot_cross_periods() {
    let mut model: phibar_model::Model =
        "r: A -> B; k * dose * A\nk = 1, dose = 1\nat time > 1: A = 1"
            .parse()
            .unwrap();
    model.events[0].delay = Some(2.0.into());
    let files = Files::second().with("model.xml", phibar_sbml::write(&model, None));
    let error = files.try_read().unwrap_err().to_string();
    assert!(
        error.contains("row 2, column `experimentId`: phibar does not support events with a delay"),
        "{error}"
    );
    assert_eq!(
        files
            .replace("measurements.tsv", "pulse", "")
            .read()
            .study
            .experiments
            .len(),
        1
    );
}

#[test]
fn a_parameter_of_the_conditions_alone_is_set_wherever_it_is_needed() {
    let files = Files::first()
        .replace("observables.tsv", "|total|", "|total * gain|")
        .table("conditions", "conditionId|gain\nrest|\nhigh|3");
    assert_eq!(files.read().study.conditions[1].changes.len(), 1);
    let error = files
        .replace("measurements.tsv", "all||high", "all||rest")
        .try_read()
        .unwrap_err();
    assert!(
        error
            .to_string()
            .contains("row 4, column `simulationConditionId`: `gain` has no value"),
        "{error}"
    );
}

#[test]
fn aliases_cannot_blow_up_the_yaml() {
    let levels =
        (1..30).map(|level| format!("a{level}: &a{level} [*a{0}, *a{0}, *a{0}]\n", level - 1));
    let yaml = "a0: &a0 [x]\n".to_owned() + &levels.collect::<String>() + "format_version: 1\n";
    assert!(
        Files::first()
            .with("problem.yaml", yaml)
            .try_read()
            .is_err()
    );
}
