//! `phibar batch --petab`

use crate::support::Folder;

#[test]
fn without_the_flag_problems_are_only_mentioned() {
    let folder = Folder::new();
    folder.add_problems("in");
    let run = folder.run("batch in -o out --time 5 --fidelity curves");
    run.success();
    assert!(
        run.stderr
            .contains("problem.yaml: this is a PEtab problem, as are 1 more; without --petab"),
        "{}",
        run.stderr
    );
    assert_eq!(folder.cells("out", &["model"]), ["model.xml"]);
}

#[test]
fn a_folder_without_problems_is_refused() {
    let folder = Folder::with_models(&["in/a.xml"]);
    folder.write("in/config.yaml", "format_version: 1");
    folder
        .run("batch in -o out --petab")
        .assert_refused(&["found no PEtab problem"]);
}

#[test]
fn each_problem_has_a_row_and_is_redone_when_a_table_changes() {
    let folder = Folder::new();
    folder.add_problems("in");
    folder.replace_in("in/v2/conditions.tsv", "dose", "dosis");
    let batch = || {
        folder.run("batch in -o out --petab").success();
        folder.table("out")
    };
    let first = batch();
    let rows = [
        "v1/problem.yaml reduced v1/problem",
        "v2/problem.yaml refused  invalid problem",
    ];
    assert_eq!(
        folder.cells("out", &["model", "status", "folder", "cause"]),
        rows
    );
    assert!(first[1]["message"].contains("conditions.tsv: row 2, column `targetId`"));
    let written = folder.run("fitness out/v1/problem/petab/problem.yaml");
    let [written, listed] = [written.success().trim(), &first[0]["fitness_after"]]
        .map(|text| text.parse::<f64>().unwrap());
    assert!((written - listed).abs() < 1e-3, "{written} and {listed}");

    folder.replace_in("in/v2/conditions.tsv", "dosis", "dose");
    let second = batch();
    assert_eq!(
        (&second[0], second[1]["status"].as_str()),
        (&first[0], "reduced")
    );
}
