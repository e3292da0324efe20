//! Fitnesses: what a reduced model must still do.

mod adaptation;
mod conditions;
mod course;
mod discrimination;
mod features;
mod formula;
mod judged;
mod measure;
mod objective;
mod samples;
mod trajectory;

use phibar_model::{Model, Symbol};
use phibar_sim::{CompileError, Failure, SteadyFailure, System};

pub use self::adaptation::Adaptation;
pub use self::conditions::Condition;
pub use self::discrimination::{Discrimination, LogRange};
pub use self::formula::Phenotype;
pub use self::measure::{Feature, Measure, oscillates};
pub use self::objective::{Objective, Protocol};
pub use self::samples::Samples;

/// The inputs that one probe changes, with their values.
pub type Setting = Vec<(Symbol, f64)>;

pub trait Fitness: Send + Sync {
    fn goal(&self) -> Goal;

    /// Scores a model, and makes sure that it is a sensible one.
    fn score(&self, model: &Model, rigour: Rigour) -> Result<Score, Unfit>;

    /// Prepares to score `model` quickly under many settings of `inputs`.
    fn prober(
        &self,
        model: &Model,
        inputs: &[Symbol],
        reach: Reach,
    ) -> Result<Box<dyn Prober + '_>, Unfit>;

    /// The curves behind the score.
    fn chart(&self, model: &Model) -> Result<Chart, Unfit>;

    /// Time courses of all variables, where the fitness rests on time courses.
    fn samples(&self, _model: &Model) -> Option<Samples> {
        None
    }

    /// The state that the model reaches before the stimulus, where the score ignores how it got there.
    fn rest(&self, _model: &Model) -> Option<Setting> {
        None
    }

    /// About how many solver steps one probe takes. The search meters its effort by this rather
    /// than by the clock, so that its result is the same on every machine.
    fn effort(&self) -> usize;
}

pub trait Prober: Sync {
    /// A score for each setting, or `None` where the probe failed. Runs on the calling thread.
    fn probe(&self, settings: &[Setting]) -> Vec<Option<Score>>;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Goal {
    /// The score is 1 − error against the original, and the error may grow to this tolerance.
    Within(f64),
    /// The score is a phenotype that may rise.
    Highest {
        /// No merit below this is acceptable, however close to the best so far.
        floor: f64,
        /// The score of a perfect model, where there is one.
        ceiling: Option<f64>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rigour {
    /// Good enough to accept a step.
    Search,
    /// CVODE at tight tolerances, and never interrupted.
    Verdict,
}

/// How much a prober has to find out.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    /// A probe may stop once its error passes this.
    pub give_up: f64,
    pub residuals: bool,
    /// A probe fails once it has taken about this many times the steps of the original. A move
    /// that wrecks a model often makes the solver crawl, and would take most of the time.
    pub patience: f64,
}

impl Reach {
    /// Every probe is followed to its end, and only its score is wanted.
    pub const WHOLE: Reach = Reach {
        give_up: f64::INFINITY,
        residuals: false,
        patience: 8.0,
    };
}

#[derive(Clone, Debug, PartialEq)]
pub struct Score {
    /// What is reported.
    pub value: f64,
    /// What the search compares: the value, guarded against rising for the wrong reasons.
    pub merit: f64,
    /// Signed, scaled differences from the original. Empty if there are none, or the probe gave up.
    pub residuals: Vec<f32>,
}

impl Score {
    pub(crate) fn of_error(error: f64, residuals: Vec<f32>) -> Self {
        Self {
            value: 1.0 - error,
            merit: 1.0 - error,
            residuals,
        }
    }

    pub(crate) fn of_phenotype(value: f64, merit: f64) -> Self {
        Self {
            value,
            merit,
            residuals: Vec::new(),
        }
    }

    /// The largest difference between the residuals of two models.
    pub(crate) fn shift_from(&self, other: &Score) -> f64 {
        self.residuals
            .iter()
            .zip(&other.residuals)
            .fold(0f32, |most, (mine, theirs)| most.max((mine - theirs).abs()))
            .into()
    }

    pub fn error(&self) -> f64 {
        1.0 - self.value
    }
}

/// Curves over one axis.
#[derive(Clone, Debug, Default)]
pub struct Chart {
    pub axis: String,
    pub points: Vec<f64>,
    pub logarithmic: bool,
    pub curves: Vec<(String, Vec<f64>)>,
}

/// Why a model has no score.
#[derive(Debug, thiserror::Error)]
pub enum Unfit {
    #[error(transparent)]
    Compile(#[from] CompileError),
    #[error(transparent)]
    Integration(#[from] Failure),
    #[error(transparent)]
    Steady(#[from] SteadyFailure),
    #[error("`{0}` becomes negative")]
    Negative(String),
    #[error("`{0}` is infinite or undefined at some time")]
    NotFinite(String),
    #[error("its steady state is reached too slowly")]
    Sluggish,
    #[error("it has no {0}")]
    Lacks(String),
    #[error("under the condition `{name}`, {cause}")]
    Condition { name: String, cause: Box<Unfit> },
}

/// A compiled model, with the symbols that its inputs stand for.
struct Compiled {
    system: System,
    positions: rustc_hash::FxHashMap<Symbol, usize>,
}

impl Compiled {
    fn new(
        model: &Model,
        inputs: &[Symbol],
        outputs: &[phibar_model::Expr],
    ) -> Result<Self, CompileError> {
        let positions = inputs
            .iter()
            .enumerate()
            .map(|(position, symbol)| (*symbol, position))
            .collect();
        Ok(Self {
            system: System::compile(model, inputs, outputs)?,
            positions,
        })
    }

    fn jobs(&self, settings: &[Setting]) -> Vec<Vec<f64>> {
        let job = |setting: &Setting| {
            let mut inputs = self.system.defaults().to_vec();
            setting
                .iter()
                .for_each(|(symbol, value)| inputs[self.positions[symbol]] = *value);
            inputs
        };
        settings.iter().map(job).collect()
    }
}
