//! Populations, regimens, rest and dose responses in `batch`, and in the commands that read its results.

use crate::stored::copy_of;
use crate::support::Folder;

#[test]
fn the_content_of_a_table_counts_and_its_place_does_not() {
    let folder = Folder::with_models(&["models/a.xml", "models/b.xml"]);
    folder.write("study/task.toml", "time = 2\npopulation = 'people.csv'");
    folder.write("study/people.csv", "A\n1\n2\n");
    let batch = |flags: &str| {
        let run = folder.run(&format!("batch models {flags}"));
        run.attempted().len()
    };
    assert_eq!(batch("--task study/task.toml -o out"), 2);
    assert_eq!(folder.cells("out", &["population_share"]), ["1"; 2]);
    std::fs::rename(folder.path("study"), folder.path("moved")).unwrap();
    assert_eq!(batch("--task moved/task.toml -o out"), 0);
    folder.write("moved/people.csv", "A\n1\n2\n3\n");
    assert_eq!(batch("--task moved/task.toml -o out"), 2);
    assert_eq!(folder.summary("out/a")["population"]["tested"], 3);

    folder.write("copy.csv", folder.read("moved/people.csv"));
    batch("--population moved/people.csv --shard 1/2 -o one");
    batch("--population copy.csv --shard 2/2 -o two");
    folder.run("merge one two -o all").success();
    folder.write("copy.csv", "A\n4\n");
    batch("--population copy.csv --shard 2/2 -o two");
    folder
        .run("merge one two -o all")
        .assert_refused(&["other models or settings"]);
}

#[test]
fn a_missing_table_stops_the_batch_and_an_unfit_one_costs_a_row() {
    let folder = Folder::with_models(&["models/a.xml"]);
    let batch = "batch models --population people.csv -o out";
    folder
        .run(batch)
        .assert_refused(&["people.csv: cannot read"]);
    folder.write("people.csv", "Z\n1\n");
    folder.run(batch).success();
    let row = &folder.cells("out", &["status", "message"])[0];
    assert!(
        row.starts_with("refused people.csv: row 1, column 1"),
        "{row}"
    );
}

#[test]
fn the_flags_of_experiments_reach_the_workers() {
    let folder = copy_of("0.2.0/experiments");
    folder
        .run("batch models --rest --spread k=0.2,u=0.1 --share 0.8 --vary u=3 --time 5 -o out")
        .success();
    let settings = &folder.summary("out/turnover")["settings"];
    assert!(settings["rest"] == true && settings["share"] == 0.8 && settings["spread"]["u"] == 0.1);
}

#[test]
fn stored_experiments_open_in_every_command() {
    let folder = copy_of("0.2.0/experiments");
    for name in ["dosing", "response"] {
        let task = format!("--task {name}.toml");
        let run = folder.run(&format!("batch models {task} -o {name}"));
        assert_eq!(run.attempted(), [""; 0]);
        assert_eq!(
            folder.cells(name, &["status", "population_share"]),
            ["reduced 1"]
        );
        for model in [
            format!("{name}/turnover"),
            format!("models/turnover.xml {task}"),
        ] {
            let run = folder.run(&format!("explain {model}"));
            assert_eq!(run.success().contains("without a dose"), name == "dosing");
        }
        let reduced = format!("{name}/turnover/reduced.xml");
        let run = folder.run(&format!(
            "fitness {reduced} --against models/turnover.xml {task}"
        ));
        let score: f64 = run.success().trim().parse().unwrap();
        assert!((0.95..=1.0).contains(&score), "{score}");
        let run = folder.run(&format!("map models/turnover.xml {task}"));
        assert!(run.success().lines().count() > 8);
    }
    let run = folder.run("compare dosing/turnover response/turnover");
    assert!(run.success().contains("response/turnover"));
}
