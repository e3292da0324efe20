//! Lumping: a variable that stays proportional to another follows it, and needs no ODE of its own.

use std::collections::{BTreeMap, BTreeSet};

use phibar_model::{Expr, Kind, Symbol};

use super::kind::MoveKind;
use super::rewrite::{Hints, Number, Rewrite, Wording};
use crate::experiment::Samples;
use crate::flux::{Flux, change_in};
use crate::network::Network;

/// Curves count as proportional if, scaled to one length, they lie this close.
const CLOSE: f64 = 0.1;
/// A formula for the ratio must give the ratio that was seen to within this share.
const RATIO_ERROR: f64 = 0.15;
/// Any two flat curves are proportional, so a curve must fall below this share of its peak.
const VARIES: f64 = 0.6;
const PARTNERS: usize = 2;

/// `follower = ratio · leader`
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Lump {
    follower: Symbol,
    leader: Symbol,
    /// Its value at time 0 is the ratio.
    ratio: Expr,
    /// The ratio at which a refit starts, if not that.
    level: Option<Number>,
}

fn proportional_pairs(network: &Network, samples: &Samples, refit: bool) -> Vec<Lump> {
    let (fluxes, values, assigned) = (
        network.fluxes(),
        network.values(),
        network.model.event_targets(),
    );
    let mut states: Vec<Symbol> = fluxes
        .iter()
        .flat_map(|flux| &flux.changes)
        .map(|(symbol, _)| *symbol)
        .collect();
    states.sort_unstable();
    states.dedup();
    let shapes: Vec<(Symbol, f64, Vec<f64>)> = (states.into_iter())
        .filter_map(|symbol| {
            let curve = samples.curve(symbol)?;
            let length = curve.iter().map(|value| value * value).sum::<f64>().sqrt();
            let (low, high) = curve.iter().fold((f64::MAX, 0f64), |(low, high), value| {
                (low.min(value.abs()), high.max(value.abs()))
            });
            (low < VARIES * high).then(|| {
                (
                    symbol,
                    length,
                    curve.iter().map(|value| value / length).collect(),
                )
            })
        })
        .collect();
    let varies = network.model.varying();
    let neighbours = neighbours(network, &fluxes, &varies);

    let mut moves = Vec::new();
    for (follower, length, shape) in shapes
        .iter()
        .filter(|(s, ..)| !network.is_settable(*s) && !assigned.contains(s))
    {
        let distance = |other: &[f64]| {
            shape
                .iter()
                .zip(other)
                .map(|(a, b)| (a - b) * (a - b))
                .sum::<f64>()
                .sqrt()
        };
        let related = related(&neighbours, *follower);
        let others = shapes
            .iter()
            .filter(|(leader, ..)| leader != follower && related.contains(leader));
        let mut near: Vec<_> = others
            .map(|(leader, size, other)| (distance(other), *leader, length / size))
            .collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, leader, seen) in near
            .into_iter()
            .take(PARTNERS)
            .filter(|(distance, ..)| *distance < CLOSE)
        {
            let miss = |ratio: &Expr| (values.evaluate(ratio) / seen - 1.0).abs();
            let mut ratios = ratio_formulas(network, &fluxes, &varies, *follower, leader);
            ratios.retain(|ratio| miss(ratio).is_finite() && !network.starts_from_settable(ratio));
            // The simplest formula wins unless another is clearly better.
            let best = ratios.into_iter().reduce(|best, next| {
                if miss(&next) + 0.01 < miss(&best) {
                    next
                } else {
                    best
                }
            });
            let Some(ratio) = best else { continue };
            let level = (refit && miss(&ratio) > 1e-3).then(|| Number::new(seen));
            if level.is_some() || miss(&ratio) < RATIO_ERROR {
                moves.push(Lump {
                    follower: *follower,
                    leader,
                    ratio,
                    level,
                });
            }
        }
    }
    moves
}

type Neighbours = BTreeMap<Symbol, BTreeSet<Symbol>>;

