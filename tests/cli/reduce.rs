//! `phibar reduce`: what it writes, what it says, and what it leaves alone.

use std::collections::BTreeMap;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::{Folder, model_text, peers};

const ERK: &str = "reduce model.xml --observe pERK --time 30";

fn signalling() -> Folder {
    Folder::with_fixture("egf-signalling")
}

/// The error as the manual defines it, for one curve.
fn error(reference: &[f64], other: &[f64]) -> f64 {
    let range = reference.iter().copied().fold(f64::MIN, f64::max)
        - reference.iter().copied().fold(f64::MAX, f64::min);
    reference
        .iter()
        .zip(other)
        .skip(10)
        .map(|(a, b)| (a - b).abs() / range)
        .fold(0.0, f64::max)
}

#[test]
fn the_reduced_file_is_valid_and_follows_the_original_in_copasi() {
    let folder = signalling();
    folder.run(ERK).success();
    let reduced = folder.path("model-reduced/reduced.xml");
    let summary = folder.json("model-reduced/summary.json");
    assert_eq!(peers::validate(&reduced), Vec::<String>::new());

    let [full, small] =
        [folder.path("model.xml"), reduced].map(|file| peers::simulate(&file, 30.0, 1000));
    assert_eq!(small.errors, Vec::<String>::new());
    let error = error(&full.curves["pERK"], &small.curves["pERK"]);
    assert!(
        error <= 0.05 && (error - summary["error"].as_f64().unwrap()).abs() < 1e-3,
        "{error}"
    );
    for (part, before, at_most) in [("parameters", 37, 18), ("odes", 12, 8)] {
        assert_eq!(summary[part]["before"], before);
        assert!(
            summary[part]["after"].as_u64().unwrap() <= at_most,
            "{summary}"
        );
    }
    let opened = peers::open_archive(&folder.path("model-reduced/reduced.omex"));
    assert_eq!(
        (opened.plotted.len(), opened.curves["time"].last()),
        (1, Some(&30.0))
    );
}

#[test]
fn the_summary_and_the_steps_agree_with_the_file() {
    let folder = signalling();
    let said = folder
        .run("reduce model.xml -o out --save-steps")
        .success()
        .to_owned();
    let summary = folder.json("out/summary.json");
    let steps = folder.rows("out/steps.csv");
    let last = steps.last().unwrap();
    for part in ["parameters", "odes", "reactions"] {
        assert_eq!(last[part], summary[part]["after"].to_string());
    }
    assert!(
        steps
            .windows(2)
            .all(|pair| pair[0]["fitness_after"] == pair[1]["fitness_before"])
    );
    assert_eq!(
        (&summary["format"], &summary["stopped"]),
        (&json!(1), &json!("no-move-left"))
    );
    assert_eq!(summary["settings"]["observe"].as_array().unwrap().len(), 20);

    let time = summary["settings"]["time"].as_f64().unwrap();
    assert!(said.contains(&format!("horizon     {time}")), "{said}");
    let score: f64 = folder
        .run(&format!(
            "fitness out/reduced.xml --against model.xml --time {time}"
        ))
        .success()
        .trim()
        .parse()
        .unwrap();
    assert!((score - summary["fitness"]["after"].as_f64().unwrap()).abs() < 1e-5);
    assert_eq!(
        folder.read(&format!("out/steps/{:03}.xml", steps.len())),
        folder.read("out/reduced.xml")
    );
}

#[test]
fn the_result_does_not_depend_on_the_threads() {
    let folder = signalling();
    for threads in [1, 2, 3] {
        folder
            .run(&format!("{ERK} --refit --threads {threads} -o {threads}"))
            .success();
    }
    for file in ["reduced.xml", "steps.csv", "summary.json", "reduced.omex"] {
        let [one, two, three] = [1, 2, 3]
            .map(|threads| std::fs::read(folder.path(&format!("{threads}/{file}"))).unwrap());
        assert!(one == two && one == three, "{file}");
    }
    let refitted = &folder.json("1/summary.json")["refitted"];
    assert!(
        refitted
            .as_object()
            .unwrap()
            .values()
            .any(|change| change["before"] != change["after"])
    );
}

