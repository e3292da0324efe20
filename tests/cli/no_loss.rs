//! No byte of the user's is lost, whatever lies in an output folder.

use std::fs::{self, File};
use std::os::unix::fs::symlink;

use crate::stored::{BATCH, copy_of};
use crate::support::batch::{decay, slow_model};
use crate::support::{Folder, Run};

const REDUCE: &str = "reduce m.xml -o out";

impl Folder {
    /// Adds a line to a file, which need not exist. Gives all that the file then holds.
    fn edit(&self, name: &str) -> Vec<u8> {
        let mut bytes = fs::read(self.path(name)).unwrap_or_default();
        bytes.extend(format!("\n<!-- my work on {name} -->\n").bytes());
        self.write(name, &bytes);
        bytes
    }

    #[track_caller]
    fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).expect(name)
    }

    fn names_in(&self, name: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(name)).unwrap().flatten();
        let mut names: Vec<_> = entries
            .map(|entry| entry.file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }
}

impl Run {
    /// What a successful run says that it moved, each as `NAMES to FOLDER`.
    #[track_caller]
    fn moved(&self) -> Vec<&str> {
        self.success();
        let lines = self
            .stderr
            .lines()
            .filter_map(|line| line.split_once(": moved "));
        let mut moved: Vec<_> = lines
            .filter_map(|(_, rest)| Some(rest.split_once(", since")?.0))
            .collect();
        moved.sort();
        moved
    }
}

#[test]
fn an_untouched_result_is_replaced_and_an_edited_one_is_moved_aside() {
    let folder = Folder::with_models(&["m.xml"]);
    folder.run(&format!("{REDUCE} --runs 2")).success();
    assert_eq!(
        folder.run(&format!("{REDUCE} --runs 2 --time 3")).moved(),
        [""; 0]
    );

    let names = ["runs/2/steps.csv", "reduced.xml"];
    let mine = names.map(|name| folder.edit(&format!("out/{name}")));
    let notes = folder.edit("out/notes.txt");
    assert_eq!(
        folder.run(REDUCE).moved(),
        ["runs/2/steps.csv, reduced.xml to out/set-aside-1"]
    );
    let later = folder.edit("out/reduced.xml");
    assert_eq!(
        folder.run(REDUCE).moved(),
        ["reduced.xml to out/set-aside-2"]
    );

    assert_eq!(
        names.map(|name| folder.bytes(&format!("out/set-aside-1/{name}"))),
        mine
    );
    assert_eq!(folder.bytes("out/set-aside-2/reduced.xml"), later);
    assert_eq!(folder.bytes("out/notes.txt"), notes);
    assert!(
        !folder.read("out/reduced.xml").contains("my work") && !folder.path("out/runs").exists()
    );
}

#[test]
fn files_folders_and_links_in_the_way_are_moved_aside() {
    let folder = Folder::with_models(&["m.xml"]);
    let names = ["steps.csv", "runs", "report.html/draft.txt"];
    let mine = names.map(|name| folder.edit(&format!("out/{name}")));
    let elsewhere = folder.edit("thesis.xml");
    symlink(folder.path("thesis.xml"), folder.path("out/reduced.xml")).unwrap();

    assert_eq!(folder.run(&format!("{REDUCE} --runs 2")).moved().len(), 1);
    assert_eq!(
        names.map(|name| folder.bytes(&format!("out/set-aside-1/{name}"))),
        mine
    );
    assert_eq!(folder.bytes("thesis.xml"), elsewhere);
    assert!(folder.path("out/set-aside-1/reduced.xml").is_symlink());
    assert_eq!(folder.summary("out")["runs"].as_array().unwrap().len(), 2);
}

