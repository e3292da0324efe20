//! φ̄ as in the paper: take limits while the phenotype holds or improves.

use std::slice;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::context::Search;
use super::groups::{GROUPS, Probe, probes};
use super::path::{NEUTRAL, Path, State, rank};
use super::rejection::Rejection;
use crate::experiment::Setting;
use crate::fitness::{ProbeLimits, Prober, Score};
use crate::moves::{
    BreakSymmetry, Freeze, Hints, JoinCopies, Limit, Manner, Move, MoveKind, Orders, StartAtRest,
};
use crate::network::Network;

/// Probes between two looks for a neutral candidate, and the candidates that are then rewritten and
/// scored together. They are fixed, so that the number of threads does not matter.
const PROBES_AT_ONCE: usize = 64;
const REWRITTEN_AT_ONCE: usize = 8;
const SCORED_AT_ONCE: usize = 2;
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
    let mut climb = Climb {
        search,
        random: (search.seed != 0).then(|| fastrand::Rng::with_seed(search.seed)),
        best: path.best_merit(),
        rejected: FxHashSet::default(),
    };
    climb.start_at_rest(&mut path);
    climb.exhaust(&mut path, false);
    if search.uses(MoveKind::SYMMETRY) && climb.force(&mut path, BreakSymmetry.into()) {
        climb.exhaust(&mut path, false);
    }
    for _ in 0..search.heuristics.climb_last_passes {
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
    if search.uses(MoveKind::SYMMETRY) {
        climb.force(&mut path, JoinCopies.into());
    }
    path
}

/// The result of a move, which must be a smaller model.
fn shrink(candidate: &Move, now: &State) -> Result<Network, Rejection> {
    let network = candidate.apply(&now.network)?;
    if rank(network.size()) < now.rank() {
        Ok(network)
    } else {
        Err(Rejection::NotSmaller)
    }
}

fn strict(orders: Orders) -> Move {
    let manner = Manner::Strict;
    Limit { orders, manner }.into()
}

