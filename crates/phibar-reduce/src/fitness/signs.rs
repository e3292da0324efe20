//! The check that nothing has newly become negative or undefined in a time course.

use std::collections::{BTreeMap, BTreeSet};

use phibar_model::{Model, Symbol};

use super::precision::Rigour;
use super::score::Unfit;
use crate::curve::{extremes, holds_throughout, is_finite, peak};

/// The species and the variables with a rate rule.
pub(super) fn watched(model: &Model) -> Vec<Symbol> {
    let is_watched = |symbol: &Symbol| {
        model[*symbol].species().is_some() || model[*symbol].rate_rule().is_some()
    };
    model.variables.symbols().filter(is_watched).collect()
}

/// The variables that are not finite, or that dip below zero by more than `slack` of their peak.
fn irregular<'a>(
    curves: &'a [(Symbol, &'a [f64])],
    slack: f64,
) -> impl Iterator<Item = (Symbol, &'a [f64])> {
    let peaks = curves.iter().map(|(_, curve)| peak(curve));
    let largest = peaks.filter(|peak| peak.is_finite()).fold(0.0, f64::max);
    curves.iter().copied().filter(move |(_, curve)| {
        let floor = -slack * (peak(curve) + 1e-7 * largest);
        !stays_above(curve, floor)
    })
}

fn stays_above(curve: &[f64], floor: f64) -> bool {
    holds_throughout(curve, |value| {
        (value.abs() < f64::INFINITY) & (value >= floor)
    })
}

/// What the original itself gets away with, in one experiment.
#[derive(Default)]
pub(super) struct Signs {
    /// The variables that are negative or not finite in the original too.
    irregular: BTreeSet<Symbol>,
    /// How far variables dip below zero in the original. A dip may be negligible only beside a large
    /// variable that a reduction removes.
    dips: BTreeMap<Symbol, f64>,
    first_new_symbol: usize,
}

impl Signs {
    /// `curves` are those of the [`watched`] variables.
    pub fn of(original: &Model, curves: &[(Symbol, &[f64])]) -> Self {
        let dip = |(symbol, curve): &(Symbol, &[f64])| (*symbol, extremes(curve).0.min(0.0));
        Self {
            irregular: irregular(curves, 1e-3).map(|(symbol, _)| symbol).collect(),
            dips: curves.iter().map(dip).collect(),
            first_new_symbol: original.variables.bound(),
        }
    }

    /// A new variable may stand for an irregular one.
    fn excuses(&self, symbol: Symbol) -> bool {
        let is_new = symbol.index() >= self.first_new_symbol;
        self.irregular.contains(&symbol) || (is_new && !self.irregular.is_empty())
    }

    pub fn check(
        &self,
        model: &Model,
        curves: &[(Symbol, &[f64])],
        rigour: Rigour,
    ) -> Result<(), Unfit> {
        // The search is the stricter, so that what it accepts also passes the verdict.
        let slack = match rigour {
            Rigour::Rough | Rigour::Search => 2e-3,
            Rigour::Verdict => 5e-3,
        };
        let mut curves = curves.to_vec();
        curves.retain(|(symbol, _)| !self.excuses(*symbol));
        let is_worse_than_original = |(symbol, curve): &(Symbol, &[f64])| {
            !stays_above(curve, 2.0 * self.dips.get(symbol).unwrap_or(&0.0))
        };
        match irregular(&curves, slack).find(is_worse_than_original) {
            None => Ok(()),
            Some((symbol, curve)) if is_finite(curve) => {
                Err(Unfit::Negative(model[symbol].id.to_string()))
            }
            Some((symbol, _)) => Err(Unfit::NotFinite(model[symbol].id.to_string())),
        }
    }
}
