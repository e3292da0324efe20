//! Flags as people type them.

use std::fs::File;

use crate::support::{Folder, Run, model_text};

const NAMED: &str = r#"<species id="A" name="Fructose 1,6-bisphosphate""#;

fn decay() -> Folder {
    Folder::with_notation("A -> B; k * A\n A = 1, B = 0, k = 1")
}

#[test]
fn a_name_with_a_comma_can_be_set_beside_others() {
    let folder = decay();
    folder.write(
        "model.xml",
        folder
            .read("model.xml")
            .replace(r#"<species id="A""#, NAMED),
    );
    let set = "B=3,Fructose 1,6-bisphosphate=2,";
    let run = folder.run_with(&["simulate", "model.xml", "--set", set, "--observe", "A,B,"]);
    assert_eq!([run.column("A")[0], run.column("B")[0]], [2.0, 3.0]);
}

#[test]
fn a_list_may_end_in_a_comma() {
    let folder = decay();
    folder
        .run("reduce model.xml --time 1 --vary k=1,2, --moves limit, --keep A, -o out")
        .success();
    let settings = &folder.json("out/summary.json")["settings"];
    assert_eq!(settings["vary"]["k"], serde_json::json!([1.0, 2.0]));
}

#[test]
fn grouped_digits_get_a_warning_that_says_how_they_were_read() {
    let run = decay().run("fitness model.xml --time 1 --vary A=1,000");
    run.success();
    assert!(
        run.stderr.contains("`1,000` is read as 1 and 0"),
        "{}",
        run.stderr
    );
}

#[test]
fn a_decimal_comma_is_refused() {
    let run = decay().run("simulate model.xml --set k=1,5");
    assert!(run.status == Some(2) && run.stderr.contains("decimal point"));
}

#[cfg(unix)]
#[test]
fn a_dash_reads_standard_input() {
    let folder = Folder::with_model(&model_text("decay.xml"));
    let piped = |arguments: &str| -> Run {
        let input = File::open(folder.path("model.xml")).unwrap();
        let mut command = folder.command();
        command
            .args(arguments.split(' '))
            .stdin(input)
            .output()
            .unwrap()
            .into()
    };
    let named = folder.run("simulate model.xml --time 2");
    assert_eq!(piped("simulate - --time 2").success(), named.success());
    piped("reduce - --time 2").success();
    assert!(folder.path("stdin-reduced/reduced.xml").exists());
}
