//! `phibar batch` when things go wrong: with a worker, with the disk, or with the batch itself.

use std::fs;
use std::process::Command;
use std::time::Instant;

use crate::support::batch::{decay, signal, slow_model, wait_for, wait_until_gone};
use crate::support::{Folder, Run};

/// With so many runs the slow model outlasts any test, while a small one is soon done.
const ENDLESS: &str = "batch in -o out --jobs 2 --threads 1 --runs 200";

fn with_endless_model() -> Folder {
    let folder = Folder::with_models(&["in/small.xml"]);
    folder.write("in/slow.xml", slow_model());
    folder
}

#[test]
fn killed_at_random_moments_it_ends_as_if_undisturbed() {
    let folder = Folder::new();
    (1..=24)
        .for_each(|rate| drop(folder.write(&format!("in/{}/m{rate}.xml", rate % 3), decay(rate))));
    folder.write("in/broken.xml", "<sbml");
    let started = Instant::now();
    folder.run("batch in -o calm --save-steps").success();
    let duration = started.elapsed();

    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..12 {
        let batch = folder.start("batch in -o rough --save-steps");
        std::thread::sleep(duration.mul_f64(random.f64() / 6.0));
        signal(
            ["KILL", "KILL", "INT", "TERM"][random.usize(..4)],
            batch.id(),
        );
        let run = batch.finish();
        assert_ne!(run.status, Some(1), "{}", run.stderr);
    }
    folder.run("batch in -o rough --save-steps").success();
    assert_eq!(folder.results("rough"), folder.results("calm"));
}

#[test]
fn only_what_changed_or_is_missing_is_redone() {
    let folder = Folder::with_models(&["in/a.xml", "in/b.xml", "in/c.xml"]);
    folder.write("in/refused.xml", "");
    folder.write("task.toml", "time = 4");
    folder.write("own.csv", "model,time\na.xml,2");
    let redone = |flags: &str| {
        let run = folder.run(&format!(
            "batch in -o out --task task.toml --settings own.csv {flags}"
        ));
        let mut models = run.attempted();
        models.sort();
        models.join(" ")
    };
    let all = "a.xml b.xml c.xml refused.xml";
    assert_eq!(redone(""), all);
    let table = folder.table("out");
    assert_eq!(redone("--jobs 1 --threads 3 --memory-limit 9000"), "");
    assert_eq!(folder.table("out"), table);

    folder.write("in/b.xml", decay(7));
    assert_eq!(redone(""), "b.xml");
    folder.write("own.csv", "model,time\na.xml,3");
    assert_eq!(redone(""), "a.xml");
    fs::remove_file(folder.path("out/a/reduced.xml")).unwrap();
    folder.run("reduce in/c.xml -o out/c --time 99").success();
    assert_eq!(redone(""), "a.xml c.xml");
    folder.write("task.toml", "time = 5");
    assert_eq!(redone(""), all);
    assert_eq!(redone("--tolerance 0.1"), all);
}

#[test]
fn an_earlier_result_is_not_left_looking_current() {
    let folder = Folder::with_models(&["in/breaks.xml", "in/moves.xml"]);
    folder.run("batch in -o out --strict").success();
    folder.write("out/breaks/notes.txt", "mine");
    folder.write("out/breaks/.phibar-unfinished-abc", "half");
    folder.write("in/breaks.xml", "<sbml");
    folder.write("in/moves.sbml", decay(5));
    folder.run("batch in -o out").success();
    assert_eq!(
        folder.results("out/breaks").into_keys().collect::<Vec<_>>(),
        ["notes.txt"]
    );
    assert_eq!(
        folder.cells("out", &["folder"]),
        ["", "moves.sbml", "moves.xml"]
    );
    assert!(!folder.path("out/moves").exists());
}

#[test]
fn a_worker_that_dies_costs_one_row_and_is_tried_again() {
    let folder = with_endless_model();
    for (name, cause) in [("KILL", "killed"), ("ABRT", "crash")] {
        let batch = folder.start(ENDLESS);
        signal(name, batch.worker("slow.xml"));
        batch.finish().success();
        assert_eq!(
            folder.cells("out", &["model", "cause"]),
            [&format!("slow.xml {cause}"), "small.xml"]
        );
        let row = &folder.table("out")[0];
        assert!(
            row["status"] == "failed" && row["message"].contains(name),
            "{row:?}"
        );
    }
}

#[test]
fn a_worker_that_hangs_is_a_timeout() {
    let folder = with_endless_model();
    let batch = folder.start(&format!("{ENDLESS} --time-limit 3"));
    let worker = batch.worker("slow.xml");
    signal("STOP", worker);
    batch.finish().success();
    assert_eq!(
        folder.cells("out", &["status", "cause"])[0],
        "timeout out of time"
    );
    wait_until_gone(worker);
}

