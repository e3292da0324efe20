//! ZIP and COMBINE archives: which model to take, and what goes with it. Nothing is written anywhere.

use std::collections::BTreeSet;
use std::io::{Read, Seek};

use rustc_hash::{FxHashMap, FxHashSet};

use super::entries::{Content, Entries, Entry, has_extension, path_of};
use super::paths::beside;
use super::text::{Bundle, Text};
use crate::error::Result;
use crate::xml::NodeExt;
use crate::{Problem, ids};

struct Archive<R> {
    entries: Entries<R>,
    /// With any that cannot be read and that the archive itself takes for a model.
    models: Vec<Entry>,
    /// A master first.
    experiments: Vec<Text>,
    /// The entries that a manifest says to open first.
    masters: FxHashSet<String>,
}

/// Takes the model at `wanted`, or else the one that the archive singles out.
pub fn open(
    source: impl Read + Seek,
    wanted: Option<&str>,
    warnings: &mut Vec<String>,
) -> Result<Bundle> {
    let mut archive = Archive::new(source, warnings)?;
    let count = archive.models.len();
    let chosen = match wanted {
        Some(wanted) => archive.named(wanted)?,
        None => match &archive.candidates()[..] {
            [] => return Err(Problem::NoModelInArchive.into()),
            [only] => only.clone(),
            several => return Err(Problem::SeveralModels(names(several)).into()),
        },
    };
    if count > 1 && wanted.is_none() {
        warnings.push(format!(
            "the archive has {count} SBML files; its main one is {}, and --model takes another",
            chosen.name
        ));
    }
    archive.entries.renew_limit();
    let model = archive.entries.read(&chosen, warnings)?;
    Ok(Bundle {
        externals: archive.externals(&model, warnings)?,
        model,
        experiments: archive.experiments,
        is_only_model: count == 1,
    })
}

/// The paths of an archive's models, if it has several and singles none out.
pub fn models_to_choose_from(source: impl Read + Seek) -> Option<Vec<String>> {
    let mut names = names(&Archive::new(source, &mut Vec::new()).ok()?.candidates());
    names.sort();
    names.dedup();
    (names.len() > 1).then_some(names)
}

/// Whether `wanted` is how a user may write the entry at `path`: in full, or from any folder on.
pub fn means_entry(wanted: &str, path: &str) -> bool {
    ends_in(&path.to_lowercase(), &wanted.to_lowercase())
}

fn ends_in(path: &str, wanted: &str) -> bool {
    let [wanted, path] = [wanted.trim(), path].map(|each| format!("/{}", path_of(each)));
    path.ends_with(&wanted)
}

fn names(entries: &[Entry]) -> Vec<String> {
    entries.iter().map(|entry| entry.name.clone()).collect()
}

/// The entries that a manifest lists with an attribute that passes the test.
fn listed(manifests: &[Text], attribute: &str, test: fn(&str) -> bool) -> FxHashSet<String> {
    let mut names = FxHashSet::default();
    for manifest in manifests {
        let Ok(document) = manifest.parse() else {
            continue;
        };
        let all = document.descendants();
        let marked = all.filter(|node| node.optional(attribute).is_some_and(test));
        names.extend(marked.filter_map(|node| beside(&manifest.name, node.optional("location")?)));
    }
    names
}

/// The files that these SED-ML documents have models in.
fn simulated<'a>(experiments: impl IntoIterator<Item = &'a Text>) -> FxHashSet<String> {
    let texts = experiments.into_iter();
    texts.flat_map(|text| text.sources("model")).collect()
}

/// Warns of what should be a model or SED-ML, by its name or by the manifest, and cannot be used as either.
fn about_lost<R: Read + Seek>(
    entries: &Entries<R>,
    manifests: &[Text],
    models: &[Entry],
) -> Option<String> {
    let is_wanted = |format: &str| {
        ["sbml", "sed-ml", "sedml"]
            .iter()
            .any(|each| format.contains(each))
    };
    let mut lost = BTreeSet::from_iter(listed(manifests, "format", is_wanted));
    lost.extend(names(&entries.with(Content::Misnamed)));
    let unreadable = names(&entries.with(Content::Unreadable)).into_iter();
    lost.extend(unreadable.filter(|name| has_extension(name, &["xml", "sbml", "sedml"])));
    for entry in models.iter().chain(&entries.with(Content::Experiment)) {
        lost.remove(&entry.name);
    }
    let lost = Vec::from_iter(lost);
    let what =
        "these entries are not used, since they are missing, damaged, or neither SBML nor SED-ML";
    (!lost.is_empty()).then(|| format!("{what}: {}", ids::listed(&lost)))
}