#[test]
fn the_input_of_reduce_stays_where_it_is() {
    let folder = Folder::with_models(&["out/linked.xml", "out/m.xml"]);
    folder
        .run("reduce out/linked.xml -o out")
        .assert_refused(&["is the input"]);
    folder
        .run("reduce out/m.xml -o out/m.xml")
        .assert_refused(&["m.xml", "a folder is needed"]);
    assert_eq!(folder.names_in("out"), ["linked.xml", "m.xml"]);
    assert_eq!(folder.run("reduce out/m.xml -o out").moved().len(), 1);
    assert_eq!(folder.read("out/set-aside-1/linked.xml"), decay(1));
    assert_eq!(folder.read("out/m.xml"), decay(2));
}

#[test]
fn runs_on_one_folder_take_turns_and_leave_one_whole_result() {
    let folder = Folder::with_models(&["0.xml", "1.xml", "2.xml", "3.xml"]);
    let lock = File::create(folder.write("out/.phibar-lock", "")).unwrap();
    lock.lock().unwrap();
    let command = |number, output| format!("reduce {number}.xml -o {output} --runs {}", number + 1);
    let runs = [0, 1, 2, 3].map(|number| folder.start(&command(number, "out".to_owned())));
    for number in 0..4 {
        folder
            .run(&command(number, format!("{number}.xml-alone")))
            .success();
    }
    // They have had the time to reach the lock, and would all write at once if anything let them.
    assert_eq!(folder.names_in("out"), [".phibar-lock"]);
    drop(lock);
    for run in runs {
        assert_eq!(run.finish().moved(), [""; 0]);
    }
    let last = folder.summary("out")["input"]["file"]
        .as_str()
        .unwrap()
        .to_owned();
    assert_eq!(
        folder.results("out"),
        folder.results(&format!("{last}-alone"))
    );
}

/// The search would outlast any test. Permissions do not stop root, but a link that leads nowhere does.
#[test]
fn an_unwritable_folder_is_found_before_the_search() {
    let folder = Folder::new();
    folder.write("slow.xml", slow_model());
    symlink("unmounted/disk", folder.path("link")).unwrap();
    for command in ["reduce", "batch"] {
        for output in ["link/out", &"long".repeat(99)] {
            let run = folder.run(&format!("{command} slow.xml --runs 100000 -o {output}"));
            run.assert_refused(&[output, "cannot write here"]);
        }
    }
    assert_eq!(folder.names_in(""), ["link", "slow.xml"]);
}

#[test]
fn nothing_unfinished_stays() {
    let folder = Folder::with_models(&["m.xml"]);
    folder
        .run("reduce m.xml --observe Z -o new/out")
        .assert_refused(&["Z"]);
    let script = "ulimit -f 1 && exec \"$0\" reduce m.xml -o new/out";
    let mut full = std::process::Command::new("sh");
    full.args(["-c", script, env!("CARGO_BIN_EXE_phibar")])
        .current_dir(folder.path(""));
    Run::from(full.output().unwrap()).assert_refused(&["cannot write here"]);
    assert_eq!(folder.names_in(""), ["m.xml"]);

    folder.write("out/.phibar-unfinished-abc", "half");
    folder.write("out/.phibar-lock", "");
    folder.run(REDUCE).success();
    assert_eq!(
        folder.names_in("out")[..3],
        [".phibar-files", ".phibar-sha256", "linked.xml"]
    );
}

#[test]
fn a_batch_keeps_a_result_that_is_also_its_input() {
    for link in [None, Some("in/again.xml"), Some("in/m.xml")] {
        let folder = Folder::with_models(&["in/m.xml"]);
        folder.run("batch in -o out").success();
        let input = folder.bytes("out/m/reduced.xml");
        if let Some(link) = link {
            _ = fs::remove_file(folder.path(link));
            symlink("../out/m/reduced.xml", folder.path(link)).unwrap();
        }
        let named = if link.is_some() {
            ""
        } else {
            "out/m/reduced.xml"
        };
        folder
            .run(&format!("batch in {named} -o out --time 7 --strict"))
            .success();
        assert_eq!(folder.bytes("out/m/reduced.xml"), input, "{link:?}");
    }
}

