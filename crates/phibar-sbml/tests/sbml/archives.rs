//! ZIP and COMBINE archives, and which of their models is taken.

use std::io::{Cursor, Write};

use phibar_sbml::{Limit, models_to_choose_from, read_bytes, read_entry};

use crate::support::{decay, gzip, read, zip};

fn refusal(bytes: &[u8]) -> String {
    read_bytes(bytes).unwrap_err().to_string()
}

#[test]
fn the_one_model_is_found_among_other_entries() {
    let model = decay("");
    let entries = [
        ("readme.txt", "hello"),
        ("__MACOSX/x/._m.xml", &model),
        ("x/.DS_Store", "\0\0"),
        ("../x/M.SBML", &model),
    ];
    assert_eq!(read_bytes(&zip(&entries)).unwrap().model, read(&model));
}

#[test]
fn no_model_several_models_or_damage_are_refused() {
    let model = decay("");
    assert!(refusal(&zip(&[])).contains("no SBML model"));
    assert!(refusal(&zip(&[("a.xml", "<svg/>")])).contains("no SBML model"));
    assert!(
        refusal(&zip(&[("a.xml", &model), ("b.xml", &model)]))
            .contains("several models (a.xml, b.xml)")
    );
    assert!(refusal(&zip(&[("a.xml", &model[..200])])).starts_with("in a.xml: line 3"));
    for whole in [zip(&[("a.xml", &model)]), gzip(model.as_bytes())] {
        assert!(refusal(&whole[..whole.len() / 2]).contains("damaged or cut off"));
    }
}

#[test]
fn the_manifest_chooses_between_models() {
    let manifest = "<omexManifest><content location='./a.xml'/><content location='./b.xml' master='true'/></omexManifest>";
    let other = decay("").replace("id='m'", "id='chosen'");
    let document = read_bytes(&zip(&[
        ("manifest.xml", manifest),
        ("a.xml", &decay("")),
        ("b.xml", &other),
    ]))
    .unwrap();
    assert_eq!(document.model.header.id.as_deref(), Some("chosen"));
}

fn named(id: &str) -> String {
    decay("").replace("id='m'", &format!("id='{id}'"))
}

fn taken(archive: &[u8]) -> String {
    read_bytes(archive)
        .unwrap()
        .model
        .header
        .id
        .clone()
        .unwrap()
}

fn simulating(file: &str) -> String {
    format!("<sedML><listOfModels><model id='m' source='{file}'/></listOfModels></sedML>")
}

/// The archive, with nonsense for the packed content of this entry.
fn with_damage(mut archive: Vec<u8>, name: &str) -> Vec<u8> {
    let header = archive
        .windows(name.len())
        .position(|each| each == name.as_bytes());
    archive[header.unwrap() + name.len()..][..8].fill(0xFF);
    archive
}

#[test]
fn the_master_sedml_chooses_between_models() {
    let manifest = "<omexManifest><content location='2.sedml' master='true'/></omexManifest>";
    let entries = [
        ("a.xml", &*named("a")),
        ("b.xml", &named("b")),
        ("1.sedml", &simulating("a.xml")),
        ("2.sedml", &simulating("b.xml")),
        ("manifest.xml", manifest),
    ];
    assert_eq!(taken(&zip(&entries)), "b");
    assert_eq!(models_to_choose_from(Cursor::new(zip(&entries))), None);
    let undecided = models_to_choose_from(Cursor::new(zip(&entries[..4])));
    assert_eq!(undecided.unwrap(), ["a.xml", "b.xml"]);
}

#[test]
fn a_model_is_chosen_by_its_path_or_an_end_of_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("all.omex");
    let [a, b, c] = ["a", "b", "c"].map(named);
    std::fs::write(
        &path,
        zip(&[("x/m.xml", &a), ("y/m.xml", &b), ("y/N.xml", &c)]),
    )
    .unwrap();
    for (wanted, id) in [("x/m.xml", "a"), (".\\y\\m.xml", "b"), ("n.xml", "c")] {
        let model = read_entry(&path, Some(wanted)).unwrap().model;
        assert_eq!(model.header.id.as_deref(), Some(id));
    }
    for wanted in ["m.xml", "z.xml", ""] {
        let message = read_entry(&path, Some(wanted)).unwrap_err().to_string();
        assert!(
            message.ends_with("one of x/m.xml, y/m.xml, y/N.xml"),
            "{message}"
        );
    }
}

#[test]
fn entries_that_are_not_needed_may_be_anything() {
    let archive = zip(&[
        ("figure.png", &"pixels ".repeat(99)),
        ("old.xml", &named("old")),
        ("spatial.xml", "<sbml level='9'><model>"),
        ("a.xml", &named("a")),
        ("run.sedml", &simulating("a.xml")),
    ]);
    let archive = with_damage(with_damage(archive, "figure.png"), "old.xml");
    assert_eq!(taken(&archive), "a");
    let warnings = read_bytes(&archive).unwrap().warnings;
    assert!(warnings[0].ends_with("neither SBML nor SED-ML: `old.xml`"));
}

#[test]
fn sedml_that_is_empty_or_missing_gets_a_warning() {
    let manifest =
        "<omexManifest><content location='./gone.xml' format='x/sed-ml'/></omexManifest>";
    let archive = zip(&[
        ("manifest.xml", manifest),
        ("a.xml", &decay("")),
        ("run.sedml", ""),
    ]);
    let warnings = read_bytes(&archive).unwrap().warnings;
    assert!(
        warnings[0].ends_with(": `gone.xml`, `run.sedml`"),
        "{warnings:?}"
    );
}

#[test]
fn no_other_model_stands_in_for_a_damaged_one() {
    let (a, b, run) = (named("a"), named("b"), simulating("main.xml"));
    let archive = zip(&[("main.xml", &a), ("b.xml", &b), ("run.sedml", &run)]);
    let message = refusal(&with_damage(archive, "main.xml"));
    assert!(
        message.starts_with("in main.xml: the archive is damaged"),
        "{message}"
    );
}

#[test]
fn results_may_make_an_archive_larger_than_any_model() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut archive = zip::ZipWriter::new(file.as_file());
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    let results = vec![0; Limit::FileSize.most()];
    for (name, content) in [
        ("results.h5", &results[..]),
        ("a.xml", decay("").as_bytes()),
    ] {
        archive.start_file(name, stored).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap();
    assert_eq!(
        read_entry(file.path(), None).unwrap().model,
        read(&decay(""))
    );
}
