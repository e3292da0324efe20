//! `reduce` on PEtab problems.

use crate::support::browser::Page;
use crate::support::peers::{lint_problem, validate};
use crate::support::{Folder, assert_close};

fn log_likelihood(folder: &Folder, problem: &str) -> f64 {
    let run = folder.run(&format!("fitness {problem}"));
    run.success().trim().parse().unwrap()
}

#[test]
fn either_version_becomes_the_problem_that_made_the_data() {
    for version in ["v1", "v2"] {
        let folder = Folder::with_problems();
        let run = folder.run(&format!("reduce {version}/problem.yaml -o out"));
        assert!(run.success().contains("holds for these experiments alone"));
        let summary = folder.json("out/summary.json");
        let definitions =
            serde_json::json!({ "k_activation": "k_cat * enzyme", "k_synthesis": "V_max / K_m" });
        assert_eq!(summary["definitions"], definitions);
        assert!(!folder.read("out/reduced.xml").contains(r#"id="Z"#));

        let data = &summary["data"];
        let estimates = data["estimates"].as_array().unwrap();
        let value = |id: &str| {
            estimates.iter().find(|each| each["id"] == id).unwrap()["value"]
                .as_f64()
                .unwrap()
        };
        let truth = [
            ("k_activation", 0.4),
            ("k_off", 0.5),
            ("k_synthesis", 2.0),
            ("k_decay", 0.2),
        ];
        assert_close(
            &truth.map(|(id, wanted)| value(id) / wanted),
            &[1.0; 4],
            0.05,
        );
        assert!(
            estimates.len() == 8 && estimates.iter().all(|each| each["verdict"] == "determined")
        );

        let written = log_likelihood(&folder, "out/petab/problem.yaml");
        let number = |name: &str, side: &str| data[name][side].as_f64().unwrap();
        assert_close(
            &[number("log_likelihood", "after"), number("aic", "after")],
            &[written, 16.0 - 2.0 * written],
            1e-5,
        );
        assert!(written >= number("log_likelihood", "before") - 1.92);
        assert_eq!(
            lint_problem(&folder.path("out/petab/problem.yaml")),
            [""; 0]
        );
        assert_eq!(validate(&folder.path("out/reduced.xml")), [""; 0]);
    }
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads() {
    let folder = Folder::with_problems();
    for threads in [1, 3] {
        folder
            .run(&format!(
                "reduce v1/problem.yaml -o {threads} --threads {threads}"
            ))
            .success();
    }
    for name in [
        "petab/parameters.tsv",
        "petab/model.xml",
        "steps.csv",
        "summary.json",
        "report.html",
    ] {
        assert_eq!(
            folder.read(&format!("1/{name}")),
            folder.read(&format!("3/{name}")),
            "{name}"
        );
    }
}

#[test]
fn a_smaller_loss_and_what_is_kept_leave_more() {
    let folder = Folder::with_problems();
    folder
        .run("reduce v1/problem.yaml -o strict --max-loss 0.02")
        .success();
    let summary = folder.json("strict/summary.json");
    let [before, after] =
        ["before", "after"].map(|side| summary["fitness"][side].as_f64().unwrap());
    assert!(after >= before - 0.02);
    assert!(folder.read("strict/petab/parameters.tsv").contains("K_m\t"));

    folder
        .run("reduce v1/problem.yaml -o kept --keep enzyme,Z")
        .success();
    let model = folder.read("kept/reduced.xml");
    assert!(model.contains(r#"id="enzyme""#) && model.contains(r#"id="Z""#));
}

#[test]
fn nominal_values_that_are_far_from_a_fit_are_fitted_and_named() {
    let folder = Folder::with_problems();
    let run = folder.run("reduce v1/problem.yaml -o out --set k_decay=2 --set k_off=3");
    run.success();
    assert!(
        run.stderr
            .contains("the nominal values were far from a fit"),
        "{}",
        run.stderr
    );
    assert!(log_likelihood(&folder, "out/petab/problem.yaml") > 76.0);
}

#[test]
fn settings_for_curves_are_refused_and_the_input_is_never_replaced() {
    let folder = Folder::with_problems();
    let run = folder.run("reduce v1/problem.yaml --tolerance 0.1");
    run.assert_refused(&["v1/problem.yaml", "`tolerance`", "max-loss"]);
    folder.run("reduce v1/problem.yaml -o out").success();
    let run = folder.run("reduce out/petab/problem.yaml -o out");
    run.assert_refused(&["this file is the input"]);

    let run = folder.run("reduce model.xml --time 5 --max-loss 3 -o plain");
    run.success();
    assert!(run.stderr.contains("`max-loss` has no effect"));
}

#[test]
fn the_report_has_each_observable_with_both_fits_and_the_verdicts() {
    let folder = Folder::with_problems();
    folder.run("reduce v2/problem.yaml -o out").success();
    let mut page = Page::open(&folder.path("out/report.html"));
    assert!(page.texts(".verdict")[0].contains("these experiments alone"));
    let plots = page.texts(".fit figure svg").join("\n");
    for word in [
        "active",
        "output",
        "washout",
        "original",
        "reduced",
        "Residuals",
    ] {
        assert!(plots.contains(word), "{word}");
    }
    let verdicts = page.texts(".estimates tbody td:last-child");
    assert_eq!(
        Vec::from_iter(verdicts.iter().map(|text| text.trim())),
        ["yes"; 8]
    );
    page.assert_fits(390);
    page.assert_quiet();

    let rows = folder.rows("out/residuals.csv");
    assert_eq!(
        rows.len(),
        folder.read("v2/measurements.tsv").lines().count() - 1
    );
    for row in rows {
        let number = |heading: &str| row[heading].parse::<f64>().unwrap();
        let residual = (number("measurement") - number("reduced")) / number("reduced_noise");
        assert_close(&[number("reduced_residual")], &[residual], 1e-6);
    }
}

#[test]
fn a_task_may_name_the_data_fitness_and_a_result_is_explained() {
    let folder = Folder::with_problems();
    folder.write("task.toml", "max-loss = 3\n[fitness]\nkind = 'data'");
    folder
        .run("reduce v1/problem.yaml --task task.toml -o out")
        .success();
    assert_eq!(folder.json("out/summary.json")["settings"]["max_loss"], 3.0);
    assert!(folder.run("explain out").success().contains("k_synthesis"));
    let run = folder.run("reduce model.xml --task task.toml");
    run.assert_refused(&["task.toml: line 3", "PEtab problem"]);
}

#[test]
fn an_estimate_that_takes_over_from_a_fixed_value_is_named() {
    let folder = Folder::with_notation(
        "-> A; 1 \n A -> ; death * A \n A -> 2 A; growth * A \n death = 0.3, growth = 0.2",
    );
    let measurement = |time: u32| {
        format!(
            "y\tall\t{time}\t{}\n",
            10.0 * (1.0 - (-0.1 * f64::from(time)).exp())
        )
    };
    let measurements = String::from_iter((1..30).map(measurement));
    folder.write(
        "m.tsv",
        format!("observableId\tsimulationConditionId\ttime\tmeasurement\n{measurements}"),
    );
    folder.write(
        "o.tsv",
        "observableId\tobservableFormula\tnoiseFormula\ny\tA\t0.1\n",
    );
    folder.write("c.tsv", "conditionId\nall\n");
    let columns = "parameterId\tparameterScale\tlowerBound\tupperBound\tnominalValue\testimate";
    folder.write(
        "p.tsv",
        format!("{columns}\ndeath\tlog10\t0.001\t10\t0.3\t1\n"),
    );
    let files = "sbml_files: [model.xml], condition_files: [c.tsv], observable_files: [o.tsv], measurement_files: [m.tsv]";
    folder.write(
        "problem.yaml",
        format!("format_version: 1\nparameter_file: p.tsv\nproblems: [{{{files}}}]"),
    );
    let run = folder.run("reduce problem.yaml");
    run.success();
    assert!(
        run.stderr.contains("death from 0.3 to 0.1"),
        "{}",
        run.stderr
    );
}
