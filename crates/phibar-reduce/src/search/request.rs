//! Moves that the user names, to be taken before any other.

use super::path::{Path, State};
use super::refit::Fitter;
use super::{Search, SearchError};
use crate::fitness::Goal;
use crate::moves::{Menu, Move};
use crate::{MoveKind, Network};

/// Such as `quasi-steady:C`, or `limit:K=0`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
    pub kind: MoveKind,
    /// An id among the targets of the move.
    pub target: String,
    /// What the target goes to, where that matters.
    pub limit: Option<String>,
}

impl std::fmt::Display for Request {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}:{}", self.kind.name(), self.target)?;
        self.limit
            .iter()
            .try_for_each(|limit| write!(formatter, "={limit}"))
    }
}

impl Request {
    fn matches(&self, search: &Search, network: &Network) -> Vec<(Move, Network)> {
        let samples = search.fitness.samples(&network.model);
        let moves = Menu {
            kinds: &[self.kind],
            samples: samples.as_ref(),
            refit: false,
        }
        .moves(network)
        .into_iter();
        let is_meant = |candidate: &Move| {
            let wording = candidate.wording(network);
            let targets = if self.kind == MoveKind::Lump {
                &wording.targets[..1]
            } else {
                &wording.targets[..]
            };
            targets.contains(&self.target)
                && self
                    .limit
                    .as_ref()
                    .is_none_or(|limit| *limit == wording.limit)
        };
        moves
            .filter(is_meant)
            .filter_map(|candidate| Some((candidate.clone(), candidate.apply(network)?)))
            .collect()
    }
}

/// Takes each requested move, in the variant that scores best.
pub(super) fn fulfil(search: &Search, path: &mut Path) -> Result<(), SearchError> {
    for request in &search.settings.first {
        let now = path.last();
        let matches = request.matches(search, &now.network);
        if matches.is_empty() {
            return Err(SearchError::Inapplicable(request.clone()));
        }
        let outcomes = matches.into_iter().filter_map(|(candidate, network)| {
            let fitted = match search.fitness.goal() {
                Goal::Within(tolerance) if search.settings.refit => {
                    Fitter::new(search, &network, tolerance).and_then(Fitter::fit)
                }
                _ => None,
            };
            let network = fitted.unwrap_or(network);
            search
                .score(&network)
                .map(|score| (candidate, State::new(network, score)))
        });
        match outcomes.max_by(|a, b| a.1.score.merit.total_cmp(&b.1.score.merit)) {
            Some((candidate, state)) if search.accepts(&state.score, now.score.merit) => {
                search.take(path, vec![candidate], state)
            }
            _ if search.is_stopped() => break,
            best => {
                let outcome = match (best, search.fitness.goal()) {
                    (None, _) => {
                        "a model that cannot be simulated, or has a negative species".to_owned()
                    }
                    (Some((_, state)), Goal::Within(_)) => {
                        format!("an error of {:.3}", state.score.error())
                    }
                    (Some((_, state)), Goal::Highest { .. }) => {
                        format!("a fitness of {:.4}", state.score.value)
                    }
                };
                return Err(SearchError::Unacceptable {
                    request: request.clone(),
                    outcome,
                });
            }
        }
    }
    path.fixed = path.len();
    Ok(())
}
