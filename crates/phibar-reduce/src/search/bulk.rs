//! The first cut of a large model: screen single moves, take many at a time, and bisect on failure.

use std::slice;

use phibar_model::Size;
use rustc_hash::FxHashSet;

use super::context::Search;
use super::path::{Path, State, rank};
use super::probing::inputs;
use super::rejection::Rejection;
use super::screen::{Estimate, estimates};
use crate::experiment::Setting;
use crate::fitness::{ProbeLimits, Score};
use crate::moves::{Gates, Hints, Move, MoveKind, apply_all};

/// The share of the tolerance that each pass may fill, and how large a model must still be to get
/// that pass, in multiples of the size from which bulk steps are taken at all.
const PASSES: [(f64, f64); 6] = [
    (0.02, 1.0),
    (0.06, 1.0),
    (0.2, 1.0),
    (0.4, 2.5),
    (0.7, 2.5),
    (0.85, 3.0),
];
/// In the order in which they shrink a model fastest, and do least to its formulas.
const KINDS: [MoveKind; 5] = [
    MoveKind::QUASI_STEADY,
    MoveKind::DELETE,
    MoveKind::CONSTANT,
    MoveKind::TERM,
    MoveKind::EQUILIBRIUM,
];
const STAND_IN_FOR_LIMITS: [MoveKind; 3] = [MoveKind::DELETE, MoveKind::CONSTANT, MoveKind::TERM];
/// These are better chosen one by one, and join only while a model has very many ODEs.
const FOR_MANY_ODES: [MoveKind; 2] = [MoveKind::QUASI_STEADY, MoveKind::EQUILIBRIUM];
/// Where probes are dear, the first passes are left out, and a kind that removes less than this share of a model sits out a pass.
const LEAST_SHARE_IF_DEAR: f64 = 0.2;
const LEAST_YIELD: f64 = 0.02;
/// The shift of an unobserved species, as a share of its peak, from which several may fail a trial together.
const DISTURBING: f64 = 0.1;
/// A rewritten model may exceed what its pass may spend by this factor, since probes only imitate it.
const OVERSHOOT: f64 = 1.1;

/// About as many parameters as a model with so many candidate moves usually has.
fn bulkiness(size: Size) -> f64 {
    size.parameters.max(size.odes).max(size.reactions / 2) as f64
}

fn kinds(search: &Search) -> Vec<MoveKind> {
    let mut kinds = KINDS.to_vec();
    kinds.retain(|kind| search.uses(*kind));
    // What single limits remove from a large model, the other kinds together remove too.
    if !STAND_IN_FOR_LIMITS.iter().all(|kind| kinds.contains(kind)) && search.uses(MoveKind::LIMIT)
    {
        kinds.push(MoveKind::LIMIT);
    }
    kinds
}

pub(super) fn cut(search: &Search, path: &mut Path, tolerance: f64) {
    let (heuristics, kinds) = (search.heuristics, kinds(search));
    let mut resting = Vec::new();
    for (share, least_size) in PASSES {
        let is_dear = bulkiness(path.last().size) > heuristics.bulk_dear_from as f64;
        if is_dear && share < LEAST_SHARE_IF_DEAR {
            continue;
        }
        let limits = ProbeLimits {
            give_up: share * tolerance,
            residuals: true,
            patience: heuristics.bulk_patience,
            rigour: search.probe_rigour(),
        };
        let sitting_out = resting.clone();
        // Eliminations that do not pay at once seldom do later.
        resting.retain(|kind| FOR_MANY_ODES.contains(kind));
        for &kind in kinds.iter().filter(|kind| !sitting_out.contains(*kind)) {
            let before = path.last().size;
            if bulkiness(before) <= least_size * heuristics.bulk_from as f64
                || search.is_stopped()
                || search.has_spent_its_effort()
            {
                return;
            }
            if FOR_MANY_ODES.contains(&kind) && before.odes <= heuristics.bulk_eliminations_from {
                continue;
            }
            take_all_of(search, path, kind, limits);
            if is_dear && bulkiness(path.last().size) > (1.0 - LEAST_YIELD) * bulkiness(before) {
                resting.push(kind);
            }
        }
    }
}

