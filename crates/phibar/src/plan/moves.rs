//! The moves that a task allows, and those that it asks for.

use phibar_reduce::fitness::{Goal, Protocol};
use phibar_reduce::search::{self, Heuristics, Request};
use phibar_reduce::{MoveKind, move_kinds};

use crate::error::{Cause, Error, Fault};
use crate::names::{Names, nearest};
use crate::resolver::Resolver;
use crate::task::{Settings, Task};

#[derive(Debug, thiserror::Error)]
enum MoveError {
    #[error("`{word}` is no kind of move; did you mean `{}`? The kinds are {}", nearest(.word, kinds()).unwrap_or("all"), kinds().join(", "))]
    UnknownKind { word: String },
    #[error(
        "`{0}` is no move; write KIND:ID, such as quasi-steady:C, equilibrium:r1, constant:ATP, delete:r2 or limit:K=0"
    )]
    Malformed(String),
}

impl Fault for MoveError {}

fn kinds() -> Vec<&'static str> {
    let names = move_kinds().into_iter().map(MoveKind::name);
    names.chain(["paper", "all"]).collect()
}

fn kind(word: &str) -> Result<MoveKind, MoveError> {
    let name = word.trim().replace('_', "-");
    let found = move_kinds().into_iter().find(|kind| kind.name() == name);
    found.ok_or_else(|| MoveError::UnknownKind { word: word.into() })
}

pub(crate) struct Moves {
    /// `None` where the task leaves the choice to the fitness.
    kinds: Option<Vec<MoveKind>>,
    first: Vec<Request>,
}

impl Moves {
    pub fn of(task: &Task, resolver: &Resolver) -> Result<Self, Error> {
        let mut first = Vec::new();
        for text in &task.first {
            let request = request(text, &resolver.names);
            first.push(request.map_err(|cause| resolver.blame("first", text, cause))?);
        }
        let mut kinds = vec![MoveKind::EXACT];
        for word in &task.moves {
            match word.trim() {
                "paper" => kinds.extend(MoveKind::PAPER),
                "all" => kinds.extend(move_kinds()),
                _ => kinds.push(kind(word).map_err(|error| resolver.blame("moves", word, error))?),
            }
        }
        let in_order = move_kinds().into_iter().filter(|kind| kinds.contains(kind));
        let kinds = (!task.moves.is_empty()).then(|| in_order.collect());
        Ok(Self { kinds, first })
    }

    /// Those that the task names, or else those that suit the goal.
    pub fn kinds(&self, goal: Goal) -> Vec<MoveKind> {
        self.kinds
            .clone()
            .unwrap_or_else(|| search::Settings::default_kinds(goal))
    }

    /// The settings of a search for this goal. `settings` records them.
    pub(super) fn search(
        self,
        goal: Goal,
        protocol: &Protocol,
        settings: &mut Settings,
        warnings: &mut Vec<String>,
    ) -> search::Settings {
        if settings.max_loss.take().is_some() {
            warnings
                .push("only a PEtab problem has a likelihood, so `max-loss` has no effect".into());
        }
        if settings.refit && matches!(goal, Goal::Highest { .. }) {
            warnings
                .push("this fitness has no original to fit to, so `refit` has no effect".into());
            settings.refit = false;
        }
        let (kinds, first) = (self.kinds(goal), self.first);
        settings.moves = kinds.iter().map(|kind| kind.name().to_owned()).collect();
        settings.first = first.iter().map(Request::to_string).collect();
        search::Settings {
            kinds,
            first,
            factor: settings.factor,
            refit: settings.refit,
            is_timed: settings.time_limit.is_some(),
            heuristics: Heuristics::default(),
            stop: protocol.stop.clone(),
        }
    }
}

/// Reads `quasi-steady:C` or `limit:K=0`.
fn request(text: &str, names: &Names) -> Result<Request, Cause> {
    let malformed = || MoveError::Malformed(text.to_owned());
    let (word, rest) = text.split_once(':').ok_or_else(malformed)?;
    let kind = kind(word)?;
    let (name, limit) = match rest.split_once('=') {
        None => (rest, None),
        Some((name, limit)) => match limit.trim() {
            "inf" | "infinity" => (name, Some("infinity")),
            limit @ ("0" | "1") => (name, Some(limit)),
            _ => return Err(malformed().into()),
        },
    };
    // A limit may also name a total, or a parameter that tidying makes.
    let may_be_new = [MoveKind::LIMIT, MoveKind::TERM, MoveKind::DELETE].contains(&kind);
    let target = match names.find(name) {
        Ok(element) => names.id(element),
        Err(_) if may_be_new => name.trim(),
        Err(error) => return Err(error.into()),
    };
    Ok(Request {
        kind,
        target: target.to_owned(),
        limit: limit.map(str::to_owned),
    })
}
