//! From what a user types to an element of the model: by id, or else by an unambiguous name.

use std::collections::HashMap;

use phibar_model::{Model, Symbol};

use crate::aliases::Aliases;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Named {
    Variable(Symbol),
    /// The reaction at this index.
    Reaction(usize),
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum NameError {
    #[error("the model has nothing called `{name}`; {}", suggestion(.nearest))]
    Unknown {
        name: String,
        nearest: Option<String>,
    },
    #[error("several elements are called `{name}`; use one of their ids: {}", ids.join(", "))]
    Ambiguous { name: String, ids: Vec<String> },
    #[error("`{0}` is a reaction; name a species, a parameter or a compartment")]
    NotVariable(String),
    #[error(
        "`{0}` is a fixed stoichiometry; --set can change it, but it cannot be varied, kept or observed"
    )]
    FixedCount(String),
}

impl NameError {
    pub fn name(&self) -> &str {
        let (Self::Unknown { name, .. }
        | Self::Ambiguous { name, .. }
        | Self::NotVariable(name)
        | Self::FixedCount(name)) = self;
        name
    }
}

/// As in `1 ODE` and `2 ODEs`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Ids for a sentence: the first few, and how many more there are.
pub(crate) fn listed(items: &[String]) -> String {
    phibar_model::abridged(items, 8, ", ")
}

fn suggestion(nearest: &Option<String>) -> String {
    let listing = "`phibar inspect` lists the ids";
    nearest.as_ref().map_or_else(
        || listing.to_owned(),
        |nearest| format!("did you mean `{nearest}`? {listing}"),
    )
}

/// The one of `known` that is most like `name`, if any is like it at all.
pub(crate) fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LEAST_SIMILARITY: f64 = 0.3;
    let lowercase = name.to_lowercase();
    let similarity = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        // People leave out the reaction of a local parameter and the submodel of an element.
        let is_short_form = [".", "__"]
            .iter()
            .any(|separator| candidate.ends_with(&format!("{separator}{lowercase}")));
        if is_short_form {
            0.99
        } else {
            strsim::normalized_damerau_levenshtein(&lowercase, &candidate)
        }
    };
    let scored = known
        .into_iter()
        .map(|candidate| (similarity(candidate), candidate));
    let best = scored.min_by(|(a, first), (b, second)| b.total_cmp(a).then(first.cmp(second)));
    best.filter(|(score, _)| *score >= LEAST_SIMILARITY)
        .map(|(_, candidate)| candidate)
}

pub(crate) struct Names<'a> {
    model: &'a Model,
    by_id: HashMap<&'a str, Named>,
    by_name: HashMap<&'a str, Vec<Named>>,
}

impl<'a> Names<'a> {
    pub fn new(model: &'a Model) -> Self {
        let mut names = Self {
            model,
            by_id: HashMap::new(),
            by_name: HashMap::new(),
        };
        let reactions = model
            .reactions
            .iter()
            .enumerate()
            .map(|(index, r)| (Named::Reaction(index), &r.id, &r.label));
        let variables = model
            .variables
            .iter()
            .map(|(symbol, v)| (Named::Variable(symbol), &v.id, &v.label));
        // The variable for a reaction's rate has the reaction's id, which goes on meaning the reaction.
        for (element, id, label) in reactions.chain(variables) {
            names.by_id.entry(id).or_insert(element);
            if let Some(name) = &label.name {
                names.by_name.entry(name).or_default().push(element);
            }
        }
        names
    }

    pub fn id(&self, element: Named) -> &'a str {
        match element {
            Named::Variable(symbol) => &self.model[symbol].id,
            Named::Reaction(index) => &self.model.reactions[index].id,
        }
    }

    /// Whether something has just this id or name. It is quick also where nothing has.
    pub fn has(&self, name: &str) -> bool {
        self.by_id.contains_key(name) || self.by_name.contains_key(name)
    }

    pub fn find(&self, name: &str) -> Result<Named, NameError> {
        let name = name.trim();
        match (
            self.by_id.get(name),
            self.by_name.get(name).map(Vec::as_slice),
        ) {
            (Some(element), _) | (None, Some([element])) => Ok(*element),
            (None, Some(several)) => Err(NameError::Ambiguous {
                name: name.to_owned(),
                ids: several
                    .iter()
                    .map(|element| self.id(*element).to_owned())
                    .collect(),
            }),
            (None, None) if self.model.header.fixed_count(name).is_some() => {
                Err(NameError::FixedCount(name.to_owned()))
            }
            (None, None) if let Some(id) = Aliases::of(self.model).id_of(name) => {
                Ok(self.by_id[id])
            }
            (None, None) => {
                let nearest = nearest(name, self.by_id.keys().chain(self.by_name.keys()).copied());
                Err(NameError::Unknown {
                    name: name.to_owned(),
                    nearest: nearest.map(str::to_owned),
                })
            }
        }
    }

    pub fn variable(&self, name: &str) -> Result<Symbol, NameError> {
        match self.find(name)? {
            Named::Variable(symbol) => Ok(symbol),
            Named::Reaction(_) => Err(NameError::NotVariable(name.to_owned())),
        }
    }

    /// A variable, or that for the rate of a reaction, if it has been given one.
    pub fn curve(&self, name: &str) -> Result<Symbol, NameError> {
        match self.find(name)? {
            Named::Reaction(index) if let Some(rate) = self.model.rate_variable(index) => Ok(rate),
            _ => self.variable(name),
        }
    }

    /// The elements of a list that was split at its commas, some of which may belong to a name, as
    /// in `fructose 1,6-bisphosphate`.
    pub fn find_all(&self, mut pieces: &[String]) -> Result<Vec<Named>, NameError> {
        const MOST_PIECES_OF_A_NAME: usize = 8;
        let mut found = Vec::new();
        while let [first, ..] = pieces {
            let is_known = |length: &usize| self.has(pieces[..*length].join(",").trim());
            let length = (1..=pieces.len().min(MOST_PIECES_OF_A_NAME))
                .find(is_known)
                .unwrap_or(1);
            if !first.trim().is_empty() {
                found.push(self.find(&pieces[..length].join(","))?);
            }
            pieces = &pieces[length..];
        }
        Ok(found)
    }
}