fn take_all_of(search: &Search, path: &mut Path, kind: MoveKind, limits: ProbeLimits) {
    let mut harmless = harmless(search, path.last(), kind, limits);
    // Those that may fail a trial come last, and in a step of their own, so that they spoil no others.
    let disturbance = |each: &Harmless| each.of_others.max(DISTURBING);
    harmless.sort_by(|a, b| disturbance(a).total_cmp(&disturbance(b)));
    let calm: FxHashSet<Move> = harmless
        .iter()
        .filter(|each| each.of_others <= DISTURBING)
        .map(|each| each.candidate.clone())
        .collect();
    let moves = harmless.into_iter().map(|each| each.candidate).collect();
    let moves = jointly_harmless(search, path.last(), moves, limits);
    for group in moves.chunk_by(|a, b| calm.contains(a) == calm.contains(b)) {
        take_what_holds(search, path, group, OVERSHOOT * limits.give_up);
    }
}

/// A move that barely shifts the observed curves.
struct Harmless {
    candidate: Move,
    shift: f64,
    /// How far it shifts the other species.
    of_others: f64,
}

/// The moves of one kind that barely shift the curves, the most harmless first. The screen decides
/// where it can, and probes do for as many of the rest as the effort allows.
fn harmless(search: &Search, now: &State, kind: MoveKind, limits: ProbeLimits) -> Vec<Harmless> {
    let (network, heuristics) = (&now.network, search.heuristics);
    let (values, knobs) = (network.values(), network.knobs());
    let mut scratch = Gates::new(network, &values, &knobs);
    let mut moves = Move::candidates(network, &[kind], Hints::default());
    moves.retain(|candidate| candidate.gate(&mut scratch).is_some());

    let largest_shift = heuristics.bulk_shift * limits.give_up;
    let (mut harmless, mut doubtful) = (Vec::new(), Vec::new());
    for (estimate, candidate) in estimates(search, network, &moves).into_iter().zip(moves) {
        let Estimate {
            least,
            most,
            of_others,
        } = estimate;
        if least > heuristics.screen_refused * largest_shift {
            search.noted::<()>(
                slice::from_ref(&candidate),
                network,
                Err(Rejection::Screened(least)),
            );
            continue;
        }
        let list = if most <= heuristics.screen_trusted * largest_shift {
            &mut harmless
        } else {
            &mut doubtful
        };
        list.push(Harmless {
            candidate,
            shift: most,
            of_others,
        });
    }
    doubtful.sort_by(|a, b| a.shift.total_cmp(&b.shift));
    doubtful.truncate((heuristics.bulk_effort / search.effort_of(network, 1).max(1)) as usize);
    harmless.extend(confirmed(search, now, doubtful, limits));
    harmless.sort_by(|a, b| a.shift.total_cmp(&b.shift));
    harmless
}

/// Those that a probe finds harmless, with the shift that it finds.
fn confirmed(
    search: &Search,
    now: &State,
    doubtful: Vec<Harmless>,
    limits: ProbeLimits,
) -> Vec<Harmless> {
    /// Residuals are dropped after each block, since they are most of a probe's memory.
    const BLOCK: usize = 512;
    let largest_shift = search.heuristics.bulk_shift * limits.give_up;
    let moves: Vec<Move> = doubtful.iter().map(|each| each.candidate.clone()).collect();
    let scores = moves
        .chunks(BLOCK)
        .flat_map(|block| search.probe_moves(&now.network, block, limits));
    let confirm = |(each, score): (Harmless, Option<Score>)| {
        let outcome = match score.map(|score| (score.error(), score.shift_from(&now.score))) {
            Some((error, shift)) if error <= limits.give_up && shift <= largest_shift => Ok(shift),
            Some((error, _)) => Err(Rejection::TooFarForBulk(error)),
            None => search.go_on().and(Err(Rejection::ProbeFailed)),
        };
        let shift = search.noted(slice::from_ref(&each.candidate), &now.network, outcome)?;
        Some(Harmless { shift, ..each })
    };
    doubtful
        .into_iter()
        .zip(scores)
        .filter_map(confirm)
        .collect()
}

