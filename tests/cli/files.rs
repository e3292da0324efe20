//! Files in the forms in which they arrive, and files that are no usable model.

use std::io::Write;

use phibar_model::Model;

use crate::support::{Folder, assert_close, model_text};

#[test]
fn an_archive_supplies_defaults_and_flags_override_them() {
    let model = phibar_sbml::read_str(&model_text("decay.xml"))
        .unwrap()
        .model;
    let observed = [model.variables.find("B").unwrap()];
    let folder = Folder::new();
    folder.write(
        "dossier à part/Run 1.OMEX",
        phibar_sbml::write_archive(
            &phibar_sbml::write(&model, None),
            &model,
            phibar_sbml::Simulation {
                time: 4.0,
                observed: &observed,
                least_peak: 1.0,
                ..Default::default()
            },
        ),
    );

    let run = folder.run_with(&["simulate", "dossier à part/Run 1.OMEX", "--steps=1"]);
    assert_eq!(
        (run.success().lines().next(), run.column("time")),
        (Some("time,B"), vec![0.0, 4.0])
    );
    assert_close(&run.column("B"), &[0.0, 4.0 - 4.0 * f64::exp(-2.0)], 1e-7);
    assert!(
        run.stderr
            .contains("SED-ML gives the defaults: time 4; observe B"),
        "{}",
        run.stderr
    );

    let run = folder.run_with(&[
        "simulate",
        "dossier à part/Run 1.OMEX",
        "--steps=1",
        "--time=1",
        "--observe=A",
    ]);
    assert_eq!(
        (run.success().lines().next(), run.column("time")),
        (Some("time,A"), vec![0.0, 1.0])
    );
}

#[test]
fn an_archive_s_changes_apply_before_those_of_the_flags() {
    let sedml = r#"<sedML><listOfSimulations><uniformTimeCourse id="s" outputEndTime="1"/></listOfSimulations>
        <listOfModels><model id="m" source="decay.xml"><listOfChanges>
          <changeAttribute target="//reaction[@id='cleave']/kineticLaw//parameter[@id='k']/@value" newValue="2"/>
          <changeAttribute target="//species[@id='A']/@initialAmount" newValue="2"/>
        </listOfChanges></model></listOfModels>
        <listOfTasks><task id="t" modelReference="m" simulationReference="s"/></listOfTasks></sedML>"#;
    let folder = Folder::new();
    let mut archive = zip::ZipWriter::new(std::fs::File::create(folder.path("run.omex")).unwrap());
    for (name, content) in [
        ("decay.xml", model_text("decay.xml").as_str()),
        ("run.sedml", sedml),
    ] {
        archive
            .start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap();

    let run = folder.run("simulate run.omex --steps 1");
    assert_close(&run.column("A"), &[1.0, f64::exp(-2.0)], 1e-7);
    assert!(
        run.stderr.contains("set cleave.k=2, the amount of A=2"),
        "{}",
        run.stderr
    );
    assert_close(
        &folder
            .run("simulate run.omex --steps 1 --set cleave.k=3")
            .column("A"),
        &[1.0, f64::exp(-3.0)],
        1e-7,
    );
}

#[test]
fn each_unusable_file_gets_one_line_that_names_it_and_the_cause() {
    let (folder, decay) = (Folder::new(), model_text("decay.xml"));
    let files = [
        ("empty.xml", "", "is empty"),
        (
            "page.xml",
            "<!DOCTYPE html><html><body>Too many requests</body></html>",
            "web page",
        ),
        ("short.xml", &decay[..decay.len() / 2], "cut off"),
        (
            "typo.xml",
            &decay.replace("<ci>k</ci>", "<ci>K</ci>"),
            "line 23, column 38: `K` is not defined",
        ),
    ];
    for (name, content, cause) in files {
        folder.write(name, content);
        for command in ["inspect", "simulate --time 1"] {
            let run = folder.run(&format!("{command} {name}"));
            run.assert_refused(&[name, cause]);
            assert_eq!(run.stderr.lines().count(), 1);
        }
    }
    folder
        .run("inspect absent.xml")
        .assert_refused(&["absent.xml", "cannot read"]);
    folder.run("inspect .").assert_refused(&["cannot read"]);
}

#[test]
fn events_that_never_stop_firing_are_refused() {
    let model: Model = "x = 1 \n at x > 0: x = -1 \n at x < 0: x = 1"
        .parse()
        .unwrap();
    let folder = Folder::with_model(&phibar_sbml::write(&model, None));
    folder
        .run("simulate model.xml --time 1")
        .assert_refused(&["model.xml", "never stop firing"]);
}
