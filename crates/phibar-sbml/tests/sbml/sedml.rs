//! SED-ML, read and written.

use phibar_model::{Initial, Model};
use phibar_sbml::{
    Condition, Document, Simulation, Variant, read_bytes, restore_clock, write, write_archive,
};

use crate::support::{decay, read, rule, symbol, value, zip};

const A: &str = "/s:sbml/s:model/s:listOfSpecies/s:species[@id='A']";

/// The parts of a document whose task `t` runs a variant of `m.xml`, in which `k` is 9.
struct Run {
    model: String,
    times: &'static str,
    algorithm: &'static str,
    changes: String,
    more_tasks: &'static str,
    /// The attributes of each variable.
    plotted: Vec<String>,
    reported: Vec<String>,
}

impl Default for Run {
    fn default() -> Self {
        Self {
            model: decay(""),
            times: "initialTime='0' outputStartTime='0' outputEndTime='25'",
            algorithm: "KISAO:0000019",
            changes: String::new(),
            more_tasks: "",
            plotted: Vec::new(),
            reported: Vec::new(),
        }
    }
}

impl Run {
    fn read(self) -> Document {
        let Self {
            times,
            algorithm,
            changes,
            more_tasks,
            ..
        } = &self;
        let base = change(
            "/sbml/model/listOfParameters/parameter[@id='k']/@value",
            9.0,
        );
        let (mut generators, mut curves, mut columns) =
            (String::new(), String::new(), String::new());
        for (number, variable) in self.plotted.iter().chain(&self.reported).enumerate() {
            generators += &format!(
                "<dataGenerator id='g{number}'><listOfVariables><variable id='v{number}' taskReference='t' {variable}/></listOfVariables></dataGenerator>"
            );
            match number < self.plotted.len() {
                true => curves += &format!("<curve yDataReference='g{number}'/>"),
                false => columns += &format!("<dataSet dataReference='g{number}'/>"),
            }
        }
        let sedml = format!(
            "<sedML><listOfSimulations><uniformTimeCourse id='s' {times}><algorithm kisaoID='{algorithm}'/></uniformTimeCourse></listOfSimulations>
             <listOfModels><model id='base' source='../m.xml'><listOfChanges>{base}</listOfChanges></model>
               <model id='variant' source='#base'><listOfChanges>{changes}</listOfChanges></model></listOfModels>
             <listOfTasks><task id='t' modelReference='variant' simulationReference='s'/>{more_tasks}</listOfTasks>
             <listOfDataGenerators>{generators}</listOfDataGenerators>
             <listOfOutputs><report><listOfDataSets>{columns}</listOfDataSets></report>
               <plot2D><listOfCurves>{curves}</listOfCurves></plot2D></listOfOutputs></sedML>"
        );
        read_bytes(&zip(&[("m.xml", &self.model), ("runs/plot.sedml", &sedml)])).unwrap()
    }
}

