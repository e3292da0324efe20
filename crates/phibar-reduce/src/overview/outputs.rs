//! Which variables are most likely a model's outputs, judged by its network and its curves.
//!
//! An output lies far downstream of what the model starts with, responds strongly, and is no complex
//! on the way to something else. A rule that nothing uses was most likely written to be plotted.

use std::collections::{BTreeMap, BTreeSet};

use phibar_model::{Expr, Kind, Model, Symbol};

use super::courses::Courses;
use super::depth::{Curves, depths};
use crate::curve::{is_finite, peak, range};
use crate::fitness::{Objective, Protocol};
use crate::network::Network;

const MOST_OUTPUTS: usize = 3;
/// More unused rules than this are bookkeeping, such as a list of all fluxes.
const MOST_READOUTS: usize = 5;
/// A curve that moves by less than this share of its peak is no output.
const LEAST_MOTION: f64 = 0.01;
/// Curves that correlate more than this, such as the two forms of one protein, say the same.
const ALIKE: f64 = 0.9999;

/// The likeliest first. There are none without a horizon, or where the original cannot be run.
pub fn likely_outputs(
    original: &Network,
    objective: &dyn Objective,
    protocol: &Protocol,
) -> Vec<Symbol> {
    let Some(curves) = liveliest(original, objective, protocol) else {
        return Vec::new();
    };
    let model = &original.model;
    let depths = depths(model, &curves);
    let deepest = depths.values().copied().max().unwrap_or(0).max(1);
    let (standing, unused) = (standing(model), unused(model, &curves));
    let is_rule = |symbol: &&Symbol| model[**symbol].assignment().is_some();
    let has_few_readouts = unused.iter().filter(is_rule).count() <= MOST_READOUTS;
    let mut scored = Vec::new();
    for (symbol, curve) in curves
        .iter()
        .filter(|(_, curve)| motion(curve) > LEAST_MOTION)
    {
        let variable = &model[*symbol];
        let role = match (is_rule(&symbol), unused.contains(symbol)) {
            _ if original.roles().inputs.contains(symbol) => continue,
            (true, true) if has_few_readouts => 0.5,
            (true, _) if variable.species().is_none() => continue,
            // It only collects what the others lose, as degraded protein does.
            (false, true) => -0.3,
            _ => standing.get(symbol).copied().unwrap_or(0.0),
        };
        let depth = depths.get(symbol).map_or(0.0, |depth| *depth as f64) / deepest as f64;
        let rise = (peak(curve) - curve[0].abs()) / peak(curve);
        scored.push((
            depth + role + 0.5 * motion(curve).min(1.0) + 0.25 * rise,
            *symbol,
        ));
    }
    scored.sort_by(|(a, _), (b, _)| b.total_cmp(a));
    let mut outputs: Vec<Symbol> = Vec::new();
    for (_, symbol) in scored {
        let repeats = |other: &Symbol| correlation(&curves[other], &curves[&symbol]).abs() > ALIKE;
        if outputs.len() < MOST_OUTPUTS && !outputs.iter().any(repeats) {
            outputs.push(symbol);
        }
    }
    outputs
}

fn motion(curve: &[f64]) -> f64 {
    let is_defined = is_finite(curve) && peak(curve) > 0.0;
    if is_defined {
        range(curve) / peak(curve)
    } else {
        0.0
    }
}

/// The curves of all that changes, in the experiment in which most moves.
fn liveliest(original: &Network, objective: &dyn Objective, protocol: &Protocol) -> Option<Curves> {
    let (model, varies) = (&original.model, original.model.varying());
    let mut symbols = Vec::from_iter(model.variables.symbols());
    symbols.retain(|symbol| varies[symbol.index()] && model[*symbol].kind != Kind::Rate);
    let courses = Courses::new(objective, protocol, 200)?;
    let activity = |curves: &[Vec<f64>]| curves.iter().map(|each| motion(each)).sum::<f64>();
    let runs = courses.of(original, &symbols)?.flatten();
    let curves = runs.max_by(|a, b| activity(a).total_cmp(&activity(b)))?;
    Some(symbols.iter().copied().zip(curves).collect())
}

/// What reactions say about a species as an output, as a bonus or a penalty.
fn standing(model: &Model) -> BTreeMap<Symbol, f64> {
    const COMPLEX: f64 = -0.4;
    const ENZYME_COMPLEX: f64 = -1.0;
    /// As for the blood, into which the organs drain.
    const CONFLUENCE: f64 = 0.5;
    let (mut bound, mut falling_apart) = (BTreeMap::new(), Vec::new());
    let mut tributaries: BTreeMap<Symbol, BTreeSet<Symbol>> = BTreeMap::new();
    for reaction in &model.reactions {
        let [from, to] = [&reaction.reactants, &reaction.products].map(|side| {
            side.iter()
                .map(|each| each.species)
                .collect::<BTreeSet<_>>()
        });
        let (Some(&reactant), Some(&product)) = (from.first(), to.first()) else {
            continue;
        };
        match (from.len(), to.len()) {
            (1, 1) => _ = tributaries.entry(product).or_default().insert(reactant),
            (1, _) => falling_apart.push((reactant, to)),
            (_, 1) if !from.contains(&product) => _ = bound.insert(product, from),
            _ => {}
        }
    }
    tributaries.retain(|_, sources| sources.len() >= 3);
    falling_apart.retain(|(complex, parts)| bound.get(complex).is_some_and(|from| from != parts));
    let confluences = tributaries.into_keys().map(|each| (each, CONFLUENCE));
    let complexes = bound.into_keys().map(|each| (each, COMPLEX));
    let converting = falling_apart
        .into_iter()
        .map(|(each, _)| (each, ENZYME_COMPLEX));
    confluences.chain(complexes).chain(converting).collect()
}

/// The variables that no formula uses.
fn unused(model: &Model, curves: &Curves) -> BTreeSet<Symbol> {
    let used: BTreeSet<Symbol> = model.formulas().flat_map(Expr::symbols).collect();
    let moving = curves
        .iter()
        .filter(|(_, curve)| motion(curve) > LEAST_MOTION);
    let symbols = moving.map(|(symbol, _)| *symbol);
    symbols.filter(|symbol| !used.contains(symbol)).collect()
}

fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let centred = |curve: &[f64]| {
        let (mean, size) = (curve.iter().sum::<f64>() / curve.len() as f64, peak(curve));
        Vec::from_iter(curve.iter().map(|value| (value - mean) / size))
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| x * y).sum::<f64>();
    let (a, b) = (centred(a), centred(b));
    dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt()
}