/// As many of `moves` as hold together. Each round probes ever longer runs of them at once, keeps
/// the longest that holds, and narrows in on the move that spoils the next. Redundant routes, of
/// which either can go but not both, are found this way.
fn jointly_harmless(
    search: &Search,
    now: &State,
    moves: Vec<Move>,
    limits: ProbeLimits,
) -> Vec<Move> {
    /// As many as fill the lanes.
    const RUNS: usize = 16;
    /// The share of what the pass may spend, from which it is not worth looking for more.
    const FULL: f64 = 0.9;
    if moves.len() < 2 {
        return moves;
    }
    let (values, knobs) = (now.network.values(), now.network.knobs());
    let mut gates = Gates::new(&now.network, &values, &knobs);
    let with_gate = |candidate: Move| Some((candidate.gate(&mut gates)?, candidate));
    let gated: Vec<(Setting, Move)> = moves.into_iter().filter_map(with_gate).collect();
    let inputs = inputs(gated.iter().map(|(setting, _)| setting));
    let limits = ProbeLimits {
        residuals: false,
        patience: 2.0 * limits.patience,
        ..limits
    };
    let Ok(prober) = search
        .fitness
        .prober(&gates.into_network(), &inputs, limits)
    else {
        return Vec::new();
    };
    let full = now.score.error() + FULL * (limits.give_up - now.score.error());
    let mut taken: Vec<(Setting, Move)> = Vec::new();
    let (mut rest, mut window) = (&gated[..], gated.len());
    for _ in 0..search.heuristics.bulk_rounds {
        if rest.is_empty() {
            break;
        }
        let stride = window.div_ceil(RUNS).max(1);
        let lengths: Vec<usize> = (1..=window.div_ceil(stride))
            .map(|run| (run * stride).min(window))
            .collect();
        let joint = |length: &usize| -> Setting {
            let run = taken.iter().chain(&rest[..*length]);
            run.flat_map(|(setting, _)| setting).copied().collect()
        };
        let settings: Vec<Setting> = lengths.iter().map(joint).collect();
        let scores = search.probe_settings(&now.network, &prober, &settings);
        let last_holding = scores.iter().rposition(|score| {
            score
                .as_ref()
                .is_some_and(|score| score.error() <= limits.give_up)
        });
        let longest = last_holding.map_or(0, |run| lengths[run]);
        taken.extend_from_slice(&rest[..longest]);
        // No single move is to blame where the many small ones have added up.
        let error = last_holding.and_then(|run| scores[run].as_ref().map(Score::error));
        if error.is_some_and(|error| error > full) {
            break;
        }
        let spoiler_found = stride == 1 && longest < window;
        rest = &rest[longest + usize::from(spoiler_found)..];
        window = if spoiler_found || longest == window {
            rest.len()
        } else {
            stride.min(rest.len())
        };
    }
    taken.into_iter().map(|(_, candidate)| candidate).collect()
}

/// Takes the moves as one step. A rewritten model can fail where its probe held, as with a
/// negative species, and is then bisected.
fn take_what_holds(search: &Search, path: &mut Path, moves: &[Move], ceiling: f64) {
    let mut pending = Vec::from_iter((!moves.is_empty()).then_some(moves));
    for _ in 0..search.heuristics.bulk_attempts {
        let Some(moves) = pending.pop().filter(|_| !search.is_stopped()) else {
            return;
        };
        let outcome = attempt(search, path.last(), moves, ceiling);
        if moves.len() > 1 && !matches!(outcome, Ok(_) | Err(Rejection::NotSmaller)) {
            let (first, second) = moves.split_at(moves.len() / 2);
            pending.extend([second, first]);
        }
        if let Some((applied, state)) = search.noted(moves, &path.last().network, outcome) {
            search.take(path, applied, state);
        }
    }
}

/// Those of `moves` that apply, with their result.
fn attempt(
    search: &Search,
    now: &State,
    moves: &[Move],
    ceiling: f64,
) -> Result<(Vec<Move>, State), Rejection> {
    let (network, applied) = apply_all(moves, &now.network, || search.is_stopped())?;
    if rank(network.size()) >= now.rank() {
        return Err(Rejection::NotSmaller);
    }
    let state = search.admit_after(now, network)?;
    if state.score.error() > ceiling {
        return Err(Rejection::TooFarForBulk(state.score.error()));
    }
    Ok((
        applied
            .into_iter()
            .map(|index| moves[index].clone())
            .collect(),
        state,
    ))
}
