//! SBML identifiers: their syntax, and how to keep them distinct.

use phibar_model::{Label, Model};
use rustc_hash::{FxHashMap, FxHashSet};

fn is_id_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

pub fn is_valid(id: &str) -> bool {
    id.starts_with(|first: char| !first.is_ascii_digit()) && id.chars().all(is_id_character)
}

/// The valid id that looks most like `text`.
pub fn sanitized(text: &str) -> String {
    let id: String = text
        .chars()
        .map(|character| {
            if is_id_character(character) {
                character
            } else {
                '_'
            }
        })
        .collect();
    if is_valid(&id) { id } else { format!("_{id}") }
}

/// Gives a label another metaid, and keeps its RDF about it.
pub fn change_metaid(label: &mut Label, metaid: String) {
    if let (Some(rdf), Some(old)) = (&mut label.rdf, &label.metaid) {
        *rdf = rdf.replace(&format!("\"#{old}\""), &format!("\"#{metaid}\""));
    }
    label.metaid = Some(metaid);
}

/// The ids that are in use in one namespace.
#[derive(Default)]
pub struct Namespace {
    taken: FxHashSet<String>,
    /// The last number appended to each id, so that many clashes do not take quadratic time.
    suffixes: FxHashMap<String, usize>,
}

impl Namespace {
    /// With the ids of the model's variables, reactions and events taken.
    pub fn of(model: &Model) -> Self {
        let variables = model.variables.iter().map(|(_, variable)| &variable.id);
        let reactions = model.reactions.iter().map(|reaction| &reaction.id);
        let events = model.events.iter().filter_map(|event| event.id.as_ref());
        let mut names = Self::default();
        for id in variables.chain(reactions).chain(events) {
            names.claim(id);
        }
        names
    }

    /// Takes `id`, and says whether it was free.
    pub fn claim(&mut self, id: &str) -> bool {
        self.taken.insert(id.to_owned())
    }

    /// Takes `wanted`, or else the first free one of `wanted_2`, `wanted_3`, …
    pub fn fresh(&mut self, wanted: &str) -> String {
        let mut id = wanted.to_owned();
        while !self.claim(&id) {
            let suffix = self.suffixes.entry(wanted.to_owned()).or_insert(1);
            *suffix += 1;
            id = format!("{wanted}_{suffix}");
        }
        id
    }
}

/// `a`, `b` and 3 more: a list of ids that stays short enough for a message.
pub fn listed(ids: &[impl AsRef<str>]) -> String {
    let quoted: Vec<String> = ids.iter().map(|id| format!("`{}`", id.as_ref())).collect();
    phibar_model::abridged(&quoted, 5, ", ")
}
