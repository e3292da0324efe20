//! `phibar explain` and `phibar compare`

use serde_json::json;

use crate::support::Folder;

#[test]
fn adaptive_sorting_is_explained_from_the_last_step_that_had_the_dose() {
    let folder = Folder::with_fixture("adaptive-sorting");
    folder
        .run("reduce model.xml --task task.toml -o out")
        .success();
    let explanation = folder.run("explain out --json").json();
    assert_eq!(explanation["mechanism"], "production-feedforward");
    assert_eq!(
        explanation["modules"],
        json!({ "adaptation": ["C0", "C1", "K"], "sensing": ["C1"] })
    );
    let mut exponents = explanation["exponents"].as_object().unwrap().clone();
    assert_eq!(
        [exponents.remove("tau"), exponents.remove("L")],
        [Some(json!(1.0)), Some(json!(0.0))]
    );
    assert_eq!(
        exponents.into_values().collect::<Vec<_>>(),
        [json!(1.0)],
        "only λ is left"
    );
    assert!(
        folder
            .run("explain out")
            .success()
            .contains("in the original's terms: C1 = ")
    );
    // Without its folder, the reduced model cannot tell.
    assert!(
        folder
            .run("explain out/reduced.xml --task task.toml --json")
            .json()["mechanism"]
            .is_null()
    );
}

#[test]
fn proofreading_without_feedback_has_no_mechanism() {
    let explanation = Folder::with_fixture("shp1")
        .run("explain model.xml --task task.toml --set S_off=0 --json")
        .json();
    assert_eq!(explanation["mechanism"], "none");
    assert_eq!(explanation["exponents"].get("L"), Some(&json!(null)));
}

#[test]
fn reductions_are_grouped_by_mechanism_and_one_folder_stands_for_its_runs() {
    let feedback = Folder::with_fixture("negative-feedback");
    let sorting = Folder::with_fixture("adaptive-sorting");
    feedback
        .run("reduce model.xml --task task.toml -o out")
        .success();
    sorting
        .run("reduce model.xml --task task.toml --runs 2 -o out")
        .success();
    let both = sorting
        .run_with(&[
            "compare",
            "--json",
            feedback.path("out").to_str().unwrap(),
            "out",
        ])
        .json();
    let mechanisms: Vec<_> = both["groups"]
        .as_array()
        .unwrap()
        .iter()
        .map(|group| &group["mechanism"])
        .collect();
    assert_eq!(mechanisms, ["production-feedforward", "integral-feedback"]);
    assert_eq!(both["shared"]["species"], json!([]));

    let runs = sorting.run("compare out --json").json();
    assert_eq!(runs["groups"][0]["reductions"].as_array().unwrap().len(), 2);
    assert_eq!(runs["shared"]["species"], json!(["C1"]));
    assert!(
        sorting
            .run("compare out")
            .success()
            .contains("feedforward > production-feedforward")
    );
}

#[test]
fn a_folder_that_is_no_reduction_is_refused() {
    let folder = Folder::new();
    folder.write("other/summary.json", "{}");
    folder
        .run("explain other")
        .assert_refused(&["summary.json", "phibar reduce"]);
    folder
        .run("compare missing")
        .assert_refused(&["missing", "phibar reduce"]);
}