#[test]
fn a_varied_input_still_works_in_the_reduced_file() {
    let folder = signalling();
    folder
        .run(&format!(
            "{ERK} --vary EGF=2,200 --keep k_feedback,recovery -o out"
        ))
        .success();
    for dose in [2, 200] {
        let curve = |file| {
            folder
                .run(&format!(
                    "simulate {file} --time 30 --observe pERK --set EGF={dose}"
                ))
                .column("pERK")
        };
        assert!(error(&curve("model.xml"), &curve("out/reduced.xml")) <= 0.05);
    }
    folder
        .run("simulate out/reduced.xml --time 1 --observe k_feedback,recovery")
        .success();

    let trials = folder.json("out/summary.json")["validity"]
        .as_array()
        .unwrap()
        .clone();
    let unseen: Vec<f64> = trials
        .iter()
        .filter(|trial| trial["id"] == "EGF")
        .map(|trial| trial["value"].as_f64().unwrap())
        .collect();
    assert!(
        unseen.first() < Some(&2.0) && unseen.last() > Some(&200.0) && !unseen.contains(&20.0),
        "{unseen:?}"
    );
}

#[test]
fn the_reported_limits_of_validity_are_true() {
    let folder = signalling();
    folder.run(&format!("{ERK} --keep EGF -o out")).success();
    let trials = folder.json("out/summary.json")["validity"]
        .as_array()
        .unwrap()
        .clone();
    let of_dose: Vec<&Value> = trials.iter().filter(|trial| trial["id"] == "EGF").collect();
    assert!(!of_dose.is_empty() && trials.iter().any(|trial| trial["holds"] == false));
    for trial in of_dose {
        let curve = |file| {
            folder
                .run(&format!(
                    "simulate {file} --time 30 --observe pERK --set EGF={}",
                    trial["value"]
                ))
                .column("pERK")
        };
        assert!(
            (error(&curve("model.xml"), &curve("out/reduced.xml"))
                - trial["error"].as_f64().unwrap())
            .abs()
                < 2e-3
        );
    }
}

#[test]
fn several_runs_are_all_kept_and_the_smallest_is_written() {
    let folder = signalling();
    folder
        .run(&format!("{ERK} --runs 3 --seed 5 -o out"))
        .success();
    let runs = folder.rows("out/runs.csv");
    assert_eq!(
        runs.iter()
            .map(|run| run["seed"].as_str())
            .collect::<Vec<_>>(),
        ["5", "6", "7"]
    );
    let size = |run: &BTreeMap<String, String>| {
        run["parameters"].parse::<u32>().unwrap() + run["odes"].parse::<u32>().unwrap()
    };
    let best = runs.iter().find(|run| run["best"] == "yes").unwrap();
    assert!(runs.iter().all(|run| size(best) <= size(run)));
    assert_eq!(
        folder.read(&format!("out/{}/reduced.xml", best["folder"])),
        folder.read("out/reduced.xml")
    );

    // A later reduction replaces all of this one, and nothing else.
    folder.write("out/notes.txt", "mine");
    folder.run(&format!("{ERK} -o out")).success();
    assert!(!folder.path("out/runs").exists() && !folder.path("out/runs.csv").exists());
    assert_eq!(folder.read("out/notes.txt"), "mine");
}

#[test]
fn a_time_limit_gives_a_verified_model() {
    let folder = signalling();
    assert!(
        folder
            .run(&format!("{ERK} --runs 100000 --time-limit 0.3 -o out"))
            .success()
            .contains("time limit")
    );
    let summary = folder.json("out/summary.json");
    assert!(summary["stopped"] == "time-limit" && summary["error"].as_f64().unwrap() <= 0.05);
}

