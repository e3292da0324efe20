//! The first cut of a large model: screen single moves, take many at a time, and bisect on failure.

use std::slice;

use phibar_model::Size;

use super::context::Search;
use super::path::{Path, State};
use super::probing::inputs;
use super::rejection::Rejection;
use super::screen::estimates;
use crate::experiment::Setting;
use crate::fitness::ProbeLimits;
use crate::moves::{Gates, Hints, Move, MoveKind, apply_all};

/// The share of the tolerance that each pass may fill, and how large a model must still be to get
/// that pass, in multiples of the size from which bulk steps are taken at all.
const PASSES: [(f64, f64); 6] = [
    (0.02, 1.0),
    (0.06, 1.0),
    (0.2, 1.0),
    (0.4, 2.0),
    (0.7, 2.5),
    (0.85, 3.0),
];
/// In the order in which they shrink a model fastest, and do least to its formulas.
const KINDS: [MoveKind; 3] = [MoveKind::DELETE, MoveKind::CONSTANT, MoveKind::TERM];
/// These are better chosen one by one, and join only while a model has very many ODEs.
const FOR_MANY_ODES: [MoveKind; 2] = [MoveKind::QUASI_STEADY, MoveKind::EQUILIBRIUM];
/// A rewritten model may exceed what its pass may spend by this factor, since probes only imitate it.
const OVERSHOOT: f64 = 1.1;

/// About as many parameters as a model with so many candidate moves usually has.
fn bulkiness(size: Size) -> f64 {
    size.parameters.max(size.odes).max(size.reactions / 2) as f64
}

pub(super) fn cut(search: &Search, path: &mut Path, tolerance: f64) {
    let mut kinds: Vec<MoveKind> = KINDS
        .into_iter()
        .filter(|kind| search.uses(*kind))
        .collect();
    // What single limits remove from a large model, the other kinds together remove too.
    if kinds.len() < KINDS.len() && search.uses(MoveKind::LIMIT) {
        kinds.push(MoveKind::LIMIT);
    }
    for (share, least_size) in PASSES {
        let limits = ProbeLimits {
            give_up: share * tolerance,
            residuals: true,
            patience: search.heuristics.bulk_patience,
        };
        for &kind in FOR_MANY_ODES[..1]
            .iter()
            .chain(&kinds)
            .chain(&FOR_MANY_ODES[1..])
        {
            let (size, from) = (path.last().size, search.heuristics.bulk_from);
            if bulkiness(size) <= least_size * from as f64 || search.is_stopped() {
                return;
            }
            if FOR_MANY_ODES.contains(&kind) && (size.odes <= from || !search.uses(kind)) {
                continue;
            }
            let harmless = harmless(search, path.last(), kind, limits);
            let moves = jointly_harmless(search, path.last(), harmless, limits);
            take_what_holds(search, path, &moves, OVERSHOOT * limits.give_up);
        }
    }
}

/// The moves of one kind that barely shift the curves, the most harmless first.
fn harmless(search: &Search, now: &State, kind: MoveKind, limits: ProbeLimits) -> Vec<Move> {
    /// Residuals are dropped after each block, since they are most of a probe's memory.
    const BLOCK: usize = 512;
    let moves = Move::candidates(&now.network, &[kind], Hints::default());
    let largest_shift = search.heuristics.bulk_shift * limits.give_up;
    let (mut shifts, mut doubtful): (Vec<(f64, &Move)>, Vec<(f64, &Move)>) = Default::default();
    for (candidate, estimate) in moves.iter().zip(estimates(search, &now.network, &moves)) {
        match estimate {
            Some(estimate) if estimate.most <= search.heuristics.screen_trusted * largest_shift => {
                shifts.push((estimate.most, candidate))
            }
            Some(estimate) if estimate.least > search.heuristics.screen_refused * largest_shift => {
                let rejection = Err::<(), _>(Rejection::Screened(estimate.least));
                search.noted(slice::from_ref(candidate), &now.network, rejection);
            }
            _ => doubtful.push((
                estimate.map_or(f64::MAX, |estimate| estimate.most),
                candidate,
            )),
        }
    }
    doubtful.sort_by(|a, b| a.0.total_cmp(&b.0));
    let affordable = search.heuristics.bulk_effort / search.effort_of(&now.network, 1).max(1);
    let doubtful: Vec<Move> = doubtful
        .into_iter()
        .take(affordable as usize)
        .map(|(_, candidate)| candidate.clone())
        .collect();
    for block in doubtful.chunks(BLOCK) {
        for (candidate, score) in block
            .iter()
            .zip(search.probe_moves(&now.network, block, limits))
        {
            let outcome = match score.map(|score| (score.error(), score.shift_from(&now.score))) {
                Some((error, shift)) if error <= limits.give_up && shift <= largest_shift => {
                    Ok(shift)
                }
                Some((error, _)) => Err(Rejection::TooFarForBulk(error)),
                None => search.go_on().and(Err(Rejection::ProbeFailed)),
            };
            let shift = search.noted(slice::from_ref(candidate), &now.network, outcome);
            shifts.extend(shift.map(|shift| (shift, candidate)));
        }
    }
    shifts.sort_by(|a, b| a.0.total_cmp(&b.0));
    shifts
        .into_iter()
        .map(|(_, candidate)| candidate.clone())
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
    let mut taken: Vec<(Setting, Move)> = Vec::new();
    let (mut rest, mut window) = (&gated[..], gated.len());
    for _ in 0..search.heuristics.bulk_rounds {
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
    let state = search.admit(network, 0.0)?;
    if state.score.error() > ceiling {
        return Err(Rejection::TooFarForBulk(state.score.error()));
    }
    if state.rank() >= now.rank() {
        return Err(Rejection::NotSmaller);
    }
    Ok((
        applied
            .into_iter()
            .map(|index| moves[index].clone())
            .collect(),
        state,
    ))
}
