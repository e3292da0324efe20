//! A stage as the files of a problem, and what those files predict.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use phibar_model::{Expr, Symbol};
use phibar_petab::{Problem, Written};
use phibar_reduce::data::{self, Simulation, Stage, StudyError};
use phibar_reduce::search::StepRecord;
use phibar_sbml::Provenance;
use phibar_sim::Accuracy;

/// What every output says about its reach.
pub(super) const REACH: &str = "The result holds for these experiments alone. It says nothing about \
    other doses, later times or species that were not measured, and a mechanism that was removed may \
    still be real: these data do not need it.";

#[derive(Debug, thiserror::Error)]
pub(super) enum Refuted {
    #[error("it cannot be written and read back: {0}")]
    Garbled(#[from] phibar_petab::Error),
    #[error("it cannot be simulated: {0}")]
    Failed(#[from] StudyError),
    #[error("as it is written, its log-likelihood is {0:.2}")]
    Unlikely(f64),
}

pub(super) struct Verified {
    pub written: Written,
    /// The files, read back.
    pub problem: Problem,
    pub simulation: Simulation,
}

impl Verified {
    /// `steps` lead from `original` to `stage`, whose log-likelihood must be at least `least`.
    pub fn new(
        original: &Problem,
        stage: &Stage,
        steps: &[StepRecord],
        least: f64,
        stop: Option<Arc<AtomicBool>>,
    ) -> Result<Self, Refuted> {
        let written = write(original, stage, steps)?;
        let problem = Problem::from_files(&written.files)?;
        let accuracy = Accuracy {
            stop,
            ..Accuracy::tight()
        };
        let simulation = data::simulate_with(&problem.model, &problem.study, &accuracy)?;
        match simulation.log_likelihood {
            enough if enough >= least && enough.is_finite() => Ok(Self {
                written,
                problem,
                simulation,
            }),
            other => Err(Refuted::Unlikely(other)),
        }
    }
}

pub(super) fn write(
    original: &Problem,
    stage: &Stage,
    steps: &[StepRecord],
) -> Result<Written, phibar_petab::Error> {
    let model = stage.model();
    let bare = original.bare(&model, &stage.study);
    let definitions = stage
        .network
        .definitions()
        .filter(|(symbol, _)| bare.variables.get(*symbol).is_some());
    let definitions: Vec<(Symbol, Expr)> = definitions
        .map(|(symbol, origin)| (symbol, origin.clone()))
        .collect();
    let fitted = "Its estimated parameters are fitted to the measurements of a PEtab problem, so a \
        definition gives only the value that a fit started from.";
    let provenance = Provenance {
        original: stage.network.original(),
        steps: &Vec::from_iter(steps.iter().map(|step| step.description.clone())),
        definitions: &definitions,
        remarks: &[fitted, REACH].map(str::to_owned),
    };
    original.write(&model, &stage.study, Some(&provenance))
}

/// The text of the model among a problem's files.
pub(super) fn sbml_of(written: &Written) -> &str {
    let model = written
        .files
        .iter()
        .find(|(name, _)| name.ends_with(".xml"));
    model
        .and_then(|(_, bytes)| std::str::from_utf8(bytes).ok())
        .expect("a written problem has its model")
}