#[test]
fn the_memory_limit_counts_what_is_used_and_costs_one_row() {
    let folder = Folder::with_models(&["in/small.xml"]);
    let bulk = format!(
        "<annotation>{}</annotation><listOfCompartments>",
        "<a b='c'/>".repeat(1_500_000)
    );
    folder.write(
        "in/huge.xml",
        decay(1)
            .replace("<listOfCompartments>", &bulk)
            .replace("<ci>k</ci>", "<ci>none</ci>"),
    );
    assert_eq!(
        folder
            .run("batch in -o out --memory-limit 80")
            .attempted()
            .len(),
        2
    );
    assert_eq!(
        folder.cells("out", &["model", "cause"]),
        ["huge.xml memory limit", "small.xml"]
    );
    assert_eq!(
        folder.run("batch in -o out --memory-limit 80").attempted(),
        [""; 0]
    );
    assert_eq!(
        folder.run("batch in -o out --memory-limit 70").attempted(),
        ["huge.xml"]
    );
}

#[test]
fn no_worker_outlives_a_killed_batch_and_the_lock_goes_with_them() {
    let folder = with_endless_model();
    let batch = folder.start(ENDLESS);
    let worker = batch.worker("slow.xml");
    for other in ["", "--shard 1/2"] {
        folder
            .run(&format!("batch in/small.xml -o out {other}"))
            .assert_refused(&["out: another phibar batch"]);
    }
    signal("KILL", batch.id());
    wait_until_gone(worker);
    folder.run("batch in/small.xml -o out --strict").success();
}

#[test]
fn ctrl_c_keeps_what_is_finished_and_nothing_else() {
    let folder = with_endless_model();
    let batch = folder.start(ENDLESS);
    let worker = batch.worker("slow.xml");
    let records = || {
        fs::read_dir(folder.path("out/.phibar-batch/models"))
            .ok()?
            .next()
    };
    wait_for("the small model", records).unwrap();
    signal("INT", batch.id());
    let run = batch.finish();
    assert!(
        run.status == Some(130) && run.stderr.contains("1 of 2 models done"),
        "{run:?}"
    );
    wait_until_gone(worker);
    assert!(!folder.path("out/slow").exists() && !folder.path("out/batch.csv").exists());

    let batch = folder.start(ENDLESS);
    signal("KILL", batch.worker("slow.xml"));
    assert_eq!(batch.finish().attempted(), ["slow.xml"]);
}

#[test]
fn after_writes_have_failed_the_same_command_completes_it() {
    let folder = Folder::with_models(&["in/a.xml", "in/b.xml"]);
    folder.run("batch in -o calm").success();
    // Under these limits on the size of a file, first nothing fits, then records do but results do not.
    for blocks in [0, 1] {
        let script = format!("ulimit -f {blocks} && exec \"$0\" batch in -o full");
        let mut limited = Command::new("sh");
        limited
            .args(["-c", &script, env!("CARGO_BIN_EXE_phibar")])
            .current_dir(folder.path(""));
        Run::from(limited.output().unwrap()).assert_refused(&["cannot write here", "free space"]);
        assert!(!folder.path("full/a").exists() && !folder.path("full/batch.csv").exists());
    }
    assert_eq!(folder.run("batch in -o full").attempted().len(), 2);
    assert_eq!(folder.results("full"), folder.results("calm"));
}

#[test]
fn a_damaged_record_is_redone_and_a_later_format_is_refused() {
    let folder = Folder::with_models(&["in/a.xml"]);
    folder.run("batch in -o out").success();
    let record = fs::read_dir(folder.path("out/.phibar-batch/models"))
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .path();
    fs::write(record, "{\"phibar\"").unwrap();
    assert_eq!(folder.run("batch in -o out").attempted(), ["a.xml"]);
    folder.write("out/.phibar-batch/format", "2\n");
    folder
        .run("batch in -o out")
        .assert_refused(&["format 2", "upgrade"]);
}

#[test]
fn turning_a_switch_off_redoes_a_model_only_if_it_was_on() {
    let folder = Folder::with_models(&["in/a.xml"]);
    let redone = |flags: &str| {
        let run = folder.run(&format!("batch in -o out --task task.toml {flags}"));
        let refits = folder.summary("out/a")["settings"]["refit"] == true;
        (run.attempted().len(), refits)
    };
    folder.write("task.toml", "refit = true");
    assert_eq!(redone(""), (1, true));
    assert_eq!(redone("--no-refit"), (1, false));
    assert_eq!(redone("--no-refit --no-save-steps"), (0, false));
    assert_eq!(redone(""), (1, true));
}