impl<R: Read + Seek> Archive<R> {
    fn new(source: R, warnings: &mut Vec<String>) -> Result<Self> {
        let mut entries = Entries::new(source)?;
        let manifests = entries.read_all(Content::Manifest, warnings);
        let mut experiments = entries.read_all(Content::Experiment, warnings);
        let masters = listed(&manifests, "master", |flag| matches!(flag, "true" | "1"));
        experiments.sort_by_cached_key(|text| (!masters.contains(&text.name), text.name.clone()));

        // No other model may be taken, without a word, in the place of one that cannot be read.
        let mut declared = listed(&manifests, "format", |format| format.contains("sbml"));
        declared.extend(simulated(&experiments));
        let mut models = entries.with(Content::Model);
        let has_none = models.is_empty();
        let is_model = |entry: &Entry| {
            declared.contains(&entry.name)
                || (has_none && has_extension(&entry.name, &["xml", "sbml"]))
        };
        models.extend(
            entries
                .with(Content::Unreadable)
                .into_iter()
                .filter(is_model),
        );
        warnings.extend(about_lost(&entries, &manifests, &models));
        Ok(Self {
            entries,
            models,
            experiments,
            masters,
        })
    }

    fn among(&self, test: impl Fn(&str) -> bool) -> Vec<Entry> {
        let found = self.models.iter().filter(|entry| test(&entry.name));
        found.cloned().collect()
    }

    fn named(&self, wanted: &str) -> Result<Entry> {
        let exact = self.among(|name| name == path_of(wanted));
        let in_same_case = self.among(|name| ends_in(name, wanted));
        let in_any_case = self.among(|name| means_entry(wanted, name));
        match (&exact[..], &in_same_case[..], &in_any_case[..]) {
            ([entry, ..], ..) | (_, [entry], _) | (.., [entry]) => Ok(entry.clone()),
            _ if self.models.is_empty() => Err(Problem::NoModelInArchive.into()),
            _ => Err(Problem::NoSuchEntry {
                wanted: wanted.to_owned(),
                models: names(&self.models),
            }
            .into()),
        }
    }

    /// The model that the manifest or the SED-ML singles out, or else all that are no part of another.
    fn candidates(&mut self) -> Vec<Entry> {
        if self.models.len() < 2 {
            return self.models.clone();
        }
        let is_master = |text: &&Text| self.masters.contains(&text.name);
        let by_master = simulated(self.experiments.iter().filter(is_master));
        for marked in [&self.masters, &by_master, &simulated(&self.experiments)] {
            let found = self.among(|name| marked.contains(name));
            if found.len() == 1 {
                return found;
            }
        }
        let mut parts = FxHashSet::default();
        for entry in &self.models {
            let text = self.entries.read(entry, &mut Vec::new());
            parts.extend(text.iter().flat_map(Text::external_models));
        }
        let whole = self.among(|name| !parts.contains(name));
        if whole.is_empty() {
            self.models.clone()
        } else {
            whole
        }
    }

    /// The documents that `model` refers to, directly or not. A missing one matters only once it is used.
    fn externals(&mut self, model: &Text, warnings: &mut Vec<String>) -> Result<Vec<Text>> {
        let others = self.models.iter().filter(|entry| entry.name != model.name);
        let mut unread: FxHashMap<&str, &Entry> = others.map(|each| (&*each.name, each)).collect();
        let (mut externals, mut wanted) = (Vec::new(), model.external_models());
        while let Some(name) = wanted.pop() {
            if let Some(entry) = unread.remove(&*name) {
                let text = self.entries.read(entry, warnings)?;
                wanted.extend(text.external_models());
                externals.push(text);
            }
        }
        Ok(externals)
    }
}
