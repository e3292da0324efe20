//! A COMBINE archive: a model, and SED-ML that simulates it and plots the observed curves.

use std::io::{Cursor, Write};

use phibar_expr::format_number;
use phibar_model::{Expr, Model, Symbol};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

use super::target::path_to;
use crate::write::{make_writable, sbml_namespace};
use crate::xml::namespace::MATHML;
use crate::xml::{Attributes, Xml};

const MODEL_FILE: &str = "model.xml";
const SEDML_FILE: &str = "simulation.sedml";
const SPECIFICATIONS: &str = "http://identifiers.org/combine.specifications/";
/// LSODA with root finding. COPASI complains about any algorithm that it does not have itself.
const ALGORITHM: &str = "KISAO:0000560";
const LONGEST_STEP: &str = "KISAO:0000467";
const ABSOLUTE_TOLERANCE: &str = "KISAO:0000211";
const INTERVALS: u32 = 1000;

/// The time course that an archive sets up.
#[derive(Clone, Copy, Debug)]
pub struct Simulation<'a> {
    pub time: f64,
    pub observed: &'a [Symbol],
    /// The lowest peak among the observed curves that are not zero.
    pub least_peak: f64,
}

impl Simulation<'_> {
    /// The settings of the solver that must differ from COPASI's own.
    fn solver_settings(&self, model: &Model) -> Vec<(&'static str, f64)> {
        /// COPASI's absolute tolerance, 10⁻¹², is too coarse for a curve below this.
        const TINY: f64 = 1e-6;
        let tolerance =
            (self.least_peak < TINY).then_some((ABSOLUTE_TOLERANCE, 1e-6 * self.least_peak));
        // COPASI steps over whole pulses while the curves are smooth.
        let step = model
            .formulas()
            .any(Expr::has_time)
            .then_some((LONGEST_STEP, self.time / f64::from(INTERVALS)));
        tolerance.into_iter().chain(step).collect()
    }
}

/// The archive for `sbml`, which is `model` as written. The same arguments give the same bytes.
pub fn write_archive(sbml: &str, model: &Model, simulation: Simulation) -> Vec<u8> {
    let mut model = model.clone();
    make_writable(&mut model);
    let entries = [
        ("manifest.xml", &*manifest()),
        (MODEL_FILE, sbml),
        (SEDML_FILE, &sedml(&model, simulation)),
    ];
    zip(entries).expect("writing to memory succeeds")
}

fn zip(entries: [(&str, &str); 3]) -> zip::result::ZipResult<Vec<u8>> {
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        archive.start_file(name, options.last_modified_time(DateTime::default()))?;
        archive.write_all(content.as_bytes())?;
    }
    Ok(archive.finish()?.into_inner())
}

fn manifest() -> String {
    let contents = [
        (".", "omex"),
        ("manifest.xml", "omex-manifest"),
        (MODEL_FILE, "sbml"),
        (SEDML_FILE, "sed-ml"),
    ];
    Xml::document(|xml| {
        xml.element(
            "omexManifest",
            [("xmlns", &*format!("{SPECIFICATIONS}omex-manifest"))],
            |xml| {
                for (location, format) in contents {
                    let attributes = Attributes::from([
                        ("location", location),
                        ("format", &[SPECIFICATIONS, format].concat()),
                    ]);
                    xml.empty("content", attributes.with("master", location == SEDML_FILE));
                }
            },
        );
    })
}

/// A quantity to plot.
struct Curve<'a> {
    /// Numbered, so that it cannot clash with any other id of the document.
    id: String,
    name: &'a str,
    /// The attribute that says what the quantity is, and its value.
    source: (&'static str, String),
}

fn sedml(model: &Model, simulation: Simulation) -> String {
    let clock = Curve {
        id: "clock".to_owned(),
        name: "Time",
        source: ("symbol", "urn:sedml:symbol:time".to_owned()),
    };
    let curve = |(index, &symbol): (usize, &Symbol)| {
        let source = ("target", path_to(model, symbol)?);
        Some(Curve {
            id: format!("observed{}", index + 1),
            name: &model[symbol].id,
            source,
        })
    };
    let curves: Vec<Curve> = simulation
        .observed
        .iter()
        .enumerate()
        .filter_map(curve)
        .collect();
    let root = Attributes::from([
        ("xmlns", "http://sed-ml.org/sed-ml/level1/version3"),
        ("level", "1"),
        ("version", "3"),
    ]);
    Xml::document(|xml| {
        xml.element(
            "sedML",
            root.with("xmlns:sbml", sbml_namespace(model)),
            |xml| {
                time_course(xml, model, simulation);
                xml.list(
                    "listOfDataGenerators",
                    [&clock].into_iter().chain(&curves),
                    data_generator,
                );
                if !curves.is_empty() {
                    xml.element("listOfOutputs", [], |xml| plot(xml, &clock, &curves));
                }
            },
        );
    })
}

fn time_course(xml: &mut Xml, model: &Model, simulation: Simulation) {
    let algorithm = |xml: &mut Xml| {
        xml.list(
            "listOfAlgorithmParameters",
            simulation.solver_settings(model),
            |xml, (setting, value)| {
                xml.empty(
                    "algorithmParameter",
                    [("kisaoID", setting), ("value", &format_number(value))],
                );
            },
        );
    };
    xml.element("listOfSimulations", [], |xml| {
        let span = Attributes::from([
            ("id", "time_course"),
            ("initialTime", "0"),
            ("outputStartTime", "0"),
        ]);
        let attributes = span
            .with("outputEndTime", format_number(simulation.time))
            .with("numberOfPoints", INTERVALS);
        xml.element("uniformTimeCourse", attributes, |xml| {
            xml.element("algorithm", [("kisaoID", ALGORITHM)], algorithm)
        });
    });
    xml.element("listOfModels", [], |xml| {
        xml.empty(
            "model",
            [
                ("id", "model"),
                ("language", "urn:sedml:language:sbml"),
                ("source", MODEL_FILE),
            ],
        );
    });
    xml.element("listOfTasks", [], |xml| {
        xml.empty(
            "task",
            [
                ("id", "task"),
                ("modelReference", "model"),
                ("simulationReference", "time_course"),
            ],
        );
    });
}

fn data_generator(xml: &mut Xml, curve: &Curve) {
    let (variable, (attribute, value)) = (format!("{}_value", curve.id), &curve.source);
    xml.element(
        "dataGenerator",
        [("id", &*curve.id), ("name", curve.name)],
        |xml| {
            xml.element("listOfVariables", [], |xml| {
                xml.empty(
                    "variable",
                    [
                        ("id", &*variable),
                        ("name", curve.name),
                        ("taskReference", "task"),
                        (attribute, value),
                    ],
                );
            });
            xml.element("math", [("xmlns", MATHML)], |xml| {
                xml.text_element("ci", [], &variable)
            });
        },
    );
}

fn plot(xml: &mut Xml, clock: &Curve, curves: &[Curve]) {
    xml.element(
        "plot2D",
        [("id", "plot"), ("name", "Observed curves")],
        |xml| {
            xml.list("listOfCurves", curves, |xml, curve| {
                let identity = Attributes::from([
                    ("id", &*format!("{}_curve", curve.id)),
                    ("name", curve.name),
                ]);
                let linear = identity.with("logX", false).with("logY", false);
                xml.empty(
                    "curve",
                    linear
                        .with("xDataReference", &clock.id)
                        .with("yDataReference", &curve.id),
                );
            });
        },
    );
}
