//! What users stored with each release still opens. Each folder of `tests/stored` holds the input and the
//! output of [`BATCH`] under that release, and is never changed.

use std::process::Command;

use crate::support::{Folder, repository};

const BATCH: &str = "batch models --task task.toml --settings settings.csv -o results";

fn releases() -> Vec<Folder> {
    let copy = |release: std::fs::DirEntry| {
        let folder = Folder::new();
        assert!(
            Command::new("cp")
                .arg("-R")
                .arg(release.path().join("."))
                .arg(folder.path(""))
                .status()
                .unwrap()
                .success()
        );
        folder
    };
    let copies: Vec<Folder> = std::fs::read_dir(repository("tests/stored"))
        .unwrap()
        .flatten()
        .map(copy)
        .collect();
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
