//! SED-ML Level 1 Version 4 that runs a model under each condition, and shows the observed curves.

use std::borrow::Cow;

use phibar_expr::format_number;
use phibar_model::{Model, Symbol};

use super::quantity::{AMOUNT, CONCENTRATION, TIME};
use super::simulation::{Condition, Simulation, Sweep, Variant, value_attribute};
use super::target::path_to;
use crate::write::{make_writable, sbml_namespace};
use crate::xml::namespace::MATHML;
use crate::xml::{Attributes, Xml};

/// COPASI looks for it in the working directory first, so the name must be none that users have there.
pub const MODEL_FILE: &str = "reduced-model.xml";
/// LSODA with root finding. COPASI complains about any algorithm that it does not have itself.
const ALGORITHM: &str = "KISAO:0000560";
const LONGEST_STEP: &str = "KISAO:0000467";
const ABSOLUTE_TOLERANCE: &str = "KISAO:0000211";
const INTERVALS: u32 = 1000;
const TIME_COURSE: &str = "time_course";

/// The archive's file for a condition that has one of its own.
pub fn file_of_condition(index: usize) -> String {
    format!("reduced-model-{}.xml", index + 1)
}

/// One model, with its task and its output.
struct Run<'a> {
    /// What ends the ids of its parts. They are numbered, so that none can clash with another.
    suffix: String,
    /// That of its condition.
    name: Option<&'a str>,
    source: String,
    changes: &'a [(Symbol, f64)],
    /// With the ids that its file has.
    model: Cow<'a, Model>,
    sweep: Option<Sweep>,
}

/// A quantity to show.
struct Curve {
    id: String,
    name: String,
    task: String,
    target: Option<String>,
    symbol: Option<&'static str>,
}

impl<'a> Run<'a> {
    fn main(model: &'a Model) -> Self {
        Self {
            suffix: String::new(),
            name: None,
            source: MODEL_FILE.to_owned(),
            changes: &[],
            model: Cow::Borrowed(model),
            sweep: None,
        }
    }

    fn of_condition(index: usize, condition: &'a Condition, main: &'a Model) -> Self {
        let (source, changes, model) = match &condition.variant {
            Variant::Changed(changes) => ("#model".to_owned(), &changes[..], Cow::Borrowed(main)),
            Variant::File { model, .. } => (
                file_of_condition(index),
                &[][..],
                Cow::Owned(writable(model)),
            ),
        };
        Self {
            suffix: format!("_{}", index + 1),
            name: Some(&condition.name),
            source,
            changes,
            model,
            sweep: condition.sweep,
        }
    }

    fn id(&self, part: &str) -> String {
        [part, &self.suffix].concat()
    }

    fn time_course_id(&self) -> String {
        self.sweep
            .map_or(TIME_COURSE.to_owned(), |_| self.id(TIME_COURSE))
    }

    fn identity(&self, part: &str) -> Attributes {
        let id = Attributes::default().with("id", self.id(part));
        id.with_some("name", self.name)
    }

    /// Time, and then each observed variable as what its id means in the model's formulas.
    fn curves(&self, observed: &[Symbol]) -> Vec<Curve> {
        let clock = Curve {
            id: self.id("clock"),
            name: "Time".to_owned(),
            task: self.id("task"),
            target: None,
            symbol: Some(TIME),
        };
        let curve = |(&symbol, number): (&Symbol, usize)| {
            let (target, variable) = (path_to(&self.model, symbol)?, &self.model[symbol]);
            let measure = |is_amount| if is_amount { AMOUNT } else { CONCENTRATION };
            Some(Curve {
                id: self.id(&format!("observed{number}")),
                name: variable.id.to_string(),
                task: self.id("task"),
                target: Some(target),
                symbol: variable.species().map(|species| measure(species.is_amount)),
            })
        };
        let dose = self.sweep.iter().map(|sweep| &sweep.dose);
        let curves = observed.iter().chain(dose).zip(1..).filter_map(curve);
        [clock].into_iter().chain(curves).collect()
    }
}

fn writable(model: &Model) -> Model {
    let mut model = model.clone();
    make_writable(&mut model);
    model
}

pub fn sedml(model: &Model, simulation: Simulation) -> String {
    let model = writable(model);
    let conditions = simulation.conditions.iter().enumerate();
    let conditions = conditions.map(|(index, each)| Run::of_condition(index, each, &model));
    let runs: Vec<Run> = [Run::main(&model)].into_iter().chain(conditions).collect();
    let curves = runs.iter().map(|run| run.curves(simulation.observed));
    let curves: Vec<Vec<Curve>> = curves.collect();
    let outputs = runs.iter().zip(&curves).filter(|(_, all)| all.len() > 1);
    let root = Attributes::from([
        ("xmlns", "http://sed-ml.org/sed-ml/level1/version4"),
        ("xmlns:sbml", &sbml_namespace(&model)),
        ("level", "1"),
        ("version", "4"),
    ]);
    Xml::document(|xml| {
        xml.element("sedML", root, |xml| {
            xml.list("listOfModels", &runs, model_element);
            xml.element("listOfSimulations", [], |xml| {
                let (sweeps, others): (Vec<&Run>, _) =
                    runs.iter().partition(|run| run.sweep.is_some());
                time_course(xml, &others, simulation);
                for run in sweeps {
                    time_course(xml, &[run], simulation);
                }
            });
            xml.list("listOfTasks", &runs, task);
            xml.list("listOfDataGenerators", curves.iter().flatten(), generator);
            xml.list("listOfOutputs", outputs, |xml, (run, curves)| {
                match run.name {
                    None => plot(xml, curves),
                    // COPASI runs only the first model, and would draw its curves in every plot.
                    Some(_) => report(xml, run, curves),
                }
            });
        });
    })
}

