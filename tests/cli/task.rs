//! Task files: every setting, in any form that an editor saves, and errors that give the line.

use serde_json::json;

use crate::support::Folder;

const TASK: &str = r#"# What matters
observe = ["active ERK"]
time = 20
tolerance = 0.02
set = { GAP = 4 }
keep = ["Km_MEK"]
moves = ["delete", "term"]
conditions.low = { EGF = 1 }
conditions.knockout = { EGF = 100, Raf = 0 }
"#;

fn with_task(text: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::with_fixture("egf-signalling");
    folder.write("task.toml", text);
    folder
}

#[test]
fn a_task_holds_the_settings_and_flags_override_it() {
    let folder = with_task(TASK);
    folder
        .run("reduce model.xml --task task.toml --tolerance 0.03 --set GAP=5 -o out")
        .success();
    let settings = &folder.json("out/summary.json")["settings"];
    for (key, expected) in [
        ("observe", json!(["pERK"])),
        ("time", json!(20.0)),
        ("tolerance", json!(0.03)),
        ("set", json!({"GAP": 5.0})),
        ("moves", json!(["exact", "delete", "term"])),
        (
            "conditions",
            json!({"low": {"EGF": 1.0}, "knockout": {"EGF": 100.0, "Raf": 0.0}}),
        ),
    ] {
        assert_eq!(settings[key], expected);
    }
    let knocked_out = folder
        .run("simulate out/reduced.xml --time 20 --observe pERK --set EGF=100,Raf=0")
        .column("pERK");
    assert!(knocked_out.iter().all(|value| value.abs() < 1e-6));
}

#[test]
fn a_task_reads_the_same_however_it_was_saved() {
    let curves = |bytes: &[u8]| {
        let folder = with_task(bytes);
        folder
            .run("fitness model.xml --task task.toml --curves curves.csv")
            .success();
        folder.read("curves.csv")
    };
    let clean = curves(TASK.as_bytes());
    let windows = format!("\u{feff}{}", TASK.replace('\n', "\r\n"));
    assert!(clean.starts_with("time,pERK,pERK (low),pERK (knockout)\n"));
    assert_eq!(curves(windows.as_bytes()), clean);
    assert_eq!(
        curves(
            &windows
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect::<Vec<u8>>()
        ),
        clean
    );
}

#[test]
fn features_and_formulas_are_scored() {
    let score = |task: &str| {
        with_task(task)
            .run("fitness model.xml --task task.toml")
            .success()
            .trim()
            .parse::<f64>()
            .unwrap()
    };
    let curve = with_task("")
        .run("simulate model.xml --time 20 --steps 4000 --observe pERK")
        .column("pERK");
    let expected = curve.iter().copied().fold(0.0, f64::max) - 0.1 * curve[4000];
    let formula = score(
        "[fitness]\nkind = 'formula'\ntime = 20\nmaximize = 'max(pERK) - 0.1 * abs(final(pERK) - initial(pERK))'",
    );
    assert!((formula / expected - 1.0).abs() < 1e-6);
    assert!(
        score(
            "[fitness]\nkind = 'features'\ntime = 20\nfeatures = ['peak_time(pERK)', 'mean(pMEK)']"
        ) > 0.9999
    );
}

#[test]
fn a_mistake_gets_its_line_and_the_nearest_known_word() {
    for (task, phrases) in [
        (
            "time = 1\ntolerence = 0.1",
            &["line 2", "`tolerence`", "did you mean `tolerance`"][..],
        ),
        (
            "time = 1\n\nconditions.low = { EFG = 1 }",
            &["line 3", "`EFG`", "did you mean `EGF`"],
        ),
        ("time = 'long'", &["line 1", "`time`", "number"]),
        ("time = 1\nobserve = [", &["line 2", "TOML"]),
        (
            "[fitness]\nkind = 'feature'",
            &["line 2", "did you mean `features`"],
        ),
        (
            "[fitness]\nkind = 'adaptation'\noutput = 'pERK'",
            &["lacks the key `input`"],
        ),
        (
            "[fitness]\nkind = 'features'\nfeatures = ['perod(pERK)']",
            &["line 3", "`period(X)`"],
        ),
        (
            "[fitness]\nkind = 'formula'\nmaximize = 'max(pEKR)'",
            &["line 3", "did you mean `pERK`"],
        ),
        (
            "[fitness]\nkind = 'formula'\nmaximize = 'pERK'",
            &["line 3", "feature"],
        ),
    ] {
        with_task(task)
            .run("reduce model.xml --task task.toml")
            .assert_refused(&[&["task.toml"], phrases].concat());
    }
    let steady = "[fitness]\nkind = 'features'\ntime = 20\nfeatures = ['period(pERK)']";
    with_task(steady)
        .run("reduce model.xml --task task.toml")
        .assert_refused(&["model.xml", "no period(pERK)"]);
}

