//! What the page calls a variable: its name where it has one, and its id beside that.

use std::collections::{HashMap, HashSet};

use phibar_model::Model;
use serde::Serialize;

#[derive(Serialize)]
pub struct Named {
    pub id: String,
    /// Only one that says more than the id.
    pub name: Option<String>,
}

impl Named {
    pub fn new(id: &str, name: Option<&str>) -> Self {
        let name = name.map(str::trim);
        Self {
            id: id.to_owned(),
            name: name
                .filter(|name| !name.is_empty() && *name != id)
                .map(str::to_owned),
        }
    }

    /// `name (id)`, or the id.
    pub fn in_full(&self) -> String {
        let with_id = |name| format!("{name} ({})", self.id);
        self.name.as_ref().map_or_else(|| self.id.clone(), with_id)
    }
}

/// The names in one model.
pub struct Naming<'a> {
    by_id: HashMap<&'a str, &'a str>,
    repeated: HashSet<&'a str>,
}

impl<'a> Naming<'a> {
    pub fn of(model: &'a Model) -> Self {
        let (mut by_id, mut seen, mut repeated) = (HashMap::new(), HashSet::new(), HashSet::new());
        for (_, variable) in model.variables.iter() {
            let name = variable.label.name.as_deref().map(str::trim);
            by_id.extend(name.map(|name| (&*variable.id, name)));
            repeated.extend(seen.replace(name.unwrap_or(&variable.id)));
        }
        Self { by_id, repeated }
    }

    pub fn named(&self, id: &str) -> Named {
        Named::new(id, self.by_id.get(id).copied())
    }

    /// One word for a place with no room for two: the name, unless another variable has it too.
    pub fn brief(&self, id: &str) -> String {
        let Named { id, name } = self.named(id);
        name.filter(|name| !self.repeated.contains(&**name))
            .unwrap_or(id)
    }
}