/// For each changing variable, those that it meets in a flux or a rule.
fn neighbours(network: &Network, fluxes: &[Flux], varies: &[bool]) -> Neighbours {
    let in_fluxes = fluxes.iter().map(|flux| {
        (
            flux.changes.iter().map(|(symbol, _)| *symbol).collect(),
            &flux.rate,
        )
    });
    let in_rules = network
        .model
        .variables
        .iter()
        .filter_map(|(symbol, variable)| Some((vec![symbol], variable.assignment()?)));
    let mut neighbours = Neighbours::new();
    for (mut met, formula) in in_fluxes.chain(in_rules) {
        met.extend(
            formula
                .symbols()
                .into_iter()
                .filter(|symbol| varies[symbol.index()]),
        );
        met.iter()
            .for_each(|symbol| neighbours.entry(*symbol).or_default().extend(&met));
    }
    neighbours
}

/// Proportional curves have a common cause only if they are neighbours, or share one. Between any
/// others it is a coincidence, and a lump would claim a link that the network lacks.
fn related(neighbours: &Neighbours, symbol: Symbol) -> BTreeSet<Symbol> {
    neighbours
        .get(&symbol)
        .into_iter()
        .flatten()
        .flat_map(|near| &neighbours[near])
        .copied()
        .collect()
}

/// What the ratio could follow from: nothing, the initial values, or the rates of production and loss.
fn ratio_formulas(
    network: &Network,
    fluxes: &[Flux],
    varies: &[bool],
    follower: Symbol,
    leader: Symbol,
) -> Vec<Expr> {
    let coefficient = |symbol: Symbol, sign: f64| {
        let mut own = fluxes
            .iter()
            .filter(|flux| change_in(&flux.changes, symbol) * sign > 0.0);
        let (Some(flux), None) = (own.next(), own.next()) else {
            return None;
        };
        let is_fixed = |factor: &&Expr| {
            !factor.has_time() && !factor.any_symbol(&mut |used| varies[used.index()])
        };
        let per_unit = if network.model[symbol].reacts() {
            network.model[symbol].amount_factor()
        } else {
            Expr::one()
        };
        Some(
            Expr::product(flux.rate.factors().iter().filter(is_fixed).cloned())
                * change_in(&flux.changes, symbol)
                / per_unit,
        )
    };
    let ratio = |sign: f64| Some(coefficient(follower, sign)? / coefficient(leader, sign)?);
    let balanced = ratio(1.0)
        .zip(ratio(-1.0))
        .map(|(production, loss)| production / loss);
    [
        Some(Expr::one()),
        Some(Expr::symbol(follower) / leader),
        ratio(1.0),
        balanced,
    ]
    .into_iter()
    .flatten()
    .collect()
}

impl Rewrite for Lump {
    const KINDS: &[MoveKind] = &[MoveKind::LUMP];

    fn candidates(network: &Network, _: MoveKind, hints: Hints) -> Vec<Self> {
        let pairs = |samples| proportional_pairs(network, samples, hints.refit);
        hints.samples.map(pairs).unwrap_or_default()
    }

    fn rewrite(&self, network: &mut Network) -> Option<()> {
        let mut used = [self.follower, self.leader]
            .into_iter()
            .chain(self.ratio.symbols());
        if used.any(|symbol| {
            network
                .model
                .variables
                .get(symbol)
                .is_none_or(|variable| variable.assignment().is_some())
        }) {
            return None;
        }
        let ratio = if self.ratio.is_one() && self.level.is_none() {
            Expr::one()
        } else {
            let value = self
                .level
                .map_or_else(|| network.values().evaluate(&self.ratio), Number::get);
            let ratio = network.add_variable(
                &format!("ratio_{}", network.id(self.follower)),
                Kind::Parameter,
            );
            network.define(ratio, value, network.origin(&self.ratio));
            ratio.into()
        };
        network.assign(self.follower, ratio * self.leader);
        Some(())
    }

    fn wording(&self, network: &Network) -> Wording {
        let [follower, leader] = [self.follower, self.leader].map(|symbol| network.id(symbol));
        let sentence = format!("{follower} stays proportional to {leader}, and now follows it.");
        Wording {
            targets: vec![follower, leader],
            limit: "proportional".into(),
            sentence,
        }
    }
}
