//! The resting state of one model, or what it does instead.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use phibar_expr::format_significant;
use phibar_model::{Initial, Model, Symbol};
use phibar_sim::{Accuracy, CompileError, Engine, Failure};

use super::design::Setting;
use super::resting::{Resting, Unrest, carried};
use crate::curve::{even_times, peak};
use crate::rhythm::oscillates;

/// A solver that gives up on an oscillation has followed it for about a thousand cycles.
const SHARES_WITH_FEW_CYCLES: [f64; 3] = [0.02, 0.002, 0.2];
/// A variable that ends this many times higher than it was halfway is running away.
const RUNAWAY: f64 = 1e3;

/// What a model does instead of coming to rest.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Restless {
    #[error(transparent)]
    Compile(#[from] CompileError),
    #[error("`{0}` oscillates")]
    Oscillates(String),
    #[error("`{0}` grows without bound")]
    Grows(String),
    #[error("`{0}` never stops changing")]
    Drifts(String),
    #[error("{0}")]
    Fails(Failure),
    #[error("at the dose {}, {cause}", format_significant(*dose, 4))]
    AtDose { dose: f64, cause: Box<Restless> },
}

impl Restless {
    /// All that can be said without another run.
    pub(crate) fn of(unrest: Unrest, model: &Model) -> Self {
        match unrest {
            Unrest::Failed(failure) => Restless::Fails(failure),
            Unrest::Changing(symbol, [before, end]) => {
                let id = model[symbol].id.to_string();
                if end.abs() > before.abs() {
                    Restless::Grows(id)
                } else {
                    Restless::Drifts(id)
                }
            }
        }
    }
}

/// The values at which the model comes to rest. Whatever acts on `observed` must settle.
pub fn resting_state(
    model: &Model,
    observed: &[Symbol],
    stop: &Arc<AtomicBool>,
) -> Result<Setting, Restless> {
    let resting = Resting::new(model, carried(model), observed, &[], &[])?;
    let accuracy = Accuracy {
        stop: Some(stop.clone()),
        ..Accuracy::tight()
    };
    match resting
        .settle(&[Vec::new()], (Engine::Cvode, &accuracy))
        .remove(0)
    {
        Ok(rest) => {
            let values = resting.carried.iter().zip(rest.state);
            Ok(values
                .filter_map(|(symbol, value)| Some((*symbol, value?)))
                .collect())
        }
        Err(unrest) => {
            let seen = diagnosis(&resting, model, &unrest, &accuracy);
            Err(seen.unwrap_or_else(|| Restless::of(unrest, model)))
        }
    }
}

/// The model, starting at these values.
pub fn started_at(model: &Model, setting: &[(Symbol, f64)]) -> Model {
    let mut model = model.clone();
    for &(symbol, value) in setting {
        model[symbol].initial = Initial::Value(value);
    }
    model
}

/// What the curves show, up to where the solver gave up.
fn diagnosis(
    resting: &Resting,
    model: &Model,
    unrest: &Unrest,
    accuracy: &Accuracy,
) -> Option<Restless> {
    let Unrest::Failed(
        Failure::TooManySteps { time, .. }
        | Failure::Stalled { time, .. }
        | Failure::NotFinite { time, .. },
    ) = unrest
    else {
        return None;
    };
    let first_that = |share: f64, test: fn(&[f64]) -> bool| {
        let curves = resting.curves(&[], &even_times(share * time, 4000), accuracy);
        let (symbol, _) = curves.into_iter().find(|(_, curve)| test(curve))?;
        Some(model[symbol].id.to_string())
    };
    let runs_away = |curve: &[f64]| peak(curve) > RUNAWAY * peak(&curve[..curve.len() / 2]);
    let mut shares = SHARES_WITH_FEW_CYCLES.into_iter();
    let oscillating = shares.find_map(|share| first_that(share, oscillates));
    oscillating
        .map(Restless::Oscillates)
        .or_else(|| first_that(0.9999, runs_away).map(Restless::Grows))
}

/// Whether an initial assignment passes the value of `symbol` on to something that changes over time.
/// A model at rest no longer feels a change of it there.
pub fn starts_the_state(model: &Model, symbol: Symbol) -> bool {
    let mut depends = vec![false; model.variables.bound()];
    depends[symbol.index()] = true;
    for other in model.initial_order().unwrap_or_default() {
        if let (Some(formula), _) | (None, Initial::Formula(formula)) =
            (model[other].assignment(), &model[other].initial)
        {
            depends[other.index()] |= formula.any_symbol(&mut |used| depends[used.index()]);
        }
    }
    carried(model)
        .into_iter()
        .any(|other| other != symbol && depends[other.index()])
}
