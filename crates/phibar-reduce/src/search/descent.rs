//! A greedy descent under an error budget: always the move that removes most for least error.

use phibar_model::Size;
use rayon::prelude::*;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::BuildHasher;

use super::path::{Path, State, bulk};
use super::refit::{Fitter, Projection};
use super::{Search, pairs};
use crate::Network;
use crate::fitness::{Reach, Score};
use crate::moves::{Menu, Move, apply_all};

/// What one more node of formula costs, in parameters.
const NODE_COST: f64 = 0.08;
/// Probes are followed up to this many tolerances, since another move may cancel their error.
const REACH: f64 = 6.0;
/// The error from which a refit may still come back.
const REACH_OF_REFIT: f64 = 5.0;
/// A move that is off by this many tolerances is not probed in every round.
const FAR_OFF: f64 = 1.5;
/// What it costs to shift the curves at all, even where that leaves the error as it is.
const SHIFT_COST: f64 = 0.1;
/// A refit is tried if it is forecast to end within this many tolerances.
const DOUBT_OF_FORECAST: f64 = 4.0;
/// The further a fit has to go, the less its linear forecast holds.
const DISTANCE_COST: f64 = 0.01;
/// The share of the tolerance that a move may cost if it removes no parameter and no ODE.
const NEXT_TO_NOTHING: f64 = 0.03;
/// A round ends at this many times the price of its first move.
const PRICE_RANGE: f64 = 5.0;
/// A fresh price wins against a stale one up to this many times as low.
const STALE_PRICE: f64 = 1.5;
/// A probe may overshoot the tolerance by this factor and still nominate its move.
const BENEFIT_OF_DOUBT: f64 = 1.05;
/// Errors below this share of the tolerance are noise.
const NEGLIGIBLE: f64 = 2e-3;

/// How much a descent values each part of a model's size, and how it breaks ties.
#[derive(Clone, Copy, Debug)]
pub(super) struct Taste {
    /// What an ODE is worth, in parameters.
    pub ode: f64,
    /// If not 0, prices are jittered.
    pub seed: u64,
}

impl Taste {
    fn gain(&self, before: Size, after: Size) -> f64 {
        let saved = |part: fn(Size) -> usize| part(before) as f64 - part(after) as f64;
        let main = saved(|size| size.parameters) + self.ode * saved(|size| size.odes);
        // Longer formulas are a real cost to a reader. Shorter ones are worth little in themselves,
        // but open the way for other moves.
        let nodes = saved(|size| size.formula_nodes);
        let formulas = if nodes < 0.0 {
            NODE_COST * nodes
        } else {
            0.005 * nodes.min(20.0)
        };
        (main + 0.05 * saved(|size| size.reactions).clamp(-2.0, 2.0) + formulas).max(0.005)
    }

    fn jitter(&self, candidate: &Move) -> f64 {
        let mut random = fastrand::Rng::with_seed(FxBuildHasher.hash_one((self.seed, candidate)));
        if self.seed == 0 {
            1.0
        } else {
            (2.0 * random.f64() - 1.0).exp()
        }
    }
}

struct Nominee {
    candidate: Move,
    /// Error spent for size removed.
    price: f64,
    /// The result of the move on the model after this many steps.
    outcome: Option<(usize, State)>,
}

/// A move with what its probe found.
pub(super) type Probed = (Move, Score);

pub(super) struct Descent<'a> {
    pub search: &'a Search<'a>,
    pub path: Path,
    pub tolerance: f64,
    pub taste: Taste,
    pub refits: bool,
    pub banned: FxHashSet<Move>,
    /// The effort at which the descent ends, whatever is left to try.
    pub effort_limit: u64,
}

fn rms(values: impl ExactSizeIterator<Item = f32>) -> f64 {
    let count = values.len().max(1) as f64;
    (values.map(|value| f64::from(value).powi(2)).sum::<f64>() / count).sqrt()
}