#[test]
fn a_batch_does_not_write_through_a_link_onto_its_input() {
    let folder = Folder::with_models(&["m.xml"]);
    folder.run("reduce m.xml -o first").success();
    let input = folder.bytes("first/reduced.xml");
    fs::create_dir(folder.path("out")).unwrap();
    symlink("../first", folder.path("out/m")).unwrap();
    folder
        .run("batch m.xml first/reduced.xml -o out --time 7")
        .success();
    assert_eq!(
        folder.cells("out", &["model", "cause"]),
        ["m.xml cannot write", "reduced.xml"]
    );
    assert_eq!(folder.bytes("first/reduced.xml"), input);
}

#[test]
fn a_batch_moves_aside_edited_results_and_tables() {
    let folder = Folder::with_models(&["in/fails.xml", "in/stays.xml"]);
    folder.run("batch in -o out").success();
    let mine = [
        "out/fails/reduced.xml",
        "out/stays/steps.csv",
        "out/batch.csv",
        "out/new",
    ]
    .map(|name| folder.edit(name));
    folder.write("in/fails.xml", "<sbml");
    folder.write("in/new/m.xml", decay(3));
    let expected = [
        "batch.csv to out/set-aside-1",
        "new to out/set-aside-2",
        "reduced.xml to out/fails/set-aside-1",
        "steps.csv to out/stays/set-aside-1",
    ];
    assert_eq!(folder.run("batch in -o out").moved(), expected);
    let kept = [
        "out/fails/set-aside-1/reduced.xml",
        "out/stays/set-aside-1/steps.csv",
        "out/set-aside-1/batch.csv",
        "out/set-aside-2/new",
    ];
    assert_eq!(kept.map(|name| folder.bytes(name)), mine);
    assert_eq!(
        folder.cells("out", &["status"]),
        ["refused", "unchanged", "unchanged"]
    );
    assert_eq!(folder.run("batch in -o out --time 2").moved(), [""; 0]);

    let page = folder.edit("site/index.html");
    assert_eq!(
        folder.run("merge out -o site").moved(),
        ["index.html to site/set-aside-1"]
    );
    assert_eq!(folder.bytes("site/set-aside-1/index.html"), page);
}

#[test]
fn a_settings_table_in_the_output_folder_is_kept() {
    let folder = Folder::with_models(&["in/m.xml"]);
    folder.write("out/batch.csv", "model,time\nm.xml,7\n");
    for number in 1..=2 {
        let table = folder.bytes("out/batch.csv");
        let run = folder.run("batch in -o out --settings out/batch.csv");
        assert_eq!(
            run.moved(),
            [format!("batch.csv to out/set-aside-{number}")]
        );
        assert_eq!(
            folder.bytes(&format!("out/set-aside-{number}/batch.csv")),
            table
        );
        assert_eq!(folder.cells("out", &["time"]), ["7"]);
    }
}

#[test]
fn files_of_the_first_release_are_replaced_only_where_a_batch_can_verify_them() {
    let tables = "batch.csv, index.html to results/set-aside-1";
    let redo = format!("{BATCH} --tolerance 0.2");
    assert_eq!(copy_of("0.1.0").run(&redo).moved(), [tables]);

    for command in [&redo, "reduce models/chain.xml -o results/chain"] {
        let folder = copy_of("0.1.0");
        let mine = folder.edit("results/chain/reduced.xml");
        let summary = folder.bytes("results/chain/summary.json");
        assert!(
            folder
                .run(command)
                .moved()
                .concat()
                .contains("results/chain/set-aside-1")
        );
        assert_eq!(folder.bytes("results/chain/set-aside-1/reduced.xml"), mine);
        assert_eq!(
            folder.bytes("results/chain/set-aside-1/summary.json"),
            summary
        );
    }
}
