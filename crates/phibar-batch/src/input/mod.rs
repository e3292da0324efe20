//! From the paths that the user gave to the list of models, each with a name and a folder of its own.

mod archive;
mod collection;
mod folders;
mod guard;
mod names;
mod source;
mod walk;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

pub(crate) use self::guard::Inputs;
pub(crate) use self::names::{EXTENSIONS, folded, shortenings};
use self::names::{as_path, text_of};
pub(crate) use self::source::{Document, Source};
use self::walk::Found;
use crate::error::{Cause, Context, Error};
use crate::store::OWN_FILES;

pub(crate) struct Model {
    /// Its path inside the folder or archive given, with `/` between the parts. No two are the same.
    pub name: String,
    /// Where its results go, inside the output folder.
    pub folder: String,
    pub source: Source,
    /// Its path in the archive at `source`, where that has several models. Its name ends in this.
    pub entry: Option<String>,
}

impl Model {
    /// The name of the archive, for one of its several models.
    pub fn archive(&self) -> Option<&str> {
        self.name
            .strip_suffix(&as_path(self.entry.as_ref()?))?
            .strip_suffix('/')
    }
}

/// All models, sorted by name. Nothing about them depends on the order of `paths`, or on the machine.
pub(crate) fn find(
    paths: &[PathBuf],
    output: &Path,
    takes_problems: bool,
    warn: &dyn Fn(String),
) -> Result<Vec<Model>, Error> {
    let real_output = output.canonicalize().ok();
    let mut given = Vec::new();
    for path in paths {
        let real = path.canonicalize().reading(path)?;
        if Some(&real) == real_output.as_ref() {
            return Err(Cause::OutputIsInput.at(output));
        }
        given.push(real);
    }
    let mut found = walk::all(paths, real_output.as_deref(), takes_problems, warn)?;
    if found.is_empty() {
        let cause = if takes_problems {
            Cause::NoProblems
        } else {
            Cause::NoModels
        };
        return Err(cause.at(paths.first().map_or(Path::new("."), PathBuf::as_path)));
    }
    lengthen_namesakes(&mut found);
    number_namesakes(&mut found);
    found.sort_by(|a, b| a.name.cmp(&b.name));
    // Results must not land among models that lie inside the output folder, even if only a link leads there.
    let inputs = Inputs::new(found.iter().map(|found| &found.source));
    let first_inside = |real: &PathBuf| {
        let first = real
            .strip_prefix(real_output.as_ref()?)
            .ok()?
            .iter()
            .next()?;
        Some(text_of(first.as_encoded_bytes()))
    };
    let mut reserved = OWN_FILES.map(str::to_owned).to_vec();
    reserved.extend(given.iter().chain(inputs.paths()).filter_map(first_inside));
    let names: Vec<&str> = found.iter().map(|found| found.name.as_str()).collect();
    let folders = folders::assign(&names, &reserved);
    let model = |(Found { name, source, .. }, folder)| Model {
        name,
        folder,
        source,
        entry: None,
    };
    Ok(found.into_iter().zip(folders).map(model).collect())
}

/// Replaces each archive that has several models, and singles none out, by those models.
/// Their folders lie in the archive's, so no other model's changes.
pub(crate) fn one_for_each_entry(models: Vec<Model>) -> Vec<Model> {
    let mut all = Vec::new();
    for model in models {
        let mut entries = model.source.models_to_choose_from().unwrap_or_default();
        entries.sort_by_cached_key(|entry| as_path(entry));
        entries.dedup_by_key(|entry| as_path(entry));
        let paths: Vec<String> = entries.iter().map(|entry| as_path(entry)).collect();
        let folders = folders::assign(&Vec::from_iter(paths.iter().map(String::as_str)), &[]);
        for ((entry, path), folder) in entries.into_iter().zip(&paths).zip(folders) {
            all.push(Model {
                name: format!("{}/{path}", model.name),
                folder: format!("{}/{folder}", model.folder),
                source: model.source.clone(),
                entry: Some(entry),
            });
        }
        all.extend(paths.is_empty().then_some(model));
    }
    all.sort_by(|a, b| a.name.cmp(&b.name));
    all
}

/// Models of one name from different paths keep more of those paths.
fn lengthen_namesakes(found: &mut [Found]) {
    let mut is_lengthened = true;
    while std::mem::take(&mut is_lengthened) {
        let mut origins: HashMap<String, Option<Vec<String>>> = HashMap::new();
        for Found { name, above, .. } in found.iter() {
            let only = origins
                .entry(name.clone())
                .or_insert_with(|| Some(above.clone()));
            only.take_if(|only| only != above);
        }
        for Found { name, above, .. } in found.iter_mut() {
            let has_several_origins = origins[name.as_str()].is_none();
            if has_several_origins && let Some(folder) = above.pop() {
                *name = format!("{folder}/{name}");
                is_lengthened = true;
            }
        }
    }
}

/// For those that no path tells apart, such as two entries of one name in an archive.
fn number_namesakes(found: &mut [Found]) {
    let taken: HashSet<String> = found.iter().map(|found| found.name.clone()).collect();
    let mut counts: HashMap<String, usize> = HashMap::new();
    for Found { name, .. } in found {
        let (original, count) = (name.clone(), counts.entry(name.clone()).or_default());
        while *count > 0 && taken.contains(name) {
            *name = format!("{original} ({})", *count + 1);
            *count += 1;
        }
        *count = (*count).max(1);
    }
}