impl Descent<'_> {
    pub fn descend(mut self) -> Path {
        // Moves that were far off are not probed again until nothing else is left.
        let (mut shelved, mut fresh_at) = (FxHashSet::default(), self.path.len());
        while !self.is_over() {
            let steps = self.path.len();
            let probed = self.probe_round(&mut shelved);
            let nominees = self.nominate(&probed);
            self.take_cheapest(nominees, &mut shelved);
            if self.path.len() > steps {
                continue;
            }
            if fresh_at == steps && !self.take_pair(&probed) {
                break;
            }
            (shelved, fresh_at) = (FxHashSet::default(), self.path.len());
        }
        self.path
    }

    fn is_over(&self) -> bool {
        self.search.is_stopped() || self.search.effort() > self.effort_limit
    }

    fn probe_round(&self, shelved: &mut FxHashSet<Move>) -> Vec<Probed> {
        let (search, network) = (self.search, &self.path.last().network);
        let samples = search.fitness.samples(&network.model);
        let mut moves = Menu {
            kinds: &search.settings.kinds,
            samples: samples.as_ref(),
            refit: self.refits,
        }
        .moves(network);
        moves.retain(|candidate| !shelved.contains(candidate) && !self.banned.contains(candidate));
        let reach = Reach {
            give_up: if self.refits {
                REACH_OF_REFIT
            } else {
                REACH * self.tolerance
            },
            residuals: true,
            patience: 3.0,
        };
        let mut probed = Vec::new();
        for (score, candidate) in search
            .probe_moves(network, &moves, reach)
            .into_iter()
            .zip(moves)
        {
            let score = score.filter(|score| score.error() <= reach.give_up);
            if score
                .as_ref()
                .is_none_or(|score| !self.refits && score.error() > FAR_OFF * self.tolerance)
            {
                shelved.insert(candidate.clone());
            }
            probed.extend(score.map(|score| (candidate, score)));
        }
        probed
    }

    /// How much of the budget it takes to go from the current model to one with this score.
    fn cost(&self, score: &Score) -> f64 {
        let now = &self.path.last().score;
        let level = |score: &Score| score.error() + rms(score.residuals.iter().copied());

        (level(score) - level(now)).max(0.0)
            + SHIFT_COST * score.shift_from(now)
            + NEGLIGIBLE * self.tolerance
    }

    fn price(&self, candidate: &Move, cost: f64, size: Size) -> f64 {
        cost * self.taste.jitter(candidate) / self.taste.gain(self.path.last().size, size)
    }

    fn is_worth(&self, cost: f64, size: Size) -> bool {
        let (after, before) = (bulk(size), self.path.last().bulk());
        after[0] < before[0] || (after < before && cost < NEXT_TO_NOTHING * self.tolerance)
    }

    /// The moves worth scoring properly, the dearest first.
    fn nominate(&self, probed: &[Probed]) -> Vec<Nominee> {
        let now = self.path.last();
        let projection = self
            .refits
            .then(|| Projection::new(self.search, &now.network))
            .flatten();
        let nominee = |(candidate, score): &Probed| {
            let cost = match &projection {
                Some(projection) => {
                    let left =
                        projection.what_a_refit_leaves(score, &candidate.sketch(&now.network)?);
                    (left.error() <= DOUBT_OF_FORECAST * self.tolerance)
                        .then(|| self.cost(&left) + DISTANCE_COST * score.error())?
                }
                None => (score.error() <= BENEFIT_OF_DOUBT * self.tolerance)
                    .then(|| self.cost(score))?,
            };
            let network = (!self.search.is_stopped()).then(|| candidate.apply(&now.network))??;
            let size = network.size();
            let nominee = Nominee {
                candidate: candidate.clone(),
                price: self.price(candidate, cost, size),
                outcome: None,
            };
            self.is_worth(cost, size)
                .then(|| (network.fingerprint(), nominee))
        };
        let mut seen = FxHashSet::default();
        let found: Vec<(u64, Nominee)> = probed.par_iter().filter_map(nominee).collect();
        let mut nominees: Vec<Nominee> = found
            .into_iter()
            .filter(|(model, _)| seen.insert(*model))
            .map(|(_, nominee)| nominee)
            .collect();
        nominees.sort_by(|a, b| a.price.total_cmp(&b.price));
        nominees.reverse();
        nominees
    }

    /// The acceptable, smaller model that `moves` lead to.
    fn outcome(&self, moves: &[Move]) -> Option<State> {
        let now = self.path.last();
        let (network, applied) = apply_all(moves, &now.network, || self.search.is_stopped())?;
        let size = network.size();
        if applied.len() < moves.len() || bulk(size) >= now.bulk() {
            return None;
        }
        let (network, score) = self.scored(network)?;
        (self.search.accepts(&score, 0.0) && self.is_worth(self.cost(&score), size)).then_some(
            State {
                network,
                score,
                size,
            },
        )
    }

    fn scored(&self, network: Network) -> Option<(Network, Score)> {
        let score = self.search.score(&network);
        let is_free = |score: &Score| {
            self.search.accepts(score, 0.0) && self.cost(score) < 10.0 * NEGLIGIBLE * self.tolerance
        };
        if !self.refits || score.as_ref().is_some_and(is_free) {
            return score.map(|score| (network, score));
        }
        let fitted = Fitter::new(self.search, &network, self.tolerance).and_then(Fitter::fit);
        let fitted =
            fitted.and_then(|fitted| self.search.score(&fitted).map(|score| (fitted, score)));
        fitted
            .into_iter()
            .chain(score.map(|score| (network, score)))
            .min_by(|a, b| a.1.error().total_cmp(&b.1.error()))
    }

    /// Takes moves until they cost so much more than the first that probing again is worth it.
    ///
    /// Prices go stale as the model changes. The cheapest nominee is scored again before it is
    /// taken, and goes back into the queue if it is no longer near the cheapest.
    fn take_cheapest(&mut self, mut queue: Vec<Nominee>, shelved: &mut FxHashSet<Move>) {
        let mut ceiling = f64::INFINITY;
        while !self.is_over()
            && queue
                .last()
                .is_some_and(|cheapest| cheapest.price <= ceiling)
        {
            let steps = self.path.len();
            let is_stale = |nominee: &Nominee| {
                nominee
                    .outcome
                    .as_ref()
                    .is_none_or(|(known_at, _)| *known_at != steps)
            };
            if let Some(Nominee {
                candidate,
                price,
                outcome: Some((_, state)),
            }) = queue.pop_if(|nominee| !is_stale(nominee))
            {
                ceiling = ceiling.min(PRICE_RANGE * price.max(NEGLIGIBLE * self.tolerance));
                self.search.take(&mut self.path, vec![candidate], state);
                continue;
            }
            // Two at a time, whatever the number of threads, so that the result does not depend on it.
            let stale: Vec<Nominee> =
                std::iter::from_fn(|| queue.pop_if(|nominee| is_stale(nominee)))
                    .take(2)
                    .collect();
            let outcomes: Vec<Option<State>> = stale
                .par_iter()
                .map(|n| self.outcome(std::slice::from_ref(&n.candidate)))
                .collect();
            for (Nominee { candidate, .. }, outcome) in stale.into_iter().zip(outcomes).rev() {
                let Some(state) = outcome else {
                    shelved.insert(candidate);
                    continue;
                };
                let price = self.price(&candidate, self.cost(&state.score), state.size);
                let place = queue.partition_point(|other| {
                    other.price * if is_stale(other) { STALE_PRICE } else { 1.0 } >= price
                });
                queue.insert(
                    place,
                    Nominee {
                        candidate,
                        price,
                        outcome: Some((steps, state)),
                    },
                );
            }
        }
    }

    /// Looks for two moves whose errors cancel, or the limit of two parameters, and takes the best.
    fn take_pair(&mut self, probed: &[Probed]) -> bool {
        let mut candidates = pairs::limits(self.search, self.path.last(), self.tolerance);
        candidates.retain(|moves| !self.banned.contains(&moves[0]));
        candidates.extend(pairs::cancelling(
            probed,
            &self.path.last().score,
            self.tolerance,
        ));
        for batch in candidates.chunks(4) {
            if self.is_over() {
                break;
            }
            let outcomes: Vec<_> = batch
                .par_iter()
                .filter_map(|moves| Some((moves, self.outcome(moves)?)))
                .collect();
            let price = |(moves, state): &(&Vec<Move>, State)| {
                self.price(&moves[0], self.cost(&state.score), state.size)
            };
            if let Some((moves, state)) = outcomes
                .into_iter()
                .min_by(|a, b| price(a).total_cmp(&price(b)))
            {
                self.search.take(&mut self.path, moves.clone(), state);
                return true;
            }
        }
        false
    }
}
