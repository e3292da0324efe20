//! From the paths that the user gave to the list of models, each with a name and a folder of its own.

mod archive;
mod folders;
mod source;
mod walk;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

pub(crate) use self::source::{Document, Source};
use self::walk::Found;
use crate::error::{Cause, Context, Error};
use crate::store::OWN_FILES;

/// Tar archives cannot be read, but get a row that says so rather than being passed over.
pub(crate) const EXTENSIONS: [&str; 8] = ["xml", "sbml", "omex", "sedx", "zip", "gz", "tar", "tgz"];

pub(crate) struct Model {
    /// Its path inside the folder or archive given, with `/` between the parts. No two are the same.
    pub name: String,
    /// Where its results go, inside the output folder.
    pub folder: String,
    pub source: Source,
}

/// All models, sorted by name. Nothing about them depends on the order of `paths`, or on the machine.
pub(crate) fn find(
    paths: &[PathBuf],
    output: &Path,
    warn: &dyn Fn(String),
) -> Result<Vec<Model>, Error> {
    let real_output = output.canonicalize().ok();
    let mut reserved = OWN_FILES.map(str::to_owned).to_vec();
    for path in paths {
        let real = path.canonicalize().reading(path)?;
        // Results must not land among models that lie inside the output folder.
        if let Some(inside) = real_output
            .as_ref()
            .and_then(|output| real.strip_prefix(output).ok())
        {
            let first = inside
                .iter()
                .next()
                .ok_or_else(|| Cause::OutputIsInput.at(output))?;
            reserved.push(text_of(first.as_encoded_bytes()));
        }
    }
    let mut found = walk::all(paths, real_output.as_deref(), warn)?;
    if found.is_empty() {
        return Err(Cause::NoModels.at(paths.first().map_or(Path::new("."), PathBuf::as_path)));
    }
    lengthen_namesakes(&mut found);
    number_namesakes(&mut found);
    found.sort_by(|a, b| a.name.cmp(&b.name));
    let folders = folders::assign(
        &found
            .iter()
            .map(|found| found.name.as_str())
            .collect::<Vec<_>>(),
        &reserved,
    );
    Ok(found
        .into_iter()
        .zip(folders)
        .map(|(Found { name, source, .. }, folder)| Model {
            name,
            folder,
            source,
        })
        .collect())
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
        for Found { name, above, .. } in found
            .iter_mut()
            .filter(|found| origins[&found.name].is_none())
        {
            if let Some(folder) = above.pop() {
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

/// A name as text, with each byte that is not UTF-8 as `%E9`.
fn text_of(name: &[u8]) -> String {
    let mut text = String::new();
    for chunk in name.utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().iter().map(|byte| format!("%{byte:02X}")));
    }
    text
}

/// The same for names that Windows or macOS take for the same.
pub(crate) fn folded(name: &str) -> String {
    name.trim_end_matches(['.', ' '])
        .to_uppercase()
        .to_lowercase()
        .nfc()
        .collect()
}

/// The name less its extension, if that is one of `extensions`.
fn stem<'a>(name: &'a str, extensions: &[&str]) -> Option<&'a str> {
    let (stem, extension) = name.rsplit_once('.')?;
    extensions
        .iter()
        .any(|known| known.eq_ignore_ascii_case(extension))
        .then_some(stem)
}

/// A model's name with less and less of its extension: `a.xml.gz`, `a.xml`, `a`.
pub(crate) fn shortenings(name: &str) -> Vec<&str> {
    let unzipped = stem(name, &["gz"]);
    [
        Some(name),
        unzipped,
        stem(unzipped.unwrap_or(name), &EXTENSIONS),
    ]
    .into_iter()
    .flatten()
    .collect()
}