fn change(target: &str, value: f64) -> String {
    format!(r#"<changeAttribute target="{target}" newValue="{value}"/>"#)
}

fn variable(target: &str, more: &str) -> String {
    format!(r#"target="{target}" {more}"#)
}

fn by_id(id: &str) -> String {
    variable(&format!("//*[@id='{id}']"), "")
}

fn changes(document: &Document) -> Vec<(&str, Initial)> {
    let changes = document.experiment.as_ref().unwrap().changes.iter();
    changes
        .map(|(symbol, initial)| (&*document.model[*symbol].id, initial.clone()))
        .collect()
}

fn observed(document: &Document) -> Vec<&str> {
    let curves = document.experiment.as_ref().unwrap().curves.iter();
    curves
        .map(|curve| &*document.model[curve.symbol].id)
        .collect()
}

fn remarks(document: &Document) -> Vec<&str> {
    let warnings = document.warnings.iter();
    warnings
        .map(|warning| warning.strip_prefix("runs/plot.sedml: ").unwrap())
        .collect()
}

#[test]
fn sedml_gives_the_horizon_the_changes_and_the_plotted_curves() {
    let run = Run {
        changes: change(&format!("{A}/@initialAmount"), 12.0) + &change("//compartment/@size", 4.0),
        plotted: vec![by_id("B")],
        reported: vec![by_id("A")],
        ..Run::default()
    };
    let document = run.read();
    let expected = [
        ("k", Initial::Value(9.0)),
        ("A", Initial::Amount(12.0)),
        ("c", Initial::Value(4.0)),
    ];
    assert_eq!(changes(&document), expected);
    assert_eq!(observed(&document), ["B"]);
    assert_eq!(document.experiment.unwrap().time, Some(25.0));
    assert_eq!(
        (document.model, document.warnings),
        (read(&decay("")), Vec::new())
    );
}

#[test]
fn any_path_reaches_a_local_parameter_and_not_its_global_namesake() {
    let locals = "<listOfLocalParameters><localParameter id='j' value='1'/>\
        <localParameter id='k' name='a/b [c]' value='1'/></listOfLocalParameters></kineticLaw>";
    for path in [
        "/sbml:sbml/sbml:model/sbml:listOfReactions/sbml:reaction[@id='r']/sbml:kineticLaw/sbml:listOfLocalParameters/sbml:localParameter[@id='k']/@value",
        "/sbml:sbml/sbml:model/sbml:listOfReactions/sbml:reaction[@id='r']/sbml:kineticLaw/sbml:listOfParameters/sbml:parameter[@id='k']",
        "/sbml:sbml/sbml:model/descendant::*[@id='r']/descendant::*[@id='k']/@value",
        "//reaction[@id = &quot;r&quot;]//*[@id='k']/attribute::value",
        "//sbml:localParameter[@id='k']/@value",
        "//reaction[1]/kineticLaw/*/*[2]/@value",
        "//*[local-name()='localParameter'][last()]/@value",
        "//*[@name='a/b [c]' and @value]/@value",
        "//*[@id='j' or @id='none']/../*['k'=@id]/@value",
    ] {
        let model = decay("").replace("</kineticLaw>", locals);
        let document = Run {
            model,
            changes: change(path, 7.0),
            ..Run::default()
        }
        .read();
        let expected = [("k", Initial::Value(9.0)), ("r.k", Initial::Value(7.0))];
        assert_eq!(changes(&document), expected, "{path}");
    }
}

#[test]
fn a_curve_is_an_amount_a_concentration_or_a_rate() {
    // The amount of `A` is 8 in a compartment of 2, which grows by 1. It is used up at the rate 3 · 4.
    for (attributes, id, start) in [
        ("", "A", 4.0),
        ("term='KISAO:0000838'", "A", 4.0),
        ("symbol='KISAO:0000836'", "A_amount", 8.0),
        ("symbol='urn:sedml:symbol:amount'", "A_amount", 8.0),
        ("term='KISAO:0000654'", "A_amount_rate", -12.0),
        ("symbol='KISAO_0000652'", "A_rate", -8.0),
        (
            "term='KISAO:0000834' symbol='KISAO:0000836' symbol2='KISAO:0000832'",
            "A_amount_rate",
            -12.0,
        ),
    ] {
        let (model, plotted) = (
            decay(&rule("rate", "c", "1")),
            vec![variable(A, attributes)],
        );
        let document = Run {
            model,
            plotted,
            ..Run::default()
        }
        .read();
        assert_eq!(observed(&document), [id], "{attributes}");
        assert_eq!(value(&document.model, id), start, "{attributes}");
        assert_eq!(document.warnings, [""; 0]);
    }
    let document = Run {
        plotted: vec![by_id("r")],
        ..Run::default()
    }
    .read();
    assert_eq!(observed(&document), ["r_flux"]);
    assert_eq!(value(&document.model, "r_flux"), 12.0);
}

#[test]
fn the_constants_of_a_report_are_no_outputs() {
    let document = Run {
        reported: ["k", "A", "c"].map(by_id).into(),
        ..Run::default()
    }
    .read();
    assert_eq!(observed(&document), ["A"]);
    assert_eq!(
        remarks(&document),
        ["these constants of its reports are not observed: `k`, `c`"]
    );
}

#[test]
fn a_late_start_shifts_the_clock_and_can_be_undone() {
    let model = decay(&rule(
        "assignment",
        "p",
        "(plus (times 2 time) (sin (minus time k)))",
    ));
    let times = "initialTime='30' outputStartTime='30' outputEndTime='35'";
    let mut document = Run {
        model: model.clone(),
        times,
        ..Run::default()
    }
    .read();
    let experiment = document.experiment.unwrap();
    assert_eq!((experiment.start, experiment.time), (30.0, Some(5.0)));
    assert_eq!(value(&document.model, "p"), 60.0 + f64::sin(27.0));

    restore_clock(&mut document.model, 30.0);
    let formula =
        |model: &Model| model.infix(&model[symbol(model, "p")].assignment().unwrap().simplified());
    assert_eq!(formula(&document.model), formula(&read(&model)));
}

#[test]
fn what_is_not_followed_is_named() {
    let run = Run {
        times: "initialTime='0' outputStartTime='5' outputEndTime='25'",
        algorithm: "KISAO:0000029",
        changes: change(&format!("{A}/@boundaryCondition"), 1.0)
            + &change("//species[starts-with(@id,'B')]", 1.0)
            + &format!(r#"<computeChange target="{A}"/><addXML/>"#),
        more_tasks: "<repeatedTask id='scan'/>",
        plotted: vec![
            variable(A, "term='KISAO:0000837'"),
            variable(A, "dimensionTerm='KISAO:0000828'"),
            by_id("Z"),
            "symbol='KISAO:0000812'".to_owned(),
        ],
        ..Run::default()
    };
    let expected = [
        "only the task `t` is used, and not: `scan`",
        "its curves begin at time 5, but a reduction holds them from time 0",
        "these changes are not applied: `species[@id='A']/@boundaryCondition`, \
         `species[starts-with(@id,'B')]`, `computeChange of species[@id='A']`, `addXML`",
        "these curves are not taken, since they show no level or rate of the model: \
         `KISAO:0000828 of species[@id='A']`, `*[@id='Z']`, `KISAO:0000812 of v3`",
        "these particle numbers are taken as amounts: `A`",
        "the model is integrated as ODEs, and not with the algorithm: `KISAO:0000029`",
    ];
    assert_eq!(remarks(&run.read()), expected);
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
    let sbml = write(&model, None);
    let variants = [
        Variant::Changed(vec![(symbol(&model, "k"), 5.0)]),
        Variant::File {
            sbml: sbml.clone(),
            model: model.clone(),
        },
    ];
    let name = "<&>".to_owned();
    let simulation = Simulation {
        start: 2.0,
        time: 0.125,
        observed: &["B", "p"].map(|id| symbol(&model, id)),
        least_peak: 1e-9,
        conditions: &variants.map(|variant| Condition {
            sweep: None,
            name: name.clone(),
            variant,
        }),
    };
    let archive = || write_archive(&sbml, &model, simulation);
    let document = read_bytes(&archive()).unwrap();
    assert_eq!(
        (observed(&document), changes(&document)),
        (vec!["B", "p"], Vec::new())
    );
    let experiment = document.experiment.unwrap();
    assert_eq!((experiment.start, experiment.time), (2.0, Some(0.125)));
    assert_eq!(document.entry.as_deref(), Some("reduced-model.xml"));
    assert_eq!(document.model.variables, model.variables);
    assert!(document.warnings[1].ends_with("and not: `task_1`, `task_2`"));
    assert_eq!(archive(), archive());
}
