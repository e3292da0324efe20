//! ZIP and COMBINE archives, and their SED-ML.

use phibar_sbml::{Document, Experiment, Simulation, read_bytes, write, write_archive};

use crate::support::{decay, gzip, read, symbol, zip};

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

fn change(target: &str, value: f64) -> String {
    format!(r#"<changeAttribute target="/sbml:sbml/sbml:model/{target}" newValue="{value}"/>"#)
}

fn with_sedml(changes: &str, more_tasks: &str) -> Document {
    let generator = |id: &str| {
        format!(
            r#"<dataGenerator id="g{id}"><listOfVariables><variable taskReference="t" target="/s:sbml/s:model/s:listOfSpecies/s:species[@id='{id}']"/></listOfVariables></dataGenerator>"#
        )
    };
    let (base, generators) = (
        change("sbml:listOfParameters/sbml:parameter[@id='k']/@value", 9.0),
        generator("A") + &generator("B"),
    );
    let sedml = format!(
        "<sedML><listOfSimulations><uniformTimeCourse id='s' initialTime='0' outputStartTime='0' outputEndTime='25'/></listOfSimulations>
         <listOfModels><model id='base' source='../m.xml'><listOfChanges>{base}</listOfChanges></model>
           <model id='variant' source='#base'><listOfChanges>{changes}</listOfChanges></model></listOfModels>
         <listOfTasks><task id='t' modelReference='variant' simulationReference='s'/>{more_tasks}</listOfTasks>
         <listOfDataGenerators>{generators}</listOfDataGenerators>
         <listOfOutputs><report><listOfDataSets><dataSet dataReference='gA'/></listOfDataSets></report>
           <plot2D><listOfCurves><curve yDataReference='gB'/></listOfCurves></plot2D></listOfOutputs></sedML>"
    );
    read_bytes(&zip(&[("m.xml", &decay("")), ("runs/plot.sedml", &sedml)])).unwrap()
}

#[test]
fn sedml_gives_the_horizon_the_changes_and_the_plotted_curves() {
    let changes = change(
        "sbml:listOfSpecies/sbml:species[@id='A']/@initialAmount",
        12.0,
    ) + &change(
        "sbml:listOfCompartments/sbml:compartment[@id='c']/@size",
        4.0,
    );
    let document = with_sedml(&changes, "");
    let changes = [("k", 9.0), ("A", 3.0), ("c", 4.0)]
        .map(|(id, value)| (id.to_owned(), value))
        .into();
    assert_eq!(
        document.experiment,
        Some(Experiment {
            time: Some(25.0),
            changes,
            observe: vec!["B".to_owned()]
        })
    );
    assert_eq!(
        (document.model, document.warnings),
        (read(&decay("")), Vec::new())
    );
}

#[test]
fn what_sedml_has_and_is_not_taken_is_named() {
    let changes = change(
        "sbml:listOfSpecies/sbml:species[@id='A']/@boundaryCondition",
        1.0,
    ) + "<addXML/>";
    let expected = [
        "runs/plot.sedml: only the task `t` is used, and not: `scan`",
        "runs/plot.sedml: these changes are not applied: `species[@id='A']/@boundaryCondition`, `addXML`",
    ];
    assert_eq!(
        with_sedml(&changes, "<repeatedTask id='scan'/>").warnings,
        expected
    );
}

#[test]
fn a_generated_placeholder_is_set_aside() {
    let archive = |id: &str, end: f64| {
        let sedml = format!(
            "<sedML><listOfSimulations><uniformTimeCourse id='{id}' outputEndTime='{end}'/></listOfSimulations>
             <listOfModels><model id='m' source='m.xml'/></listOfModels>
             <listOfTasks><task id='t' modelReference='m' simulationReference='{id}'/></listOfTasks></sedML>"
        );
        read_bytes(&zip(&[("m.xml", &decay("")), ("m.sedml", &sedml)])).unwrap()
    };
    let generated = archive("auto_ten_seconds", 10.0);
    assert_eq!(generated.experiment, None);
    assert!(generated.warnings[0].starts_with("m.sedml: set aside"));
    for (id, end) in [("auto_ten_seconds", 600.0), ("figure_2", 10.0)] {
        assert_eq!(archive(id, end).experiment.unwrap().time, Some(end));
    }
}

#[test]
fn a_written_archive_reads_back_and_is_the_same_every_time() {
    let model = read(&decay(""));
    let simulation = Simulation {
        time: 0.125,
        observed: &["B", "p"].map(|id| symbol(&model, id)),
        least_peak: 1e-9,
    };
    let archive = || write_archive(&write(&model, None), &model, simulation);
    let document = read_bytes(&archive()).unwrap();
    let observe = vec!["B".to_owned(), "p".to_owned()];
    assert_eq!(
        document.experiment,
        Some(Experiment {
            time: Some(0.125),
            changes: Vec::new(),
            observe
        })
    );
    assert_eq!(
        (document.model.variables, document.warnings),
        (model.variables.clone(), Vec::new())
    );
    assert_eq!(archive(), archive());
}
