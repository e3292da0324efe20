//! φ̄ as in the paper: take limits while the phenotype holds or improves.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::groups::{GROUPS, probes};
use super::path::{Path, State, bulk};
use super::{NEUTRAL, Search};
use crate::fitness::{Reach, Setting};
use crate::moves::{
    BreakSymmetry, Freeze, JoinCopies, Limit, Manner, Menu, Move, Orders, StartAtRest,
};
use crate::{MoveKind, Network};

/// Everything is unfrozen again while that raises the phenotype, but no more often than this.
const LAST_PASSES: usize = 3;
/// At a stall, this many moves that lose least are each followed by a second.
const DETOURS: usize = 12;
/// Probes between two looks for a neutral candidate. It is fixed, so that threads do not matter.
const PROBES_AT_ONCE: usize = 64;
/// An order so far from 1 that its limit is taken first, whatever the other parameter does.
const INDEPENDENT: i16 = 64;

struct Climb<'a> {
    search: &'a Search<'a>,
    random: Option<fastrand::Rng>,
    /// The merit that steps are measured against.
    best: f64,
    /// Models that were scored and rejected.
    rejected: FxHashSet<u64>,
}

/// The probes of a step that promised a better phenotype, with their merits.
type Promising = Vec<(f64, Orders)>;

pub(super) fn climb(search: &Search, mut path: Path) -> Path {
    let random = (search.seed != 0).then(|| fastrand::Rng::with_seed(search.seed));
    let mut climb = Climb {
        search,
        random,
        best: path.best_merit(),
        rejected: FxHashSet::default(),
    };
    climb.start_at_rest(&mut path);
    climb.exhaust(&mut path, false);
    if search.uses(MoveKind::Symmetry) && climb.force(&mut path, BreakSymmetry.into()) {
        climb.exhaust(&mut path, false);
    }
    for _ in 0..LAST_PASSES {
        let (steps, merit) = (path.len(), climb.best);
        path.unfreeze();
        climb.exhaust(&mut path, true);
        while climb.two_moves(&mut path) {
            climb.exhaust(&mut path, true);
        }
        if path.len() == steps || climb.best <= merit {
            break;
        }
    }
    let mut path = path.to_best(search.fitness.goal());
    if search.uses(MoveKind::Symmetry) {
        climb.force(&mut path, JoinCopies.into());
    }
    path
}

