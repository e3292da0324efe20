//! Moves that the user names, to be taken before any other.

use super::context::Search;
use super::path::{Path, State};
use super::refit;
use super::rejection::Rejection;
use super::settings::Request;
use crate::fitness::Goal;
use crate::moves::{Hints, Move, MoveKind};
use crate::network::Network;

#[derive(Debug, thiserror::Error)]
pub enum RequestError {
    #[error("the move `{0}` does not apply to this model")]
    Inapplicable(Request),
    #[error("the move `{request}` cannot be taken: {cause}")]
    Unacceptable {
        request: Request,
        cause: Box<Rejection>,
    },
}

/// The variants of the requested move that apply, each with its result.
fn variants(search: &Search, request: &Request, network: &Network) -> Vec<(Move, Network)> {
    let samples = search.fitness.samples(network);
    let hints = Hints {
        samples: samples.as_ref(),
        ..Hints::default()
    };
    let is_meant = |candidate: &Move| {
        let mut wording = candidate.wording(network);
        // A lump also names its leader, which is not what it removes.
        if request.kind == MoveKind::LUMP {
            wording.targets.truncate(1);
        }
        let has_limit = request
            .limit
            .as_ref()
            .is_none_or(|limit| *limit == wording.limit);
        wording.targets.contains(&request.target) && has_limit
    };
    let applied = |candidate: Move| {
        candidate
            .apply(network)
            .ok()
            .map(|after| (candidate, after))
    };
    let moves = Move::candidates(network, &[request.kind], hints);
    moves
        .into_iter()
        .filter(is_meant)
        .filter_map(applied)
        .collect()
}

/// The variant that scores best, if that is acceptable. There is at least one.
fn best_of(
    search: &Search,
    variants: Vec<(Move, Network)>,
    now: &State,
) -> Result<(Move, State), Rejection> {
    let scored = variants.into_iter().map(|(candidate, network)| {
        let fitted = match search.fitness.goal() {
            Goal::Within(tolerance) if search.settings.refit => {
                refit::fit(search, &network, now, tolerance)
            }
            _ => None,
        };
        let network = fitted.unwrap_or(network);
        let score = search.score(&network)?;
        Ok((candidate, State::new(network, score)))
    });
    let merit = |outcome: &Result<(Move, State), Rejection>| {
        outcome
            .as_ref()
            .map_or(f64::NEG_INFINITY, |(_, state)| state.score.merit)
    };
    let best = scored.max_by(|a, b| merit(a).total_cmp(&merit(b)));
    let (candidate, state) = best.expect("there is a variant")?;
    search.check(&state.score, now.score.merit)?;
    Ok((candidate, state))
}

pub(super) fn fulfil(search: &Search, path: &mut Path) -> Result<(), RequestError> {
    for request in &search.settings.first {
        let variants = variants(search, request, &path.last().network);
        if variants.is_empty() {
            return Err(RequestError::Inapplicable(request.clone()));
        }
        match best_of(search, variants, path.last()) {
            Ok((candidate, state)) => search.take(path, vec![candidate], state),
            Err(_) if search.is_stopped() => break,
            Err(cause) => {
                let (request, cause) = (request.clone(), Box::new(cause));
                return Err(RequestError::Unacceptable { request, cause });
            }
        }
    }
    path.fixed = path.len();
    Ok(())
}