#[test]
fn a_word_that_occurs_twice_is_blamed_where_it_is_wrong() {
    for (task, line, cause) in [
        ("keep = ['EGF']\nmoves = ['EGF']", 2, "no kind of move"),
        (
            "conditions.tolerance = { EGF = 1 }\ntolerance = 5",
            2,
            "at most 1",
        ),
        (
            "conditions.EFG = { EGF = 1 }\n[conditions.'v1.0']\nRaf = 0\nEFG = 1",
            4,
            "`EFG`",
        ),
        (
            "output = 'pEKR'\nobserve = [\n  'pERK',\n  'pEKR',\n]",
            4,
            "`pEKR`",
        ),
        (
            "output = 'r.k'\n[set]\nGAP = 1\nr.k = 2",
            4,
            "nothing called `r.k`",
        ),
        (
            "time = 1\n[fitness]\nkind = 'features'\nfeatures = []",
            4,
            "no features",
        ),
    ] {
        with_task(task)
            .run("reduce model.xml --task task.toml")
            .assert_refused(&[&format!("task.toml: line {line}: "), cause]);
    }
}

#[test]
fn a_flag_is_not_blamed_on_the_file() {
    for (task, flags) in [
        ("observe = ['pEKR']", "--observe pEKR"),
        ("keep = ['pERK']\noutput = 'pEKR'", "--keep pEKR"),
        ("vary = { pEKR = [1] }", "--vary pEKR=2"),
    ] {
        let run = with_task(task).run(&format!("reduce model.xml --task task.toml {flags}"));
        run.assert_refused(&["model.xml: the model has nothing called `pEKR`"]);
    }
    with_task("vary = { pEKR = [1] }")
        .run("reduce model.xml --task task.toml --vary EGF=2")
        .assert_refused(&["task.toml: line 1: "]);
}

#[test]
fn a_switch_is_turned_off_by_its_no_form() {
    let folder =
        with_task("observe = 'pERK'\ntime = 20\nmoves = 'delete'\nrefit = true\nsave-steps = true");
    for (flags, refits, saves) in [
        ("", true, true),
        ("--no-refit", false, true),
        (
            "--no-refit --refit --save-steps --no-save-steps",
            true,
            false,
        ),
    ] {
        let command = format!("reduce model.xml --task task.toml -o out {flags}");
        folder.run(&command).success();
        assert_eq!(folder.json("out/summary.json")["settings"]["refit"], refits);
        assert_eq!(folder.path("out/steps/001.xml").exists(), saves);
    }
}

#[test]
fn verbose_speaks_on_standard_error_and_changes_no_result() {
    let folder = with_task(TASK);
    let quiet = folder.run("reduce model.xml --task task.toml -o out");
    let model = folder.read("out/reduced.xml");
    let verbose = folder.run("reduce model.xml --task task.toml -o out -v");
    assert_eq!(verbose.success(), quiet.success());
    assert_eq!(folder.read("out/reduced.xml"), model);
    let said = |start: &str, reason: &str| {
        verbose
            .stderr
            .lines()
            .any(|line| line.starts_with(start) && line.contains(reason))
    };
    assert!(said("step 2 takes ", " parameters, "));
    assert!(said(
        "rejected delete ",
        ": its probe has an error of at least "
    ));

    assert!(!quiet.stderr.contains("rejected"));
}

#[test]
fn what_an_editor_did_to_a_task_file_is_named() {
    let folder = Folder::with_models(&["m.xml"]);
    for command in ["reduce m.xml -o one", "batch m.xml -o all"] {
        let run = |text: &str| {
            folder.write("t.toml", text);
            folder.run(&format!("{command} --task t.toml"))
        };
        run("seed = 1\ntime =\u{a0}5").assert_refused(&["t.toml: line 2", "U+00A0"]);
        let empty = run("\r\n");
        empty.success();
        assert!(
            empty.stderr.contains("t.toml: the task file is empty"),
            "{}",
            empty.stderr
        );
    }
}
