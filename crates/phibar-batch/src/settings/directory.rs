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
    pub fn of_models(models: &[Model]) -> Self {
        let mut directory = Self::default();
        for (index, model) in models.iter().enumerate() {
            let source = model.entry.is_none().then_some(&model.source);
            directory.enter(&model.name, source, index);
        }
        directory
    }

    /// An archive of several models answers with all of them.
    pub fn of_archives(models: &[Model]) -> Self {
        let mut directory = Self::default();
        for (index, model) in models.iter().enumerate() {
            if let Some(name) = model.archive() {
                directory.enter(name, Some(&model.source), index);
            }
        }
        directory
    }

    fn enter(&mut self, name: &str, source: Option<&Source>, index: usize) {
        add(&mut self.exact, name.to_owned(), index);
        for name in shortenings(name) {
            add(&mut self.paths, loose(name), index);
        }
        let file_name = name.rsplit('/').next().unwrap_or(name);
        for name in shortenings(file_name) {
            add(&mut self.others, loose(name), index);
        }
        if let Some(Source::File(path)) = source
            && let Some(path) = path.to_str()
        {
            add(&mut self.others, loose(path), index);
        }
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
