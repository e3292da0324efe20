//! The first cut of a large model: screen single moves, take many at a time, and bisect on failure.

use super::Search;
use super::path::{Path, State};
use crate::MoveKind;
use crate::fitness::{Reach, Setting};
use crate::moves::{Gates, Menu, Move, apply_all};

/// The share of the tolerance that each pass may fill, and the parameters that a model must still
/// have to get that pass. Moves taken one at a time spend the budget better, but take longer.
const PASSES: [(f64, usize); 5] = [(0.02, 80), (0.06, 80), (0.2, 80), (0.4, 300), (0.7, 600)];
/// The cheapest kinds to probe, in the order in which they shrink a model fastest.
const KINDS: [MoveKind; 4] = [
    MoveKind::Delete,
    MoveKind::Constant,
    MoveKind::Term,
    MoveKind::Limit,
];
/// A harmless move leaves the solver about as much to do as before.
const PATIENCE: f64 = 1.5;

pub(super) fn cut(search: &Search, path: &mut Path, tolerance: f64) {
    let has_others = KINDS[..3].iter().all(|kind| search.uses(*kind));
    for (share, least_parameters) in PASSES {
        // What single limits remove from a large model, the other kinds remove too.
        for kind in KINDS
            .into_iter()
            .filter(|kind| search.uses(*kind) && !(has_others && *kind == MoveKind::Limit))
        {
            if path.last().size.parameters <= least_parameters || search.is_stopped() {
                return;
            }
            let reach = Reach {
                give_up: share * tolerance,
                residuals: true,
                patience: PATIENCE,
            };
            let harmless = screen(search, path.last(), kind, reach);
            take_what_holds(
                search,
                path,
                &jointly_harmless(search, path.last(), harmless, reach),
                reach.give_up,
            );
        }
    }
}

/// The moves of one kind that barely shift the curves, the most harmless first.
fn screen(search: &Search, now: &State, kind: MoveKind, reach: Reach) -> Vec<Move> {
    /// A move may shift the curves by this share of what the pass may spend.
    const HARMLESS: f64 = 0.15;
    /// Residuals are dropped after each block, since they are most of a probe's memory.
    const BLOCK: usize = 512;
    let moves = Menu {
        kinds: &[kind],
        samples: None,
        refit: false,
    }
    .moves(&now.network);
    let mut shifts: Vec<(f64, &Move)> = Vec::new();
    for block in moves.chunks(BLOCK) {
        let scores = block
            .iter()
            .zip(search.probe_moves(&now.network, block, reach));
        let scores = scores.filter_map(|(candidate, score)| {
            Some((
                score.filter(|score| score.error() <= reach.give_up)?,
                candidate,
            ))
        });
        shifts.extend(scores.map(|(score, candidate)| (score.shift_from(&now.score), candidate)));
    }
    shifts.retain(|(shift, _)| *shift <= HARMLESS * reach.give_up);
    shifts.sort_by(|a, b| a.0.total_cmp(&b.0));
    shifts
        .into_iter()
        .map(|(_, candidate)| candidate.clone())
        .collect()
}

/// As many of `moves` as hold together. Each round probes ever longer runs of them at once, keeps
/// the longest that holds, and narrows in on the move that spoils the next. Redundant routes, of
/// which either can go but not both, are found this way.
fn jointly_harmless(search: &Search, now: &State, moves: Vec<Move>, reach: Reach) -> Vec<Move> {
    const RUNS: usize = 16;
    const ROUNDS: usize = 12;
    let (values, knobs) = (now.network.values(), now.network.knobs());
    let mut gates = Gates::new(&now.network, &values, &knobs);
    let gated: Vec<(Setting, Move)> = moves
        .into_iter()
        .filter_map(|candidate| Some((candidate.gate(&mut gates)?, candidate)))
        .collect();
    let inputs = super::probing::inputs(gated.iter().map(|(setting, _)| setting));
    let Ok(prober) = search.fitness.prober(
        &gates.into_model(),
        &inputs,
        Reach {
            residuals: false,
            patience: 2.0 * PATIENCE,
            ..reach
        },
    ) else {
        return Vec::new();
    };
    let (mut taken, mut rest, mut window) = (Vec::new(), &gated[..], gated.len());
    for _ in 0..ROUNDS {
        let stride = window.div_ceil(RUNS).max(1);
        let lengths: Vec<usize> = (1..=window.div_ceil(stride))
            .map(|run| (run * stride).min(window))
            .collect();
        let joint = |length: &usize| {
            taken
                .iter()
                .chain(&rest[..*length])
                .flat_map(|(setting, _): &(Setting, Move)| setting)
                .copied()
                .collect()
        };
        let scores = search.probe_settings(
            &now.network,
            prober.as_ref(),
            &lengths.iter().map(joint).collect::<Vec<Setting>>(),
        );
        let holding = lengths.iter().zip(scores).filter(|(_, score)| {
            score
                .as_ref()
                .is_some_and(|score| score.error() <= reach.give_up)
        });
        let longest = holding.map(|(length, _)| *length).max().unwrap_or(0);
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
    const MOST_ATTEMPTS: usize = 24;
    let mut pending = vec![moves];
    for _ in 0..MOST_ATTEMPTS {
        let Some(moves) = pending.pop().filter(|_| !search.is_stopped()) else {
            return;
        };
        let outcome = apply_all(moves, &path.last().network, || search.is_stopped()).and_then(
            |(network, applied)| {
                let score = search
                    .score(&network)
                    .filter(|score| score.error() <= 1.1 * ceiling)?;
                Some((applied, State::new(network, score)))
            },
        );
        match outcome {
            Some((applied, state)) if state.bulk() < path.last().bulk() => {
                search.take(
                    path,
                    applied
                        .into_iter()
                        .map(|index| moves[index].clone())
                        .collect(),
                    state,
                );
            }
            None if moves.len() > 1 => {
                pending.extend([&moves[moves.len() / 2..], &moves[..moves.len() / 2]])
            }
            _ => {}
        }
    }
}