impl Climb<'_> {
    fn take(&mut self, path: &mut Path, moves: Vec<Move>, state: State) {
        self.best = self.best.max(state.score.merit);
        self.search.take(path, moves, state);
    }

    fn noted<T>(&self, candidate: &Move, now: &State, outcome: Result<T, Rejection>) -> Option<T> {
        self.search
            .noted(slice::from_ref(candidate), &now.network, outcome)
    }

    /// Takes a move that changes no rate, whatever it does to the size.
    fn force(&mut self, path: &mut Path, exact: Move) -> bool {
        let Ok(network) = exact.apply(&path.last().network) else {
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
        let now = path.last();
        let Some(rest) = self.search.fitness.rest(&now.network) else {
            return;
        };
        let start = Move::from(StartAtRest::new(&now.network, &rest));
        let Ok(network) = start.apply(&now.network) else {
            return;
        };
        if let Some(state) = self.noted(&start, now, self.search.admit(network, self.best)) {
            self.take(path, vec![start], state);
        }
    }

    fn exhaust(&mut self, path: &mut Path, use_other_moves: bool) {
        while !self.search.is_stopped()
            && let Some((candidate, state)) = self.next_step(path.last(), use_other_moves)
        {
            self.take(path, vec![candidate], state);
        }
    }

    fn next_step(&mut self, now: &State, use_other_moves: bool) -> Option<(Move, State)> {
        let mut promising = Promising::new();
        let step = self
            .limit(now, &mut promising)
            .or_else(|| self.freeze(now, promising));
        if step.is_some() || !use_other_moves {
            return step;
        }
        // These are the moves that no probe of a parameter stands for.
        let moves = self.candidates(&now.network);
        self.first_that_holds(now, moves)
    }

    fn shuffle<T>(&mut self, items: &mut [T]) {
        if let Some(random) = &mut self.random {
            random.shuffle(items);
        }
    }

    fn improves(&self, score: &Score) -> bool {
        !score.is_below_floor && score.merit > self.best + NEUTRAL * self.best.abs()
    }

    /// Probes group by group, and stops at the first limit that holds.
    fn limit(&mut self, now: &State, promising: &mut Promising) -> Option<(Move, State)> {
        let (search, network) = (self.search, &now.network);
        if !search.uses(MoveKind::LIMIT) {
            return None;
        }
        let mut knobs = network.knobs();
        knobs.retain(|knob| !network.frozen.contains(&knob.symbol) && knob.value != 0.0);
        let prober = search.knob_prober(network, &knobs, ProbeLimits::WHOLE)?;
        GROUPS.into_iter().find_map(|directions| {
            let mut probes = probes(network, &knobs, directions, search.heuristics);
            self.shuffle(&mut probes);
            self.limit_in_group(now, &prober, &probes, promising)
        })
    }

    /// The first neutral limit that holds, or else the one that changes the score least.
    fn limit_in_group(
        &mut self,
        now: &State,
        prober: &Prober,
        probes: &[Probe],
        promising: &mut Promising,
    ) -> Option<(Move, State)> {
        let search = self.search;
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
                    .zip(search.probe_settings(&now.network, prober, &settings))
            {
                let orders = probe.orders();
                let checked = score.ok_or(Rejection::ProbeFailed).and_then(|score| {
                    search.check(&score, self.best)?;
                    Ok(score)
                });
                let Some(score) = self.noted(&strict(orders.clone()), now, checked) else {
                    continue;
                };
                if self.improves(&score) {
                    promising.push((score.merit, orders.clone()));
                }
                let changes = [score.value - now.score.value, score.merit - now.score.merit];
                let change = changes[0].abs().max(changes[1].abs());
                if change <= 2.0 * NEUTRAL * now.score.value.abs() {
                    neutral.extend(self.limits(&orders));
                } else {
                    changing.push((change, orders));
                }
            }
            if let Some(step) = self.first_that_holds(now, neutral) {
                return Some(step);
            }
        }
        // With a seed, as in the paper's random method, any change may come first.
        changing.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.shuffle(&mut changing);
        let candidates = changing.iter().flat_map(|(_, orders)| self.limits(orders));
        self.first_that_holds(now, candidates.collect())
    }

    /// The limits that a probe stands for, the most thorough first.
    fn limits(&self, orders: &Orders) -> Vec<Move> {
        let mut limits = Vec::new();
        if let [(zero, -1), (infinite, 1)] = orders[..] {
            limits.push(strict(vec![(zero, -INDEPENDENT), (infinite, 1)]));
        }
        limits.push(strict(orders.clone()));
        // Zero can always be reached. Only infinity may have to stay a large number.
        if orders.iter().any(|(_, order)| *order > 0) {
            let manner = Manner::finite(self.search.settings.factor);
            limits.push(
                Limit {
                    orders: orders.clone(),
                    manner,
                }
                .into(),
            );
        }
        limits
    }

    /// The first of `candidates` that gives a smaller and acceptable model.
    fn first_that_holds(&mut self, now: &State, candidates: Vec<Move>) -> Option<(Move, State)> {
        let search = self.search;
        for batch in candidates
            .chunks(REWRITTEN_AT_ONCE)
            .take_while(|_| !search.is_stopped())
        {
            let untried = self.untried(now, batch);
            for group in untried
                .chunks(SCORED_AT_ONCE)
                .take_while(|_| !search.is_stopped())
            {
                let admit = |(_, _, network): &(u64, &Move, Network)| {
                    search.admit(network.clone(), self.best)
                };
                let outcomes: Vec<_> = group.par_iter().map(admit).collect();
                for (&(model, candidate, _), outcome) in group.iter().zip(outcomes) {
                    if let Some(state) = self.noted(candidate, now, outcome) {
                        return Some((candidate.clone(), state));
                    }
                    self.rejected.insert(model);
                }
            }
        }
        None
    }

    /// The smaller models that `moves` lead to and that were not yet rejected, each once and with
    /// its fingerprint.
    fn untried<'m>(&self, now: &State, moves: &'m [Move]) -> Vec<(u64, &'m Move, Network)> {
        let rewrite =
            |candidate| shrink(candidate, now).map(|network| (network.fingerprint(), network));
        let results: Vec<_> = moves.par_iter().map(rewrite).collect();
        let mut seen = FxHashSet::default();
        let mut untried = Vec::new();
        for (candidate, result) in moves.iter().zip(results) {
            let if_new = |(model, network)| {
                let is_new = !self.rejected.contains(&model) && seen.insert(model);
                is_new
                    .then_some((model, candidate, network))
                    .ok_or(Rejection::Duplicate)
            };
            untried.extend(self.noted(candidate, now, result.and_then(if_new)));
        }
        untried
    }

    /// Removes nothing, but lets the phenotype climb as far as one probe can.
    fn freeze(&mut self, now: &State, mut promising: Promising) -> Option<(Move, State)> {
        if !self.search.uses(MoveKind::FREEZE) {
            return None;
        }
        let attempt = |candidate: &Move| {
            let state = self
                .search
                .admit(candidate.apply(&now.network)?, self.best)?;
            if self.improves(&state.score) {
                Ok(state)
            } else {
                Err(Rejection::NoGain)
            }
        };
        promising.sort_by(|a, b| b.0.total_cmp(&a.0));
        promising.into_iter().find_map(|(_, orders)| {
            let candidate = Move::from(Freeze::new(orders, self.search.settings.factor));
            let state = self.noted(&candidate, now, attempt(&candidate))?;
            Some((candidate, state))
        })
    }

    fn candidates(&mut self, network: &Network) -> Vec<Move> {
        let search = self.search;
        let samples = search
            .uses(MoveKind::LUMP)
            .then(|| search.fitness.samples(network))
            .flatten();
        let hints = Hints {
            samples: samples.as_ref(),
            ..Hints::default()
        };
        let mut moves = Move::candidates(network, &search.settings.kinds, hints);
        self.shuffle(&mut moves);
        moves
    }

    /// The few moves that shrink the model and lose least. Only their merits are held in memory.
    fn least_harmful(&mut self, now: &State) -> Vec<Move> {
        let (search, network) = (self.search, &now.network);
        let mut moves = self.candidates(network);
        if search.uses(MoveKind::LIMIT) {
            let knobs = network.knobs();
            for directions in GROUPS
                .into_iter()
                .filter(|directions| directions.len() == 2)
            {
                let pairs = probes(network, &knobs, directions, search.heuristics);
                moves.extend(pairs.iter().map(|probe| strict(probe.orders())));
            }
        }
        let result = |candidate: &Move| search.go_on().and_then(|()| shrink(candidate, now)).ok();
        let with_fingerprint =
            |candidate: Move| Some((result(&candidate)?.fingerprint(), candidate));
        let mut models: Vec<(u64, Move)> =
            moves.into_par_iter().filter_map(with_fingerprint).collect();
        let mut seen = FxHashSet::default();
        models.retain(|(model, _)| seen.insert(*model));
        let with_merit = |(_, candidate): (u64, Move)| {
            let score = search.score(&result(&candidate)?).ok()?;
            Some((score.merit, candidate))
        };
        let mut merits: Vec<(f64, Move)> = models.into_par_iter().filter_map(with_merit).collect();
        merits.sort_by(|a, b| b.0.total_cmp(&a.0));
        merits.truncate(search.heuristics.climb_detours);
        merits.into_iter().map(|(_, candidate)| candidate).collect()
    }

    /// Gets out of a stall by a move that loses fitness, and a second that wins it back.
    fn two_moves(&mut self, path: &mut Path) -> bool {
        let now = path.last().clone();
        for first in self.least_harmful(&now) {
            let Ok(network) = first.apply(&now.network) else {
                continue;
            };
            let Ok(score) = self.search.score(&network) else {
                continue;
            };
            let middle = State::new(network, score);
            if self.search.check(&middle.score, self.best).is_ok() {
                self.take(path, vec![first], middle);
                return true;
            }
            if let Some((second, state)) = self.next_step(&middle, true) {
                self.take(path, vec![first, second], state);
                return true;
            }
        }
        false
    }
}
