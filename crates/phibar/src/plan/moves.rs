//! The moves that a task allows, and those that it asks for.

use phibar_reduce::MoveKind;
use phibar_reduce::fitness::{Goal, Protocol};
use phibar_reduce::search::{self, Request};
use phibar_report::summary::Settings;

use super::Resolver;
use crate::Error;
use crate::names::nearest;

#[derive(Debug, thiserror::Error)]
pub(crate) enum MoveError {
    #[error("`{word}` is no kind of move; did you mean `{}`? The kinds are {}", nearest(.word, kinds()).unwrap_or("all"), kinds().join(", "))]
    UnknownKind { word: String },
    #[error(
        "`{0}` is no move; write KIND:ID, such as quasi-steady:C, equilibrium:r1, constant:ATP, delete:r2 or limit:K=0"
    )]
    Malformed(String),
}

fn kinds() -> Vec<&'static str> {
    MoveKind::ALL
        .map(MoveKind::name)
        .into_iter()
        .chain(["paper", "all"])
        .collect()
}

fn kind(word: &str) -> Option<MoveKind> {
    MoveKind::ALL
        .into_iter()
        .find(|kind| kind.name() == word.trim().replace('_', "-"))
}

impl Resolver<'_> {
    /// `None` where the task leaves the choice to the fitness.
    pub(super) fn kinds(&self) -> Result<Option<Vec<MoveKind>>, Error> {
        let mut kinds = vec![MoveKind::Exact];
        for word in &self.task.moves {
            match (word.trim(), kind(word)) {
                (_, Some(kind)) => kinds.push(kind),
                ("paper", _) => kinds.extend(MoveKind::PAPER),
                ("all", _) => kinds.extend(MoveKind::ALL),
                _ => return Err(self.blame(word, MoveError::UnknownKind { word: word.clone() })),
            }
        }
        kinds.sort_unstable();
        kinds.dedup();
        Ok((!self.task.moves.is_empty()).then_some(kinds))
    }

    pub(super) fn requests(&self) -> Result<Vec<Request>, Error> {
        let request = |text: &String| {
            let malformed = || self.blame(text, MoveError::Malformed(text.clone()));
            let (word, rest) = text.split_once(':').ok_or_else(malformed)?;
            let kind = kind(word).ok_or_else(|| {
                self.blame(
                    word,
                    MoveError::UnknownKind {
                        word: word.to_owned(),
                    },
                )
            })?;
            let (name, limit) = rest
                .split_once('=')
                .map_or((rest, None), |(name, limit)| (name, Some(limit.trim())));
            let limit = match limit {
                None => None,
                Some("inf" | "infinity") => Some("infinity".to_owned()),
                Some(limit @ ("0" | "1")) => Some(limit.to_owned()),
                Some(_) => return Err(malformed()),
            };
            // A limit may also name a total, or a parameter that tidying makes.
            let target = match self.names.find(name) {
                Ok(element) => self.names.id(element).to_owned(),
                Err(_) if matches!(kind, MoveKind::Limit | MoveKind::Term | MoveKind::Delete) => {
                    name.trim().to_owned()
                }
                Err(error) => return Err(self.unknown(error)),
            };
            Ok(Request {
                kind,
                target,
                limit,
            })
        };
        self.task.first.iter().map(request).collect()
    }
}

pub(super) fn search_settings(
    kinds: Option<Vec<MoveKind>>,
    first: Vec<Request>,
    goal: Goal,
    protocol: &Protocol,
    settings: &mut Settings,
    warnings: &mut Vec<String>,
) -> search::Settings {
    if settings.refit && matches!(goal, Goal::Highest { .. }) {
        warnings
            .push("this fitness has no original to fit to, so `refit` has no effect".to_owned());
        settings.refit = false;
    }
    let kinds = kinds.unwrap_or_else(|| search::Settings::default_kinds(goal));
    settings.moves = kinds.iter().map(|kind| kind.name().to_owned()).collect();
    settings.first = first.iter().map(Request::to_string).collect();
    search::Settings {
        kinds,
        first,
        factor: settings.factor,
        refit: settings.refit,
        stop: protocol.stop.clone(),
    }
}
