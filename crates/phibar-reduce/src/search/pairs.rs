//! The few pairs, out of all N², that are worth trying under an error budget.

use std::collections::BTreeSet;

use nalgebra::DMatrix;
use phibar_model::Symbol;

use super::context::Search;
use super::heuristics::Heuristics;
use super::path::State;
use super::probing::Probed;
use super::refit::Turning;
use crate::experiment::Setting;
use crate::fit::Problem;
use crate::fitness::{ProbeLimits, Score};
use crate::knob::Knob;
use crate::moves::{Limit, Manner, Move, MoveKind};
use crate::network::Network;

/// Pairs of moves that are each too costly, but whose residuals cancel. The most promising come first.
pub(super) fn cancelling(
    probed: &[Probed],
    now: &Score,
    tolerance: f64,
    heuristics: &Heuristics,
) -> Vec<Vec<Move>> {
    let is_whole = |(_, score): &&Probed| score.residuals.len() == now.residuals.len();
    let mut near: Vec<&Probed> = probed.iter().filter(is_whole).collect();
    near.sort_by(|a, b| a.1.error().total_cmp(&b.1.error()));
    // Moves with one effect are one move by different names.
    near.dedup_by(|a, b| (a.1.error() - b.1.error()).abs() < 1e-3 * tolerance);
    near.truncate(heuristics.cancelling_among);
    let mut found: Vec<(f32, [&Move; 2])> = Vec::new();
    for (position, (first, a)) in near.iter().enumerate() {
        for (second, b) in near[position + 1..]
            .iter()
            .filter(|(_, b)| b.error() > tolerance)
        {
            let forecast = joint_error([a, b], now, heuristics.cancelling_forecast * tolerance);
            found.extend(forecast.map(|forecast| (forecast, [first, second])));
        }
    }
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    found.truncate(heuristics.cancelling_pairs);
    found
        .into_iter()
        .map(|(_, pair)| pair.map(Move::clone).to_vec())
        .collect()
}

/// The error of two moves if their effects add up, unless that is above `ceiling`.
fn joint_error([a, b]: [&Score; 2], now: &Score, ceiling: f64) -> Option<f32> {
    let mut largest = 0f32;
    for ((a, b), now) in a.residuals.iter().zip(&b.residuals).zip(&now.residuals) {
        largest = largest.max((a + b - now).abs());
        if f64::from(largest) > ceiling {
            return None;
        }
    }
    Some(largest)
}

/// Two knobs by their indices, each with its order in Λ.
type Pair = [(usize, i16); 2];

/// Both directions along which `a` and `b` keep their ratio, or with a `sign` of −1 their product.
fn both_ways(a: usize, b: usize, sign: i16) -> [Pair; 2] {
    [-1, 1].map(|order| [(a.min(b), order), (a.max(b), sign * order)])
}

/// The pairs whose sensitivities nearly cancel.
fn aligned(slopes: &DMatrix<f64>, heuristics: &Heuristics) -> Vec<Pair> {
    let gram = slopes.tr_mul(slopes);
    let mut pairs = Vec::new();
    for a in 0..gram.nrows() {
        let cosine = |b: usize| gram[(a, b)] / (gram[(a, a)] * gram[(b, b)]).sqrt();
        let is_aligned = |b: &usize| *b != a && cosine(*b).abs() >= heuristics.aligned_cosine;
        let mut partners: Vec<usize> = (0..gram.nrows()).filter(is_aligned).collect();
        partners.sort_by(|b, c| cosine(*c).abs().total_cmp(&cosine(*b).abs()));
        for b in partners.into_iter().take(heuristics.aligned_partners) {
            pairs.extend(both_ways(a, b, if cosine(b) < 0.0 { 1 } else { -1 }));
        }
    }
    pairs
}

/// The pairs of parameters that meet in a formula with few others.
fn meeting(network: &Network, knobs: &[Knob], heuristics: &Heuristics) -> Vec<Pair> {
    let position = |symbol: Symbol| {
        knobs
            .iter()
            .position(|knob| knob.symbol == symbol && knob.law.is_none())
    };
    let mut pairs = Vec::new();
    for formula in network.model.formulas() {
        let met: Vec<usize> = formula.symbols().into_iter().filter_map(position).collect();
        if met.len() <= heuristics.meeting_parameters {
            for (count, &a) in met.iter().enumerate() {
                pairs.extend(met[..count].iter().flat_map(|&b| both_ways(a, b, 1)));
            }
        }
    }
    pairs
}

/// Limits of two parameters that a probe nominates, in the order of the paper's groups.
pub(super) fn limits(search: &Search, now: &State, tolerance: f64) -> Vec<Vec<Move>> {
    /// Small enough that the probes for the slopes stay near the tolerance, and do not give up.
    const DIFFERENCE: f64 = 0.003;
    let (network, heuristics) = (&now.network, search.heuristics);
    let knobs = network.knobs();
    if !search.uses(MoveKind::LIMIT) || knobs.len() < 2 {
        return Vec::new();
    }
    let limits = ProbeLimits {
        give_up: 2.0 * tolerance,
        residuals: true,
        patience: heuristics.patience,
        ..ProbeLimits::WHOLE
    };
    let Some(turning) = Turning::new(search, network, knobs, limits, DIFFERENCE) else {
        return Vec::new();
    };
    let knobs = &turning.knobs;
    let mut pairs = BTreeSet::from_iter(meeting(network, knobs, heuristics));
    if let Some(here) = turning.slopes(&vec![0.0; knobs.len()]) {
        pairs.extend(aligned(&here.slopes, heuristics));
    }

    let turn = |(index, order): (usize, i16)| {
        let knob = &knobs[index];
        (
            knob.symbol,
            knob.turned(search.settings.factor.powi(order.into())),
        )
    };
    let settings: Vec<Setting> = pairs.iter().map(|pair| pair.map(turn).to_vec()).collect();
    let scores = search.probe_settings(network, &turning.prober, &settings);
    let errors = pairs
        .into_iter()
        .zip(scores)
        .filter_map(|(pair, score)| Some((pair, score?.error())));
    let mut nominees: Vec<(Pair, f64)> = errors.filter(|(_, error)| *error <= tolerance).collect();
    let group = |[(_, a), (_, b)]: Pair| if a == b { a } else { 2 };
    nominees.sort_by(|a, b| group(a.0).cmp(&group(b.0)).then(a.1.total_cmp(&b.1)));
    let limit = |pair: Pair| Limit {
        orders: pair
            .map(|(knob, order)| (knobs[knob].symbol, order))
            .to_vec(),
        manner: Manner::Strict,
    };
    nominees
        .into_iter()
        .map(|(pair, _)| vec![limit(pair).into()])
        .collect()
}
