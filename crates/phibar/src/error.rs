//! What went wrong, with which file, and what to do about it.

use phibar_sbml::{Problem, ReadError};
use phibar_sim::{CompileError, Failure};

use crate::names::NameError;

/// A refusal or a failure. Its message names the file, the cause and the way out.
#[derive(Debug, thiserror::Error)]
#[error("{origin}: {cause}")]
pub struct Error {
    origin: String,
    cause: Box<Cause>,
}

/// The kinds of [`Error`] that a caller may want to treat differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file could not be read or written.
    Io,
    /// The input is no model, or a damaged or incomplete one.
    InvalidModel,
    /// The model may be sound, but uses something that phibar does not support.
    Unsupported,
    /// An id or name does not pick out one element of the model.
    UnknownName,
    /// A setting is missing, out of range, or does not fit the model.
    InvalidSetting,
    /// The solver gave up.
    Simulation,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Cause {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error(transparent)]
    Name(#[from] NameError),
    #[error(transparent)]
    Setting(#[from] SettingError),
    #[error("{0}{advice}", advice = compile_advice(.0))]
    Compile(#[from] CompileError),
    #[error("the simulation failed: {0}")]
    Simulation(#[from] Failure),
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum SettingError {
    #[error("the {setting} must be {expected}, not {value}")]
    OutOfRange { setting: &'static str, expected: &'static str, value: f64 },
    #[error("the file does not say how long to simulate; give a horizon with --time")]
    NoHorizon,
    #[error("`{0}` cannot be set, because a formula gives its value at all times; set what that formula uses")]
    Computed(String),
    #[error("`{0}` is asked for both as an amount and as a concentration; choose one")]
    AmountAndConcentration(String),
    #[error("the curves would have more than {0} values; take fewer steps or observe fewer variables")]
    TooManyValues(usize),
}

fn compile_advice(error: &CompileError) -> &'static str {
    match error {
        CompileError::Unsupported(_) => "; rewrite the model without it, or describe it with `phibar inspect`",
        _ => "",
    }
}

impl Error {
    /// `origin` is the file that the error is about.
    pub(crate) fn new(origin: &str, cause: impl Into<Cause>) -> Self {
        Self { origin: origin.to_owned(), cause: Box::new(cause.into()) }
    }

    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        match &*self.cause {
            Cause::Read(error) => match error.problem() {
                Problem::Io(_) => ErrorKind::Io,
                Problem::KindOfModel { .. }
                | Problem::RequiredPackage(_)
                | Problem::UnknownLevel { .. }
                | Problem::Limit(_) => ErrorKind::Unsupported,
                _ => ErrorKind::InvalidModel,
            },
            Cause::Name(_) => ErrorKind::UnknownName,
            Cause::Setting(_) | Cause::Simulation(Failure::BadAccuracy | Failure::BadTimes) => {
                ErrorKind::InvalidSetting
            }
            Cause::Compile(CompileError::Unsupported(_)) => ErrorKind::Unsupported,
            Cause::Compile(_) => ErrorKind::InvalidModel,
            Cause::Simulation(_) => ErrorKind::Simulation,
        }
    }
}
