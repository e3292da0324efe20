//! `phibar batch --shard` and `phibar merge`.

use crate::support::Folder;

fn repository() -> Folder {
    let folder = Folder::with_models(&["in/a.xml", "in/b.xml", "in/sub/a.xml", "in/sub/c.xml"]);
    folder.write("in/broken.xml", "<sbml");
    folder
}

#[test]
fn shards_that_run_at_once_in_one_folder_give_the_whole_table() {
    let folder = repository();
    folder.run("batch in -o whole").success();
    let shards =
        [1, 2, 3].map(|shard| folder.start(&format!("batch in -o shared --shard {shard}/3")));
    assert_eq!(
        shards.map(|shard| shard.finish().attempted().len()),
        [2, 2, 1]
    );
    assert_eq!(
        folder.timeless_table("shared"),
        folder.timeless_table("whole")
    );

    assert!(
        folder
            .run("merge shared -o shared")
            .success()
            .starts_with("5 models")
    );
    assert_eq!(
        folder.timeless_table("shared"),
        folder.timeless_table("whole")
    );
    assert_eq!(
        folder.run("merge shared -o shared --strict").status,
        Some(1)
    );
    assert_eq!(
        folder.run("batch in -o shared --shard 2/2").attempted(),
        [""; 0]
    );
    assert_eq!(folder.cells("shared", &["model"]), ["b.xml", "sub/a.xml"]);
}

#[test]
fn shards_from_two_machines_merge_into_one_table() {
    let (folder, elsewhere) = (repository(), repository());
    folder.run("batch in -o all/one --shard 1/2").success();
    std::fs::rename(elsewhere.path("in"), elsewhere.path("models")).unwrap();
    elsewhere
        .run("batch ./models/ -o out --shard 2/2")
        .success();
    std::fs::rename(elsewhere.path("out"), folder.path("two")).unwrap();

    folder.run("merge two all/one -o all").success();
    assert_eq!(
        folder.cells("all", &["model", "folder"]),
        [
            "a.xml one/a",
            "b.xml ../two/b",
            "broken.xml",
            "sub/a.xml ../two/sub/a",
            "sub/c.xml one/sub/c"
        ]
    );
    assert_eq!(folder.summary("all/../two/sub/a")["input"]["file"], "a.xml");
}

#[test]
fn a_table_with_a_shard_missing_never_passes_for_whole() {
    let folder = repository();
    let run = folder.run("batch in -o one --shard 1/2");
    assert!(run.stderr.contains("lacks shard 2 of 2"), "{}", run.stderr);
    assert!(
        std::fs::read_to_string(folder.path("one/index.html"))
            .unwrap()
            .contains("lacks shard 2 of 2")
    );
    folder
        .run("merge one -o all")
        .assert_refused(&["lack shard 2 of 2"]);
    folder
        .run("merge one in -o all")
        .assert_refused(&["in: no batch or shard has finished"]);

    folder.run("batch in -o again --shard 1/2").success();
    folder
        .run("merge one again -o all")
        .assert_refused(&["shard 1/2 is here and in"]);
    folder
        .run("batch in -o other --shard 2/2 --tolerance 0.1")
        .success();
    folder
        .run("merge one other -o all")
        .assert_refused(&["other models or settings"]);
    folder
        .run("batch in -o one --shard 2/2 --tolerance 0.1")
        .success();
    assert_eq!(folder.cells("one", &["model"]), ["b.xml", "sub/a.xml"]);
    assert!(!folder.path("all").exists());
}

#[test]
fn a_shard_may_be_empty() {
    let folder = Folder::with_models(&["m.xml"]);
    assert!(
        folder
            .run("batch m.xml -o out --shard 2/2 --strict")
            .success()
            .starts_with("0 models")
    );
    folder.run("batch m.xml -o out --shard 1/2").success();
    assert!(
        folder
            .run("merge out -o out")
            .success()
            .starts_with("1 model\n")
    );
}
