//! The few pairs, out of all N², that are worth trying under an error budget.

use phibar_model::Symbol;

use super::Search;
use super::descent::Probed;
use super::path::State;
use super::refit::Sensitivities;
use crate::MoveKind;
use crate::fitness::{Reach, Score, Setting};
use crate::moves::{Limit, Manner, Move};

/// Two moves are tried if their residuals add up to within this many tolerances.
const DOUBT_OF_FORECAST: f64 = 1.2;
/// Two sensitivities nearly cancel if the cosine between them is at least this, in magnitude.
const ALIGNED: f64 = 0.95;
const PARTNERS: usize = 3;
const MOST_CANCELLING: usize = 12;
/// Only this many moves, the closest to acceptable, are paired with each other.
const MOST_PAIRED: usize = 150;

/// Pairs of moves that are each too costly, but whose residuals cancel. The most promising come first.
pub(super) fn cancelling(probed: &[Probed], now: &Score, tolerance: f64) -> Vec<Vec<Move>> {
    let mut near: Vec<&Probed> = probed
        .iter()
        .filter(|(_, score)| score.residuals.len() == now.residuals.len())
        .collect();
    near.sort_by(|a, b| a.1.error().total_cmp(&b.1.error()));
    // Moves with one effect are one move by different names.
    near.dedup_by(|a, b| (a.1.error() - b.1.error()).abs() < 1e-3 * tolerance);
    near.truncate(MOST_PAIRED);
    let mut found: Vec<(f32, [&Move; 2])> = Vec::new();
    for (position, (first, a)) in near.iter().enumerate() {
        for (second, b) in near[position + 1..]
            .iter()
            .filter(|(_, b)| b.error() > tolerance)
        {
            let mut sums = a
                .residuals
                .iter()
                .zip(&b.residuals)
                .zip(&now.residuals)
                .map(|((a, b), now)| (a + b - now).abs());
            let forecast = sums.try_fold(0f32, |most, sum| {
                (f64::from(sum) <= DOUBT_OF_FORECAST * tolerance).then(|| most.max(sum))
            });
            found.extend(forecast.map(|forecast| (forecast, [first, second])));
        }
    }
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    found
        .into_iter()
        .take(MOST_CANCELLING)
        .map(|(_, pair)| pair.map(Move::clone).to_vec())
        .collect()
}

/// Limits of two parameters that a probe nominates, in the order of the paper's groups. Only pairs
/// whose sensitivities nearly cancel, or that meet in one formula, are probed.
pub(super) fn limits(search: &Search, now: &State, tolerance: f64) -> Vec<Vec<Move>> {
    let (network, factor) = (&now.network, search.settings.factor);
    let knobs = if search.uses(MoveKind::Limit) {
        network.knobs()
    } else {
        Vec::new()
    };
    let reach = Reach {
        give_up: 2.0 * tolerance,
        residuals: true,
        patience: 3.0,
    };
    let Some(prober) = (knobs.len() > 1)
        .then(|| search.knob_prober(network, &knobs, reach))
        .flatten()
    else {
        return Vec::new();
    };

    let mut pairs: Vec<[(usize, i16); 2]> = Vec::new();
    let mut add = |a: usize, b: usize, sign: i16| {
        pairs.extend([-1, 1].map(|order| [(a.min(b), order), (a.max(b), sign * order)]))
    };
    if let Some(sensitivities) = Sensitivities::measure(
        search,
        network,
        prober.as_ref(),
        &knobs,
        &vec![0.0; knobs.len()],
        0.003,
    ) {
        let gram = sensitivities.slopes.tr_mul(&sensitivities.slopes);
        for a in 0..knobs.len() {
            let cosine = |b: usize| gram[(a, b)] / (gram[(a, a)] * gram[(b, b)]).sqrt();
            let mut partners: Vec<usize> = (0..knobs.len())
                .filter(|b| *b != a && cosine(*b).abs() >= ALIGNED)
                .collect();
            partners.sort_by(|b, c| cosine(*c).abs().total_cmp(&cosine(*b).abs()));
            partners
                .into_iter()
                .take(PARTNERS)
                .for_each(|b| add(a, b, if cosine(b) < 0.0 { 1 } else { -1 }));
        }
    }
    let position = |symbol: Symbol| {
        knobs
            .iter()
            .position(|knob| knob.symbol == symbol && knob.law.is_none())
    };
    for met in network.model.formulas().map(|formula| {
        formula
            .symbols()
            .into_iter()
            .filter_map(position)
            .collect::<Vec<_>>()
    }) {
        if met.len() <= 4 {
            (0..met.len())
                .flat_map(|a| (0..a).map(move |b| (a, b)))
                .for_each(|(a, b)| add(met[a], met[b], 1));
        }
    }
    pairs.sort_unstable();
    pairs.dedup();

    let setting = |pair: &[(usize, i16); 2]| -> Setting {
        pair.iter()
            .map(|&(knob, order)| {
                (
                    knobs[knob].symbol,
                    knobs[knob].turned(factor.powi(order.into())),
                )
            })
            .collect()
    };
    let scores = search.probe_settings(
        network,
        prober.as_ref(),
        &pairs.iter().map(setting).collect::<Vec<_>>(),
    );
    let mut nominees: Vec<_> = pairs
        .into_iter()
        .zip(scores)
        .filter_map(|(pair, score)| Some((pair, score?.error())))
        .collect();
    nominees.retain(|(_, error)| *error <= tolerance);
    let group = |[(_, a), (_, b)]: [(usize, i16); 2]| if a == b { a } else { 2 };
    nominees.sort_by(|a, b| group(a.0).cmp(&group(b.0)).then(a.1.total_cmp(&b.1)));
    let limit = |pair: [(usize, i16); 2]| Limit {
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