impl Climb<'_> {
    fn take(&mut self, path: &mut Path, moves: Vec<Move>, state: State) {
        self.best = self.best.max(state.score.merit);
        self.search.take(path, moves, state);
    }

    /// Takes a move that changes no rate, whatever it does to the size.
    fn force(&mut self, path: &mut Path, exact: Move) -> bool {
        let Some(network) = exact.apply(&path.last().network) else {
            return false;
        };
        self.take(
            path,
            vec![exact],
            State::new(network, path.last().score.clone()),
        );
        true
    }

    fn start_at_rest(&mut self, path: &mut Path) {
        let now = &path.last().network;
        let Some(start) = self
            .search
            .fitness
            .rest(&now.model)
            .map(|rest| Move::from(StartAtRest::new(now, &rest)))
        else {
            return;
        };
        if let Some(network) = start.apply(now)
            && let Some(score) = self
                .search
                .score(&network)
                .filter(|score| self.search.accepts(score, self.best))
        {
            self.take(path, vec![start], State::new(network, score));
        }
    }

    fn exhaust(&mut self, path: &mut Path, use_other_moves: bool) {
        while !self.search.is_stopped() {
            let (now, mut promising) = (path.last(), Promising::new());
            let step = (self.limit(now, &mut promising))
                .or_else(|| self.freeze(now, promising))
                .or_else(|| use_other_moves.then(|| self.other_move(now))?);
            let Some((candidate, state)) = step else {
                break;
            };
            self.take(path, vec![candidate], state);
        }
    }

    fn shuffle<T>(&mut self, items: &mut [T]) {
        if let Some(random) = &mut self.random {
            random.shuffle(items);
        }
    }

    fn improves(&self, merit: f64) -> bool {
        merit > self.best + NEUTRAL * self.best.abs()
    }

    /// Probes group by group, and stops at the first limit that holds.
    fn limit(&mut self, now: &State, promising: &mut Promising) -> Option<(Move, State)> {
        let (search, network) = (self.search, &now.network);
        let mut knobs = network.knobs();
        knobs.retain(|knob| !network.frozen.contains(&knob.symbol) && knob.value != 0.0);
        let prober = search
            .knob_prober(network, &knobs, Reach::WHOLE)
            .filter(|_| search.uses(MoveKind::Limit))?;
        for directions in GROUPS {
            let mut probes = probes(network, &knobs, directions);
            self.shuffle(&mut probes);
            let mut changing: Vec<(f64, Orders)> = Vec::new();
            for chunk in probes.chunks(PROBES_AT_ONCE) {
                let settings: Vec<Setting> = chunk
                    .iter()
                    .map(|probe| probe.setting(search.settings.factor))
                    .collect();
                let mut neutral = Vec::new();
                for (probe, score) in
                    chunk
                        .iter()
                        .zip(search.probe_settings(network, prober.as_ref(), &settings))
                {
                    let Some(score) = score.filter(|score| search.accepts(score, self.best)) else {
                        continue;
                    };
                    let orders = probe.orders();
                    let change = (score.value - now.score.value)
                        .abs()
                        .max((score.merit - now.score.merit).abs());
                    promising.extend(
                        self.improves(score.merit)
                            .then(|| (score.merit, orders.clone())),
                    );
                    if change <= 2.0 * NEUTRAL * now.score.value.abs() {
                        neutral.push(orders)
                    } else {
                        changing.push((change, orders))
                    }
                }
                let candidates: Vec<Move> = neutral
                    .iter()
                    .flat_map(|orders| self.limits(orders))
                    .collect();
                if let Some(step) = self.first_that_holds(now, candidates) {
                    return Some(step);
                }
            }
            // The smallest change comes first. With a seed, as in the paper's random method, any may.
            changing.sort_by(|a, b| a.0.total_cmp(&b.0));
            self.shuffle(&mut changing);
            let candidates: Vec<Move> = changing
                .iter()
                .flat_map(|(_, orders)| self.limits(orders))
                .collect();
            if let Some(step) = self.first_that_holds(now, candidates) {
                return Some(step);
            }
        }
        None
    }

    /// The limits that a probe stands for, the most thorough first.
    fn limits(&self, orders: &Orders) -> Vec<Move> {
        let limit = |orders: Orders, manner| Move::from(Limit { orders, manner });
        let apart = match orders[..] {
            [(zero, -1), (infinite, 1)] => Some(limit(
                vec![(zero, -INDEPENDENT), (infinite, 1)],
                Manner::Strict,
            )),
            _ => None,
        };
        // Zero can always be reached. Only infinity may have to stay a large number.
        let finite = orders
            .iter()
            .any(|(_, order)| *order > 0)
            .then(|| Manner::finite(self.search.settings.factor));
        let manners = [Manner::Strict].into_iter().chain(finite);
        apart
            .into_iter()
            .chain(manners.map(|manner| limit(orders.clone(), manner)))
            .collect()
    }

    /// The first of `candidates` that gives a smaller and acceptable model.
    fn first_that_holds(&mut self, now: &State, candidates: Vec<Move>) -> Option<(Move, State)> {
        for batch in candidates
            .chunks(8)
            .take_while(|_| !self.search.is_stopped())
        {
            let smaller = |candidate: &Move| {
                let network = candidate
                    .apply(&now.network)
                    .filter(|network| bulk(network.size()) < now.bulk())?;
                Some((network.fingerprint(), candidate.clone(), network))
            };
            let mut batch: Vec<(u64, Move, Network)> =
                batch.par_iter().filter_map(smaller).collect();
            let mut seen = FxHashSet::default();
            batch.retain(|(model, ..)| !self.rejected.contains(model) && seen.insert(*model));
            for pair in batch.chunks(2).take_while(|_| !self.search.is_stopped()) {
                let scores: Vec<_> = pair
                    .par_iter()
                    .map(|(_, _, network)| self.search.score(network))
                    .collect();
                for ((model, candidate, network), score) in pair.iter().zip(scores) {
                    match score.filter(|score| self.search.accepts(score, self.best)) {
                        Some(score) => {
                            return Some((candidate.clone(), State::new(network.clone(), score)));
                        }
                        None => drop(self.rejected.insert(*model)),
                    }
                }
            }
        }
        None
    }

    /// Removes nothing, but lets the phenotype climb as far as one probe can.
    fn freeze(&mut self, now: &State, mut promising: Promising) -> Option<(Move, State)> {
        promising.sort_by(|a, b| b.0.total_cmp(&a.0));
        promising
            .into_iter()
            .filter(|_| self.search.uses(MoveKind::Freeze))
            .find_map(|(_, orders)| {
                let candidate = Move::from(Freeze::new(orders, self.search.settings.factor));
                let network = candidate.apply(&now.network)?;
                let score = self
                    .search
                    .score(&network)
                    .filter(|score| self.improves(score.merit))?;
                Some((candidate, State::new(network, score)))
            })
    }

    fn menu(&mut self, network: &Network) -> Vec<Move> {
        let samples = self
            .search
            .uses(MoveKind::Lump)
            .then(|| self.search.fitness.samples(&network.model))
            .flatten();
        let mut moves = Menu {
            kinds: &self.search.settings.kinds,
            samples: samples.as_ref(),
            refit: false,
        }
        .moves(network);
        self.shuffle(&mut moves);
        moves
    }

    /// A move that no probe of a parameter stands for.
    fn other_move(&mut self, now: &State) -> Option<(Move, State)> {
        let moves = self.menu(&now.network);
        self.first_that_holds(now, moves)
    }

    /// The few moves that shrink the model and lose least. Only their merits are held in memory.
    fn least_harmful(&mut self, now: &State) -> Vec<Move> {
        let (search, network) = (self.search, &now.network);
        let mut moves = self.menu(network);
        let knobs = if search.uses(MoveKind::Limit) {
            network.knobs()
        } else {
            Vec::new()
        };
        let pairs = GROUPS
            .iter()
            .filter(|directions| directions.len() == 2)
            .flat_map(|directions| probes(network, &knobs, directions));
        moves.extend(pairs.map(|probe| {
            Move::from(Limit {
                orders: probe.orders(),
                manner: Manner::Strict,
            })
        }));

        let result = |candidate: &Move| {
            (!search.is_stopped())
                .then(|| candidate.apply(network))?
                .filter(|after| bulk(after.size()) < now.bulk())
        };
        let mut models: Vec<(u64, Move)> = moves
            .into_par_iter()
            .filter_map(|candidate| Some((result(&candidate)?.fingerprint(), candidate)))
            .collect();
        let mut seen = FxHashSet::default();
        models.retain(|(model, _)| seen.insert(*model));
        let merit = |(_, candidate): (u64, Move)| {
            Some((search.score(&result(&candidate)?)?.merit, candidate))
        };
        let mut merits: Vec<(f64, Move)> = models.into_par_iter().filter_map(merit).collect();
        merits.sort_by(|a, b| b.0.total_cmp(&a.0));
        merits
            .into_iter()
            .take(DETOURS)
            .map(|(_, candidate)| candidate)
            .collect()
    }

    /// Gets out of a stall by a move that loses fitness, and a second that wins it back.
    fn two_moves(&mut self, path: &mut Path) -> bool {
        let now = path.last().clone();
        for first in self.least_harmful(&now) {
            let scored =
                |network: Network| Some(State::new(network.clone(), self.search.score(&network)?));
            let Some(middle) = first.apply(&now.network).and_then(scored) else {
                continue;
            };
            if self.search.accepts(&middle.score, self.best) {
                self.take(path, vec![first], middle);
                return true;
            }
            let mut promising = Promising::new();
            let second = self
                .limit(&middle, &mut promising)
                .or_else(|| self.freeze(&middle, promising))
                .or_else(|| self.other_move(&middle));
            if let Some((second, state)) = second {
                self.take(path, vec![first, second], state);
                return true;
            }
        }
        false
    }
}
