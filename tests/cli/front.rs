//! `--front`, and a size limit in place of the tolerance.

use std::time::Duration;

use phibar::{Control, Model, Task};
use serde_json::Value;

use crate::stored::copy_of;
use crate::support::browser::Page;
use crate::support::{Folder, peers};

/// Each intermediate lives about three times as long as the one before, and costs as much more to remove.
const CHAIN: &str = "
    A -> B; k * A
    B -> C; b * B
    C -> D; c * C
    D -> E; d * D
    E -> F; e * E
    F -> P; f * F
    A = 1, k = 0.5, b = 400, c = 120, d = 35, e = 10, f = 3";
const REDUCE: &str = "reduce model.xml --observe P --time 10";

fn reduce(folder: &Folder, flags: &str) -> Value {
    folder.run(&format!("{REDUCE} -o out {flags}")).success();
    folder.summary("out")
}

struct Row {
    error: f64,
    parameters: usize,
    odes: usize,
    file: String,
}

/// That of `out`, which must fall in size as it rises in error.
#[track_caller]
fn front(folder: &Folder) -> Vec<Row> {
    let rows = folder.rows("out/front.csv").into_iter().map(|row| Row {
        error: row["error"].parse().unwrap(),
        parameters: row["parameters"].parse().unwrap(),
        odes: row["odes"].parse().unwrap(),
        file: format!("out/{}", row["file"]),
    });
    let rows: Vec<Row> = rows.collect();
    for [a, b] in rows.array_windows() {
        assert!(a.error < b.error && a.parameters + a.odes > b.parameters + b.odes);
    }
    rows
}

#[test]
fn each_row_has_in_copasi_the_error_that_the_table_gives_it() {
    let folder = Folder::with_notation(CHAIN);
    reduce(&folder, "--front");
    assert!(
        folder
            .read("out/front.csv")
            .starts_with("error,parameters,odes,reactions,file\n")
    );
    let rows = front(&folder);
    let (first, last) = (&rows[0], rows.last().unwrap());
    assert!(rows.len() >= 4 && first.error <= 0.001 && (0.05..=0.5).contains(&last.error));

    let curve = |file: &str| {
        peers::simulate(&folder.path(file), 10.0, 1000)
            .curves
            .remove("P")
            .unwrap()
    };
    let original = curve("model.xml");
    for row in &rows {
        let gaps = original
            .iter()
            .zip(curve(&row.file))
            .skip(10)
            .map(|(a, b)| (a - b).abs());
        let error = gaps.fold(0.0, f64::max) / original[1000];
        assert!((error - row.error).abs() < 1e-5, "{}: {error}", row.file);
        assert_eq!(peers::validate(&folder.path(&row.file)), [""; 0]);
        assert!(folder.read(&row.file).contains("It passes the audit."));
    }
    let notes = folder.read(&last.file);
    assert!(notes.contains("is taken as quasi-steady") && !notes.contains("P within 5%"));
}

#[test]
fn the_result_is_the_same_with_a_front_and_on_any_number_of_threads() {
    for flags in ["", "--refit --runs 2", "--max-odes 1", "--fidelity curves"] {
        let folder = Folder::with_notation(CHAIN);
        reduce(&folder, flags);
        let plain = folder.read("out/reduced.xml");
        let files = |threads: usize| {
            reduce(&folder, &format!("{flags} --front --threads {threads}"));
            let models = front(&folder).into_iter().map(|row| row.file);
            let others = ["out/reduced.xml", "out/front.csv", "out/report.html"].map(String::from);
            Vec::from_iter(
                others
                    .into_iter()
                    .chain(models)
                    .map(|file| folder.read(&file)),
            )
        };
        let alone = files(1);
        assert!(alone[0] == plain && alone == files(3), "{flags}");
    }
}

#[test]
fn a_size_limit_gives_the_least_error_whatever_the_tolerance() {
    let folder = Folder::with_notation(CHAIN);
    reduce(&folder, "--front");
    for row in front(&folder) {
        for (flag, part, most) in [
            ("odes", "odes", row.odes),
            ("parameters", "parameters", row.parameters),
        ] {
            let summary = reduce(&folder, &format!("--max-{flag} {most}"));
            assert!(summary[part]["after"].as_u64().unwrap() <= most as u64);
            assert!(
                summary["error"].as_f64().unwrap() <= row.error + 1e-7,
                "{flag} {most}"
            );
            assert_eq!(summary["audit"]["holds"], true);
        }
    }
}

#[test]
fn a_model_of_a_chosen_size_states_its_own_error() {
    let folder = Folder::with_notation(CHAIN);
    let run = folder.run(&format!("{REDUCE} -o out --max-odes 1 --save-steps"));
    assert!(
        run.success()
            .contains("the least found with at most 1 ODE)")
    );
    assert_eq!(run.stderr, "");
    let summary = folder.summary("out");
    let error = summary["error"].as_f64().unwrap();
    assert!(error > 0.1 && summary["validity_tolerance"] == (100.0 * error).ceil() / 100.0);
    // The model is linear, so other amounts of A have the same error.
    assert_eq!(summary["validity"][0]["holds"], true);
    let claim = format!("P within {}%", (100.0 * error).ceil());
    for file in ["out/reduced.xml", "out/linked.xml"] {
        assert!(folder.read(file).contains(&claim), "{file}");
    }
    assert!(!folder.read("out/report.html").contains("of 5% allowed"));
    assert!(!folder.path("out/front.csv").exists());

    let summary = reduce(&folder, "--max-odes 100 --max-parameters 100");
    assert!(summary["error"].as_f64().unwrap() < 1e-6);
}