#[cfg(unix)]
#[test]
fn ctrl_c_writes_the_best_model_so_far() {
    use std::io::Write;
    let folder = signalling();
    // phibar opens its model only once it handles Ctrl-C, which a pipe lets the test wait for.
    assert!(
        std::process::Command::new("mkfifo")
            .arg(folder.path("task.pipe"))
            .status()
            .unwrap()
            .success()
    );
    let arguments = format!("{ERK} --task task.pipe -o out");
    let child = folder
        .command()
        .args(arguments.split(' '))
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut task = std::fs::OpenOptions::new()
        .write(true)
        .open(folder.path("task.pipe"))
        .unwrap();
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &format!("kill -INT {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    task.write_all(b"runs = 100000").unwrap();
    drop(task);
    assert!(child.wait_with_output().unwrap().status.success());
    assert_eq!(folder.json("out/summary.json")["stopped"], "interrupted");
}

#[test]
fn a_model_that_cannot_be_made_smaller_is_a_success_and_says_so() {
    let folder = Folder::with_model(&model_text("decay.xml"));
    folder
        .run("reduce model.xml --moves exact -o once")
        .success();
    let again = folder.run("reduce once/reduced.xml --moves exact -o twice");
    assert!(again.success().contains("unchanged"));
    assert_eq!(
        (
            &folder.json("twice/summary.json")["status"],
            folder.rows("twice/steps.csv").len()
        ),
        (&json!("unchanged"), 0)
    );
}

#[test]
fn a_horizon_that_hides_the_dynamics_and_a_model_at_rest_are_warned_about() {
    let folder = signalling();
    assert!(
        folder
            .run("reduce model.xml --observe EGF --time 1e5")
            .stderr
            .contains("mainly in the first 1%")
    );
    assert!(
        folder
            .run("reduce model.xml --observe R --set EGF=0")
            .stderr
            .contains("nothing that is observed changes")
    );
}

#[test]
fn an_oscillator_that_keeps_its_size_is_pointed_to_the_features_fitness() {
    let warnings = |damping: f64| {
        let text = format!(
            "x' = a * y - b * x \n y' = c * y - x \n x = 1, y = 0, a = 1.5, c = 0.5, b = {damping}"
        );
        let folder = Folder::with_notation(&text);
        folder.run("reduce model.xml --observe x --time 60").stderr
    };
    assert!(warnings(0.5).contains("x oscillates"));
    assert_eq!(warnings(0.9), "");
}

#[test]
fn a_search_that_cannot_start_says_why() {
    let lorenz = "x' = s * (y - x) \n y' = x * (r - z) - y \n z' = x * y - b * z \n x = 1, y = 1, z = 1, s = 10, r = 28, b = 2.7";
    let folder = Folder::with_notation(lorenz);
    let run = folder.run("reduce model.xml --observe x --time 60");
    assert!(
        run.success().contains("unchanged") && run.stderr.contains("no move was tried"),
        "{}",
        run.stderr
    );
}

#[test]
fn bad_input_is_refused_and_leaves_an_earlier_result_as_it_was() {
    let folder = signalling();
    folder.run(&format!("{ERK} -o out")).success();
    let (model, earlier) = (folder.read("model.xml"), folder.read("out/reduced.xml"));
    folder.write("empty.xml", "");
    folder.write("cut.xml", &model[..model.len() / 2]);
    for (arguments, phrases) in [
        ("missing.xml", &["missing.xml"][..]),
        ("empty.xml", &["empty.xml", "empty"]),
        ("cut.xml", &["cut.xml"]),
        (
            "model.xml --observe pERKK",
            &["model.xml", "did you mean `pERK`"],
        ),
        ("model.xml --keep nothing_like_it", &["nothing_like_it"]),
        ("model.xml --vary EFG=1,2", &["did you mean `EGF`"]),
        ("model.xml --moves lumps", &["did you mean `lump`"]),
        (
            "model.xml --first quasi-steady:pERK --time 30",
            &["quasi-steady:pERK", "--first"],
        ),
        (
            "model.xml --time 30 --set k_deact=-50",
            &["model.xml", "time"],
        ),
        ("out/reduced.xml", &["is the input", "-o"]),
    ] {
        folder
            .run(&format!("reduce {arguments} -o out"))
            .assert_refused(phrases);
        assert_eq!(
            (folder.read("model.xml"), folder.read("out/reduced.xml")),
            (model.clone(), earlier.clone())
        );
    }
    assert_eq!(folder.run("reduce model.xml --tolerance 5").status, Some(2));
}
