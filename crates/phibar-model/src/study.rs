//! Experiments on a model, what was measured in them, and which values those data may decide.
//!
//! A study goes with one model, in which everything that it names is a variable: each parameter of
//! its own has its nominal value there, and each observable and its noise have an assignment rule.

use std::sync::Arc;

use crate::{Expr, Symbol};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Study {
    pub estimates: Vec<Estimate>,
    pub conditions: Vec<Condition>,
    pub experiments: Vec<Schedule>,
    pub observables: Vec<Observable>,
    pub measurements: Vec<Measurement>,
    /// Whether only species and what changes carry over into a later period, and constants start
    /// anew from its own condition, as in PEtab 1. Otherwise all that no condition sets carries over.
    pub reinitialises: bool,
}

/// A parameter that is fitted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub symbol: Symbol,
    /// The bounds of the value itself, whatever the scale. They may be infinite.
    pub lower: f64,
    pub upper: f64,
    pub scale: Scale,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scale {
    #[default]
    Linear,
    Log,
    Log10,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    pub id: Arc<str>,
    /// All are worked out before any is made. In a first period they name only parameters.
    pub changes: Vec<(Symbol, Expr)>,
}

/// One experiment.
#[derive(Clone, Debug, PartialEq)]
pub struct Schedule {
    /// For people to read.
    pub name: Arc<str>,
    /// At least one, by ascending start.
    pub periods: Vec<Period>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Period {
    /// Minus infinity for a first period that lasts until the model is at rest.
    pub start: f64,
    /// Indices of conditions that set different things.
    pub conditions: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Observable {
    pub id: Arc<str>,
    /// The variable whose rule is the observable's formula.
    pub value: Symbol,
    /// The variable whose rule is the width of the noise, on `scale`.
    pub noise: Symbol,
    /// The scale on which the noise is added.
    pub scale: Scale,
    pub distribution: Distribution,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Distribution {
    #[default]
    Normal,
    Laplace,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Measurement {
    pub observable: usize,
    pub experiment: usize,
    /// Infinity for the steady state. It is not before the experiment's first finite start.
    pub time: f64,
    pub value: f64,
    /// A number or a parameter for each placeholder of the observable and its noise.
    pub overrides: Vec<(Symbol, Expr)>,
}

impl Study {
    /// What conditions and measurements set, each with what it is set to.
    pub fn settings(&self) -> impl Iterator<Item = &(Symbol, Expr)> {
        let changes = self.conditions.iter().flat_map(|c| &c.changes);
        changes.chain(self.measurements.iter().flat_map(|m| &m.overrides))
    }

    pub fn settings_mut(&mut self) -> impl Iterator<Item = &mut (Symbol, Expr)> {
        let changes = self.conditions.iter_mut().flat_map(|c| &mut c.changes);
        changes.chain(self.measurements.iter_mut().flat_map(|m| &mut m.overrides))
    }
}