#[test]
fn a_size_that_nothing_has_is_refused_with_the_smallest_found() {
    let folder = Folder::with_notation(CHAIN);
    let run = folder.run(&format!("{REDUCE} -o out --max-odes 0 --keep A"));
    run.assert_refused(&[
        "at most 0 ODEs",
        "the smallest found has",
        "and 1 ODE, at an error of",
    ]);
    assert!(!folder.path("out").exists());
}

#[test]
fn a_fitness_without_an_error_has_no_front() {
    let folder = Folder::with_fixture("adaptive-sorting");
    for flags in ["--front", "--max-odes 3", "--max-parameters 3"] {
        let run = folder.run(&format!("reduce model.xml --task task.toml {flags}"));
        run.assert_refused(&[
            flags.split(' ').next().unwrap(),
            "needs a fitness that measures",
        ]);
    }
}

#[test]
fn every_row_passes_the_trials_by_its_own_error() {
    // Without the loss, B is off by 4% within the horizon, and by a fifth in the last of five.
    let folder = Folder::with_notation("A -> B; k * A\n B -> ; q * B\n A = 1, k = 1, q = 0.005");
    let odes = |flags: &str| {
        let reduce = "reduce model.xml --observe B --time 10 --moves delete,term -o out --front";
        folder.run(&format!("{reduce} {flags}")).success();
        Vec::from_iter(front(&folder).iter().map(|row| row.odes))
    };
    assert_eq!(odes("--fidelity curves"), [2, 1]);
    assert_eq!(odes(""), [2]);
    assert_eq!(odes("--tolerance 0.1"), [2, 1]);
}

#[test]
fn every_row_has_the_moves_that_were_asked_for_and_holds_for_the_population() {
    let folder = Folder::with_notation(CHAIN);
    reduce(&folder, "--front --first quasi-steady:E");
    let rows = front(&folder);
    assert!(
        rows.len() > 1
            && rows
                .iter()
                .all(|row| folder.read(&row.file).contains("<li>E is taken"))
    );

    // The last intermediate is slow in one of two, which no model without it can follow.
    folder.write("people.csv", "f\n3\n0.3\n");
    reduce(&folder, "--front --population people.csv");
    for row in front(&folder) {
        assert!(row.odes > 1 && folder.read(&row.file).contains("2 of 2 individuals"));
    }
}

#[test]
fn a_front_replaces_only_what_phibar_wrote() {
    let folder = Folder::with_notation(CHAIN);
    folder.write("task.toml", "front = true");
    reduce(&folder, "--task task.toml");
    let run = folder.run("reduce out/front/02.xml --front -o out");
    run.assert_refused(&["this file is the input"]);
    folder.write("out/front/01.xml", "edited");
    reduce(&folder, "--task task.toml --no-front");
    assert!(!folder.path("out/front.csv").exists() && !folder.path("out/front/02.xml").exists());
    assert_eq!(folder.read("out/set-aside-1/front/01.xml"), "edited");
}

#[test]
fn an_interruption_leaves_the_verified_part_of_the_front() {
    let folder = Folder::with_notation(CHAIN);
    let mut task = Task::default().observe(["P"]).time(10.0);
    task.front = true;
    let control = Control::new();
    control.interrupt();
    // The watch looks for an interruption only now and then.
    let control = control.on_progress(|_| std::thread::sleep(Duration::from_millis(100)));
    let model = Model::read(folder.path("model.xml")).unwrap();
    let reduction = model.reduce_with(&task, &control).unwrap();
    assert!(
        reduction
            .warnings()
            .iter()
            .any(|warning| warning.contains("before the front was done"))
    );
    assert!(reduction.front().iter().all(|model| model.error <= 0.05));
}

#[test]
fn the_report_plots_the_front_marks_its_knee_and_links_each_model() {
    let folder = Folder::with_notation(CHAIN);
    let summary = reduce(&folder, "--front");
    let mut page = Page::open(&folder.path("out/report.html"));
    let files = Vec::from_iter(
        folder
            .rows("out/front.csv")
            .into_iter()
            .map(|row| row["file"].clone()),
    );
    let links = page
        .evaluate("[...document.querySelectorAll('.front a')].map(a => a.getAttribute('href'))");
    assert_eq!(links, serde_json::json!(files));
    assert_eq!(page.texts(".front circle").len(), 3 * files.len());
    let knee = summary["front"]
        .as_array()
        .unwrap()
        .iter()
        .find(|row| row["knee"] == true);
    assert_eq!(
        page.texts(".knee a"),
        [knee.unwrap()["file"].as_str().unwrap()]
    );
    page.assert_fits(360);
    page.assert_quiet();
}

#[test]
fn a_stored_front_resumes_and_other_limits_redo_it() {
    let folder = copy_of("0.2.0/front");
    let batch = |flags: &str| {
        let run = folder.run(&format!("batch models --task task.toml -o results {flags}"));
        run.attempted().len()
    };
    assert_eq!(batch("--max-odes 1"), 0);
    folder.run("explain results/chain").success();
    assert_eq!(batch("--max-odes 2"), 1);
    assert_eq!(
        folder.cells("results", &["status", "odes_after"]),
        ["reduced 2"]
    );
    assert!(folder.rows("results/chain/front.csv").len() > 1);
    assert_eq!(batch("--max-odes 0 --keep A"), 1);
    assert_eq!(folder.cells("results", &["status"]), ["refused"]);
}
