//! What users stored with each release still opens. Each folder of `tests/stored` holds the input and the
//! output of [`BATCH`] under that release, and is never changed.

use std::path::Path;
use std::process::Command;

use crate::support::{Folder, repository};

pub const BATCH: &str = "batch models --task task.toml --settings settings.csv -o results";

pub fn copy_of(release: impl AsRef<Path>) -> Folder {
    let (stored, folder) = (repository("tests/stored").join(release), Folder::new());
    let copied = Command::new("cp")
        .arg("-R")
        .arg(stored.join("."))
        .arg(folder.path(""))
        .status();
    assert!(copied.unwrap().success());
    folder
}

fn releases() -> Vec<Folder> {
    let stored = std::fs::read_dir(repository("tests/stored"))
        .unwrap()
        .flatten();
    let copies: Vec<Folder> = stored.map(|release| copy_of(release.file_name())).collect();
    assert!(!copies.is_empty());
    copies
}

#[test]
fn a_stored_batch_resumes_with_nothing_to_redo() {
    for folder in releases() {
        let stored = folder.table("results");
        assert_eq!(folder.run(BATCH).attempted(), [""; 0]);
        let resumed = folder.table("results");
        assert_eq!(resumed.len(), stored.len());
        for (before, after) in stored.iter().zip(resumed) {
            before.iter().for_each(|(heading, cell)| {
                assert_eq!(after.get(heading), Some(cell), "{heading}")
            });
        }
    }
}

#[test]
fn a_batch_of_the_first_release_goes_on_with_curves() {
    let folder = copy_of("0.1.0");
    folder.write("models/later.xml", folder.read("models/chain.xml"));
    assert_eq!(folder.run(BATCH).attempted(), ["later.xml"]);
    assert_eq!(folder.cells("results", &["fidelity"]), ["curves"; 2]);
}

#[test]
fn a_stored_result_is_explained_and_merged() {
    for folder in releases() {
        assert!(
            folder
                .run("explain results/chain")
                .success()
                .contains("dB/dt")
        );
        folder.run("merge results -o merged").success();
        assert_eq!(
            folder.cells("merged", &["model", "status", "odes_after"]),
            ["chain.xml reduced 1"]
        );
    }
}

#[test]
fn a_stored_result_is_replaced_by_a_new_one() {
    for folder in releases() {
        folder
            .run("reduce models/chain.xml -o results/chain")
            .success();
        assert!(
            folder
                .read("results/chain/.phibar-files")
                .contains("linked.xml")
        );
    }
}

/// The digest is that which release 0.1.0 wrote for this command. Any other would redo the batch.
#[test]
fn a_batch_with_every_flag_of_the_first_release_keeps_its_digest() {
    let folder = Folder::new();
    for name in ["models/chain.xml", "task.toml", "settings.csv"] {
        let stored = repository("tests/stored/0.1.0").join(name);
        folder.write(name, std::fs::read(stored).unwrap());
    }
    let flags = "--set slow=0.6,fast=50 --observe B,X --time 9 --vary A=1,3 --vary slow=0.4 \
        --threads 1 --tolerance 8% --keep slow --refit --moves quasi-steady,delete \
        --first quasi-steady:X --factor 5 --runs 2 --seed 0 --time-limit 600 --save-steps \
        --jobs 1 --memory-limit 4000";
    folder.run(&format!("{BATCH} {flags}")).success();
    let shard = folder.json("results/.phibar-batch/shard-1-of-1.json");
    assert_eq!(shard["batch"], "235110c8b067f9ebdc1452d780439d9d");
}

#[test]
fn a_stored_choice_among_an_archive_s_models_holds() {
    let folder = copy_of("0.2.0/archives");
    let run = folder.run("batch both.omex -o results --time 5");
    assert_eq!(run.attempted(), [""; 0]);
    assert_eq!(
        folder.cells("results", &["folder"]),
        ["both/first", "both/second"]
    );
    let run = folder.run("reduce both.omex --task task.toml --time 5 -o results/both/second");
    assert!(run.success().contains("results in") && !run.stderr.contains("moved"));
    assert_eq!(
        folder.summary("results/both/second")["settings"]["model"],
        "second.xml"
    );
}

#[test]
fn a_stored_batch_of_problems_resumes_and_its_result_is_a_problem() {
    let folder = copy_of("0.2.0/problems");
    let run = folder.run("batch relay -o results --petab --max-loss 2.5");
    assert_eq!(run.attempted(), [""; 0]);
    let written = folder.run("fitness results/problem/petab/problem.yaml");
    let listed = &folder.table("results")[0]["fitness_after"];
    let [written, listed] =
        [written.success().trim(), listed].map(|text| text.parse::<f64>().unwrap());
    assert!((written - listed).abs() < 1e-3, "{written} and {listed}");
}
