//! The first cut of a large model: screen single moves, take many at a time, and bisect on failure.

use super::Search;
use super::path::{Path, State};
use crate::MoveKind;
use crate::fitness::Reach;
use crate::moves::{Menu, Move, apply_all};

/// A model with no more parameters than this is reduced one move at a time.
const LARGE: usize = 80;
/// The share of the tolerance that each pass may fill.
const PASSES: [f64; 3] = [0.01, 0.05, 0.2];
/// The cheapest kinds to probe, in the order in which they shrink a model fastest.
const KINDS: [MoveKind; 4] = [MoveKind::Delete, MoveKind::Term, MoveKind::Constant, MoveKind::Limit];

pub(super) fn cut(search: &Search, path: &mut Path, tolerance: f64) {
    let has_others = KINDS[..3].iter().all(|kind| search.uses(*kind));
    for ceiling in PASSES.map(|share| share * tolerance) {
        // What single limits remove from a large model, the other kinds remove too.
        for kind in KINDS.into_iter().filter(|kind| search.uses(*kind) && !(has_others && *kind == MoveKind::Limit)) {
            if path.last().size.parameters <= LARGE || search.is_stopped() {
                return;
            }
            let harmless = screen(search, path.last(), kind, ceiling);
            take_what_holds(search, path, &harmless, ceiling, &mut (8 + harmless.len() / 2));
        }
    }
}

/// The moves of one kind that barely shift the curves, the most harmless first.
fn screen(search: &Search, now: &State, kind: MoveKind, ceiling: f64) -> Vec<Move> {
    /// A move may shift the curves by this share of what the pass may spend.
    const HARMLESS: f64 = 0.15;
    /// Residuals are dropped after each block, since they are most of a probe's memory.
    const BLOCK: usize = 512;
    let moves = Menu { kinds: &[kind], samples: None, refit: false }.moves(&now.network);
    let mut shifts: Vec<(f32, &Move)> = Vec::new();
    for block in moves.chunks(BLOCK) {
        let scores = search.probe_moves(&now.network, block, Reach { give_up: ceiling, residuals: true, patience: 1.5 });
        for (candidate, score) in block.iter().zip(scores).filter_map(|(candidate, score)| Some((candidate, score?))) {
            let shift = score
                .residuals
                .iter()
                .zip(&now.score.residuals)
                .fold(0f32, |most, (new, old)| most.max((new - old).abs()));
            shifts.extend(
                (score.error() <= ceiling && f64::from(shift) <= HARMLESS * ceiling).then_some((shift, candidate)),
            );
        }
    }
    shifts.sort_by(|a, b| a.0.total_cmp(&b.0));
    shifts.into_iter().map(|(_, candidate)| candidate.clone()).collect()
}

fn take_what_holds(search: &Search, path: &mut Path, moves: &[Move], ceiling: f64, attempts: &mut usize) {
    if moves.is_empty() || *attempts == 0 || search.is_stopped() {
        return;
    }
    *attempts -= 1;
    let outcome = apply_all(moves, &path.last().network).and_then(|(network, applied)| {
        let score = search.score(&network).filter(|score| score.error() <= ceiling)?;
        Some((applied, State::new(network, score)))
    });
    match outcome {
        Some((applied, state)) if state.bulk() < path.last().bulk() => {
            search.take(path, applied.into_iter().map(|index| moves[index].clone()).collect(), state);
        }
        None if moves.len() > 1 => {
            let (first, second) = moves.split_at(moves.len() / 2);
            take_what_holds(search, path, first, ceiling, attempts);
            take_what_holds(search, path, second, ceiling, attempts);
        }
        _ => {}
    }
}
