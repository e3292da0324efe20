//! Why a move was not taken.

use crate::fitness::Unfit;
use crate::moves::Flaw;
use crate::trial::Trial;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Rejection {
    #[error(transparent)]
    Flawed(#[from] Flaw),
    #[error("the model would be no smaller")]
    NotSmaller,
    #[error("it removes no parameter and no ODE, and is not worth its error")]
    NotWorthIt,
    #[error("another move gives the same model")]
    Duplicate,
    #[error("its probe could not be made or simulated")]
    ProbeFailed,
    #[error("its probe has an error of at least {0:.4}")]
    ProbeTooFar(f64),
    #[error("with an error of at least {0:.4} it changes too much to be taken in bulk")]
    TooFarForBulk(f64),
    #[error("to first order it shifts the curves by {0:.4}, which is too much to be taken in bulk")]
    Screened(f64),
    #[error("a refit is forecast to leave an error of {0:.4}")]
    ForecastTooFar(f64),
    #[error("the model would have no score: {0}")]
    Unfit(#[from] Unfit),
    #[error("the error would be {0:.4}")]
    TooFar(f64),
    #[error("between two samples, the curves would be {0:.4} apart")]
    HidesBetween(f64),
    #[error("it would fail the trial `{}`: {detail}", trial.name())]
    Trial { trial: Trial, detail: String },
    #[error("it would hold for a share of only {0:.3} of the population")]
    Population(f64),
    #[error("the fitness would fall to {0:.4}")]
    Falls(f64),
    #[error("the fitness would fall below the original's under some condition")]
    BelowFloor,
    #[error("the fitness would not rise")]
    NoGain,
    #[error("the search was stopped")]
    Stopped,
}
