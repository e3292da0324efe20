//! Which model a row of the table means.

use std::collections::HashMap;

use crate::input::{Model, Source, folded, shortenings};

/// For each key, the indices of the models that answer to it.
type Entries = HashMap<String, Vec<usize>>;

/// The ways in which people name a model, from the most exact to the least.
#[derive(Default)]
pub(super) struct Directory {
    exact: Entries,
    /// With or without the extension, in any letter case.
    paths: Entries,
    /// The same, without the folders or as the path that leads to the file.
    others: Entries,
}

impl Directory {
    pub fn new(models: &[Model]) -> Self {
        let mut directory = Self::default();
        for (index, Model { name, source, .. }) in models.iter().enumerate() {
            add(&mut directory.exact, name.clone(), index);
            for name in shortenings(name) {
                add(&mut directory.paths, loose(name), index);
            }
            let file_name = name.rsplit('/').next().unwrap_or(name);
            for name in shortenings(file_name) {
                add(&mut directory.others, loose(name), index);
            }
            if let Source::File(path) = source
                && let Some(path) = path.to_str()
            {
                add(&mut directory.others, loose(path), index);
            }
        }
        directory
    }

    pub fn find(&self, name: &str) -> &[usize] {
        // `batch.csv` puts an apostrophe before a name that looks like a formula.
        let unguarded = name.strip_prefix('\'').unwrap_or(name);
        let key = loose(unguarded);
        let exact = self.exact.get(name).or_else(|| self.exact.get(unguarded));
        exact
            .or_else(|| self.paths.get(&key))
            .or_else(|| self.others.get(&key))
            .map_or(&[], Vec::as_slice)
    }
}

fn add(entries: &mut Entries, key: String, index: usize) {
    let indices = entries.entry(key).or_default();
    if indices.last() != Some(&index) {
        indices.push(index);
    }
}

fn loose(path: &str) -> String {
    folded(path.replace('\\', "/").trim_start_matches("./"))
}