fn model_element(xml: &mut Xml, run: &Run) {
    let change = |&(symbol, value): &(Symbol, f64)| {
        let (path, attribute) = (
            path_to(&run.model, symbol)?,
            value_attribute(&run.model[symbol])?,
        );
        let target = Attributes::default().with("target", format!("{path}/@{attribute}"));
        Some(target.with("newValue", format_number(value)))
    };
    let changes = run.changes.iter().map(change);
    let attributes = run
        .identity("model")
        .with("language", "urn:sedml:language:sbml");
    xml.element("model", attributes.with("source", &run.source), |xml| {
        xml.list("listOfChanges", changes, |xml, change| {
            xml.empty(
                "changeAttribute",
                change.expect("the variable can be changed"),
            )
        });
    });
}

/// The settings of the solver that must differ from COPASI's own.
fn solver_settings(runs: &[&Run], time: f64, least_peak: f64) -> Vec<(&'static str, f64)> {
    /// COPASI's absolute tolerance, 10⁻¹², is too coarse for a curve below this.
    const TINY: f64 = 1e-6;

    let tolerance = (least_peak < TINY).then_some((ABSOLUTE_TOLERANCE, 1e-6 * least_peak));
    // COPASI steps over whole pulses while the curves are smooth.
    let has_time = runs.iter().any(|run| run.model.reads_time());
    let step = has_time.then_some((LONGEST_STEP, time / f64::from(INTERVALS)));
    tolerance.into_iter().chain(step).collect()
}

/// The one that `runs` share.
fn time_course(xml: &mut Xml, runs: &[&Run], simulation: Simulation) {
    let of_sweep = runs[0].sweep.map(|sweep| (sweep.time, sweep.intervals));
    let (time, intervals) = of_sweep.unwrap_or((simulation.time, INTERVALS));
    let parameter = |xml: &mut Xml, (setting, value)| {
        let attributes = [("kisaoID", setting), ("value", &*format_number(value))];
        xml.empty("algorithmParameter", attributes);
    };
    let attributes = Attributes::from([("id", &*runs[0].time_course_id())])
        .with("initialTime", format_number(simulation.start))
        .with("outputStartTime", format_number(simulation.start))
        .with("outputEndTime", format_number(simulation.start + time))
        .with("numberOfSteps", intervals);
    xml.element("uniformTimeCourse", attributes, |xml| {
        xml.element("algorithm", [("kisaoID", ALGORITHM)], |xml| {
            let settings = solver_settings(runs, time, simulation.least_peak);
            xml.list("listOfAlgorithmParameters", settings, parameter);
        });
    });
}

fn task(xml: &mut Xml, run: &Run) {
    let attributes = run.identity("task").with("modelReference", run.id("model"));
    xml.empty(
        "task",
        attributes.with("simulationReference", run.time_course_id()),
    );
}

fn generator(xml: &mut Xml, curve: &Curve) {
    let value = format!("{}_value", curve.id);
    let variable = Attributes::from([("id", &*value), ("name", &curve.name)])
        .with("taskReference", &curve.task)
        .with_some("target", curve.target.as_ref())
        .with_some("symbol", curve.symbol);
    let identity = [("id", &*curve.id), ("name", &curve.name)];
    xml.element("dataGenerator", identity, |xml| {
        xml.element("listOfVariables", [], |xml| xml.empty("variable", variable));
        xml.element("math", [("xmlns", MATHML)], |xml| {
            xml.text_element("ci", [], &value)
        });
    });
}

/// The first of `curves` is time.
fn plot(xml: &mut Xml, curves: &[Curve]) {
    let line = |xml: &mut Xml, curve: &Curve| {
        let id = format!("{}_curve", curve.id);
        let attributes =
            Attributes::from([("id", &*id), ("name", &curve.name), ("type", "points")])
                .with("xDataReference", &curves[0].id)
                .with("yDataReference", &curve.id);
        xml.empty("curve", attributes);
    };
    let identity = [("id", "plot"), ("name", "Observed curves")];
    xml.element("plot2D", identity, |xml| {
        xml.list("listOfCurves", &curves[1..], line)
    });
}

fn report(xml: &mut Xml, run: &Run, curves: &[Curve]) {
    let column = |xml: &mut Xml, curve: &Curve| {
        let id = format!("{}_column", curve.id);
        let attributes = Attributes::from([("id", &*id), ("label", &curve.name)]);
        xml.empty("dataSet", attributes.with("dataReference", &curve.id));
    };
    xml.element("report", run.identity("report"), |xml| {
        xml.list("listOfDataSets", curves, column)
    });
}
