//! Names to print in place of the ids that a modelling tool made up.

use std::collections::{HashMap, HashSet};

/// What COPASI, CellDesigner, SimBiology and their like put before a serial number.
#[rustfmt::skip]
const STEMS: [&str; 14] = [
    "species_", "parameter_", "reaction_", "compartment_", "event_", "Metabolite_", "ModelValue_", "Reaction_",
    "Compartment_", "Species_", "Parameter_", "s", "re", "_",
];

fn is_machine_made(id: &str) -> bool {
    const DIGITS_OF_A_UUID: usize = 32;
    let is_serial =
        |number: &str| !number.is_empty() && number.bytes().all(|each| each.is_ascii_digit());
    let runs = id.split(|each: char| !each.is_ascii_hexdigit() && each != '_');
    let mut digits = runs.map(|run| run.bytes().filter(u8::is_ascii_hexdigit).count());
    STEMS
        .iter()
        .any(|stem| id.strip_prefix(stem).is_some_and(is_serial))
        || digits.any(|count| count >= DIGITS_OF_A_UUID)
}

fn is_in_id(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// Each alias picks out one element, so that a user can type whatever was printed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Aliases {
    by_id: HashMap<String, String>,
    ids: HashSet<String>,
}

impl Aliases {
    pub fn of(model: &phibar_model::Model) -> Self {
        let reactions = model.reactions.iter().map(|each| (&*each.id, &each.label));
        let variables = model
            .variables
            .iter()
            .map(|(_, each)| (&*each.id, &each.label));
        let mut names: HashMap<&str, Option<&str>> = HashMap::new();
        for (id, label) in reactions.chain(variables) {
            let name = label.name.as_deref().map(str::trim);
            names
                .entry(id)
                .or_insert(name.filter(|name| !name.is_empty()));
        }
        let mut uses: HashMap<&str, usize> = HashMap::new();
        names
            .values()
            .flatten()
            .for_each(|name| *uses.entry(name).or_default() += 1);

        let global = |id: &str| {
            let name = names.get(id).copied().flatten();
            name.filter(|name| is_machine_made(id) && uses[name] == 1)
        };
        let alias = |id: &str| match id.split_once('.') {
            Some((reaction, own)) => {
                let own = names[id].filter(|_| is_machine_made(own)).unwrap_or(own);
                Some(format!("{}.{own}", global(reaction).unwrap_or(reaction)))
            }
            None => global(id).map(str::to_owned),
        };
        let mut by_alias: HashMap<String, Option<&str>> = HashMap::new();
        for (id, alias) in names.keys().filter_map(|id| Some((*id, alias(id)?))) {
            let is_free = !names.contains_key(&*alias);
            by_alias
                .entry(alias)
                .and_modify(|only| *only = None)
                .or_insert(is_free.then_some(id));
        }
        let unique = by_alias
            .into_iter()
            .filter_map(|(alias, id)| Some((id?.to_owned(), alias)));
        Self {
            by_id: unique.collect(),
            ids: names.into_keys().map(str::to_owned).collect(),
        }
    }

    pub fn get(&self, id: &str) -> Option<&str> {
        self.by_id.get(id).map(String::as_str)
    }

    pub fn id_of(&self, alias: &str) -> Option<&str> {
        let found = self.by_id.iter().find(|(_, known)| *known == alias);
        found.map(|(id, _)| id.as_str())
    }

    /// `text` with an alias for each id that has one. One that is no single word gets quotes.
    pub fn apply(&self, mut text: &str) -> String {
        let mut shown = String::new();
        while let Some(start) = text.find(is_in_id).filter(|_| !self.by_id.is_empty()) {
            shown += &text[..start];
            let word = self.leading_id(&text[start..]);
            text = &text[start + word.len()..];
            match self.alias_of(word) {
                Some(alias)
                    if shown.ends_with('`')
                        || alias
                            .chars()
                            .all(|each| each.is_alphanumeric() || "_.".contains(each)) =>
                {
                    shown += &alias
                }
                Some(alias) => shown += &format!("\"{alias}\""),
                None => shown += word,
            }
        }
        shown + text
    }

    /// The word that `text` starts with, or two with a dot if they are a local parameter.
    fn leading_id<'a>(&self, text: &'a str) -> &'a str {
        let end_from = |start: usize| {
            text[start..]
                .find(|each| !is_in_id(each))
                .map_or(text.len(), |end| start + end)
        };
        let end = end_from(0);
        let local = text[end..]
            .starts_with('.')
            .then(|| &text[..end_from(end + 1)]);
        local
            .filter(|id| self.ids.contains(*id))
            .unwrap_or(&text[..end])
    }

    /// Also for a word that a reduction built from an id, such as `A_pool` or `k_r1`.
    fn alias_of(&self, word: &str) -> Option<String> {
        if self.ids.contains(word) {
            return self.get(word).map(str::to_owned);
        }
        let joints = || word.match_indices('_').map(|(index, _)| index);
        let as_stem = joints()
            .rev()
            .find_map(|at| Some([self.get(&word[..at])?, &word[at..]].concat()));
        as_stem.or_else(|| {
            joints().find_map(|at| Some([&word[..=at], self.get(&word[at + 1..])?].concat()))
        })
    }
}
