//! The first time course that an archive's SED-ML runs on the model. It only supplies defaults,
//! so what cannot be used is named in a warning and does not keep the model from being read.

use phibar_expr::format_number;
use phibar_model::{Initial, Model, Symbol};

use super::clock::start_clock_at;
use super::curves::{self, Curve};
use super::document::{Remarks, Sedml, TimeCourse, id_of};
use super::target::Targets;
use super::{changes, quantity};
use crate::input::Bundle;
use crate::xml::{Node, NodeExt, parse_number};

/// BioModels gives a model that came without SED-ML a time course of this id, from 0 to 10, and a
/// report of everything in the model.
const PLACEHOLDER: &str = "auto_ten_seconds";

/// The KiSAO numbers of the solvers of ODEs that tools name, all of which give the same curves.
const ODE_SOLVERS: [u32; 19] = [
    19, 30, 31, 32, 64, 71, 86, 87, 88, 89, 94, 280, 283, 288, 304, 433, 496, 560, 694,
];

/// A time course that an archive describes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Experiment {
    /// The time at which it starts. The model's formulas have been shifted to make that time 0.
    pub start: f64,
    /// How long it runs before its curves begin.
    pub lead: f64,
    /// The horizon: how long it runs in all.
    pub time: Option<f64>,
    /// New initial values, each variable once.
    pub changes: Vec<(Symbol, Initial)>,
    /// What is plotted, or else what is reported.
    pub curves: Vec<Curve>,
}

/// Also sets the model's clock, and gives it the variables that the curves need.
pub fn experiment(
    bundle: &Bundle,
    model: &mut Model,
    warnings: &mut Vec<String>,
) -> Option<Experiment> {
    let mut found = None;
    for text in &bundle.experiments {
        let mut remarks = Remarks::default();
        match text.parse() {
            _ if found.is_some() => remarks.add("not used, since another SED-ML file is"),
            Ok(document) => {
                let sedml = Sedml::new(bundle, text, document.root_element());
                if let Some(course) = first_time_course(&sedml, &mut remarks) {
                    let sbml = bundle.model.parse().ok()?;
                    found = Some(read(&sedml, &course, sbml.root(), model, &mut remarks));
                }
            }
            Err(error) => warnings.push(format!("the SED-ML is not used: {error}")),
        }
        let placed = |remark| format!("{}: {remark}", text.name);
        warnings.extend(remarks.0.into_iter().map(placed));
    }
    found
}

fn first_time_course<'a>(sedml: &Sedml<'a>, remarks: &mut Remarks) -> Option<TimeCourse<'a>> {
    let found = sedml.time_courses().find(|course| !is_placeholder(course));
    match &found {
        Some(TimeCourse { task, .. }) => {
            let others = sedml.root.items("listOfTasks").filter(|each| each != task);
            let what = format!("only the task `{}` is used, and not", id_of(*task));
            remarks.about(&what, &others.map(id_of).collect::<Vec<_>>());
        }
        None if sedml.time_courses().next().is_some() => remarks.add(format!(
            "set aside, since `{PLACEHOLDER}` is the time course that BioModels generates \
             where the authors gave none; --time 10 runs as long"
        )),
        None => remarks.add("not used, since it runs no time course of this model"),
    }
    found
}

/// One that somebody has given another end, or changes to the model, is theirs.
fn is_placeholder(course: &TimeCourse) -> bool {
    let end = course.simulation.optional("outputEndTime");
    id_of(course.simulation) == PLACEHOLDER
        && end.and_then(parse_number) == Some(10.0)
        && course.changes.is_empty()
}

fn read<'a>(
    sedml: &Sedml<'a>,
    course: &TimeCourse<'a>,
    sbml: Node,
    model: &mut Model,
    remarks: &mut Remarks,
) -> Experiment {
    let mut experiment = timing(course.simulation, remarks);
    let targets = Targets::new(model, sbml);
    experiment.changes = changes::read(&course.changes, model, &targets, remarks);
    let shown = curves::shown(sedml, course.task, model, &targets, remarks);
    experiment.curves = curves::observe(&shown, model, remarks);
    start_clock_at(model, experiment.start);

    let what = "the model is integrated as ODEs, and not with the algorithm";
    remarks.about(what, other_algorithm(course.simulation).as_slice());
    let data = sedml.root.items("listOfDataDescriptions").map(id_of);
    remarks.about("these data are not used", &data.collect::<Vec<_>>());
    experiment
}

/// An experiment with nothing but its times.
fn timing(simulation: Node, remarks: &mut Remarks) -> Experiment {
    let mut time = |attribute| {
        let text = simulation.optional(attribute)?;
        let time = parse_number(text).filter(|time| time.is_finite());
        if time.is_none() {
            remarks.add(format!("its {attribute} `{text}` is not a time"));
        }
        time
    };
    let start = time("initialTime").unwrap_or(0.0);
    let lead = time("outputStartTime").map_or(0.0, |first| first - start);
    let span = time("outputEndTime").map(|end| end - start);
    let span = span.filter(|span| span.is_finite() && *span > 0.0);
    if span.is_none() {
        remarks.add("its end time is not usable");
    }
    if lead != 0.0 {
        let [first, start] = [start + lead, start].map(format_number);
        remarks.add(format!(
            "its curves begin at time {first}, but a reduction holds them from time {start}"
        ));
    }
    let is_inside = span.is_some_and(|span| (0.0..span).contains(&lead));
    Experiment {
        start,
        lead: if is_inside { lead } else { 0.0 },
        time: span,
        ..Experiment::default()
    }
}

/// The KiSAO id of an algorithm that is not known to solve ODEs, such as a stochastic one.
fn other_algorithm(simulation: Node<'_>) -> Option<&str> {
    let id = simulation.element("algorithm")?.optional("kisaoID")?;
    let number = quantity::term(id).parse();
    (!number.is_ok_and(|number| ODE_SOLVERS.contains(&number))).then_some(id)
}
