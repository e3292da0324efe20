//! What each kind of fitness provides. Nothing outside its own file tells the kinds apart.

use std::fmt::Debug;
use std::sync::Arc;

use phibar_reduce::Objective;
use phibar_reduce::fitness::Chart;
use phibar_report::rounded;
use phibar_report::summary::Change;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::error::Error;
use crate::resolver::Resolver;
use crate::task_file::{Keys, TaskError};

/// How a kind is written down. Users keep its fields in `summary.json`, so a field may be added,
/// with a default, but never changed or removed.
pub(crate) trait Schema: Serialize + DeserializeOwned {
    /// The value of `kind`.
    const NAME: &str;
    /// The keys of its `[fitness]` table, besides `kind`. The caller reads `time`.
    const KEYS: &[&str];
    /// Whether it is among the choices that an error lists.
    const IS_OFFERED: bool = true;

    fn read(keys: &Keys) -> Result<Self, TaskError>;
}

/// What follows from a [`Schema`], for a kind behind a pointer.
pub(crate) trait Stored {
    fn name(&self) -> &'static str;
    fn to_json(&self) -> Value;
}

impl<T: Schema> Stored for T {
    fn name(&self) -> &'static str {
        T::NAME
    }

    fn to_json(&self) -> Value {
        #[derive(Serialize)]
        struct Tagged<'a, T> {
            kind: &'static str,
            #[serde(flatten)]
            fields: &'a T,
        }
        json!(Tagged {
            kind: T::NAME,
            fields: self
        })
    }
}

/// What a kind means.
pub(crate) trait Kind: Stored + Debug + Send + Sync {
    /// This fitness on one model.
    fn objective(&self, resolver: &Resolver) -> Result<Arc<dyn Objective>, Error>;

    /// Whether it scores the task's `observe`, rather than naming variables of its own.
    fn uses_observe(&self) -> bool {
        false
    }

    /// The texts in which it may name a reaction, for its rate.
    fn mentions(&self) -> Vec<&str> {
        Vec::new()
    }

    /// The objective without a curve that is undefined in the original, if it can do without.
    fn without(
        &self,
        _id: &str,
        _objective: &dyn Objective,
        _: &Resolver,
    ) -> Option<Arc<dyn Objective>> {
        None
    }

    /// What `explain` is to solve for. With `None`, the task's `observe` and `vary` say.
    fn subject(&self) -> Option<Subject<'_>> {
        None
    }

    /// The sentence in the reduced model's notes that says what it was made for.
    fn note(&self, _: &Resolver) -> Result<Note, Error> {
        let name = self.name();
        Ok(Box::new(move |Terms { observed, .. }| {
            format!("It keeps the {name} fitness of {observed}, not the original's curves.")
        }))
    }

    /// For the report: what a reduced model keeps, unless that is the original's curves.
    fn kept(&self) -> Option<String> {
        Some(format!("the {} fitness", self.name()))
    }

    /// For the report: the settings worth showing, each with a label.
    fn facts(&self) -> Vec<(String, String)> {
        Vec::new()
    }

    /// Warnings that follow from the original's curves, and from how many parameters went.
    /// `dosed` says of each curve whether repeated doses drive it.
    fn warnings(
        &self,
        _original: &Chart,
        _dosed: &[bool],
        _parameters: Change<usize>,
    ) -> Vec<String> {
        Vec::new()
    }
}

/// Each model of a front has terms of its own.
pub(crate) type Note = Box<dyn Fn(&Terms) -> String + Send + Sync>;

/// The settings that were used, as a sentence would give them.
pub(crate) struct Terms {
    pub observed: String,
    pub tolerance: String,
    pub horizon: String,
}

/// A name, with the key under which a task file has it.
#[derive(Clone, Copy)]
pub(crate) struct Mention<'a> {
    pub key: &'static str,
    pub name: &'a str,
}

impl<'a> Mention<'a> {
    pub fn new(key: &'static str, name: &'a str) -> Self {
        Self { key, name }
    }
}

/// The steady output that `explain` solves for, and what it is a response to.
pub(crate) struct Subject<'a> {
    pub output: Mention<'a>,
    /// With the ends of its range.
    pub dose: (Mention<'a>, [f64; 2]),
    pub quality: Option<(Mention<'a>, &'a [f64])>,
}

/// The fact that an input goes from one value to another.
pub(super) fn range_fact(id: &str, from: f64, to: f64) -> (String, String) {
    let range = format!("from {} to {}", rounded(from, 6), rounded(to, 6));
    (id.to_owned(), range)
}
