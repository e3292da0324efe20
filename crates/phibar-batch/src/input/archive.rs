//! ZIP archives that are packed folders of models, as opposed to one model with what belongs to it.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use zip::ZipArchive;

use super::collection::{Collection, LazyFile};
use super::names::{EXTENSIONS, as_path, folder_of, stem, text_of};
use super::source::Source;

/// How much of an entry is unpacked to find its root element.
const HEAD: u64 = 16 * 1024;

/// The models in the file, each with its path there. `None` if the file is to be taken as one model,
/// which includes a damaged archive: reading it as a model says what is wrong.
pub(super) fn collection(path: &Path) -> Option<Vec<(String, Source)>> {
    let is_zip = path.extension()?.eq_ignore_ascii_case("zip");
    if !is_zip || !path.is_file() {
        return None;
    }
    let mut archive = ZipArchive::new(LazyFile::new(path)).ok()?;
    let numbered = archive.file_names_raw().zip(0..);
    let names: Vec<(String, usize)> = numbered
        .filter_map(|(raw, index)| Some((path_of(raw)?, index)))
        .collect();

    let (mut models, mut manifests) = (Vec::new(), Vec::new());
    for (name, index) in &names {
        if stem(name, &EXTENSIONS).is_none() {
            continue;
        }
        let root = root_element(&mut archive, *index).filter(|_| is_plain(name));
        match root.as_deref() {
            Some("omexManifest") => manifests.push(folder_of(name)),
            Some("sedML") => {}
            _ => models.push((name.clone(), *index)),
        }
    }
    let holds_all = |folder: &str| models.iter().all(|(name, _)| name.starts_with(folder));
    let is_combine = matches!(manifests[..], [folder] if holds_all(folder));
    let is_one_model = models.len() < 2 && models.iter().all(|(name, _)| is_plain(name));
    if is_combine || is_one_model {
        return None;
    }
    let collection = Arc::new(Collection::new(path, archive.clone(), names));
    let with_source = |(name, index): (String, usize)| {
        let source = Source::Entry {
            collection: collection.clone(),
            name: name.clone(),
            index,
        };
        (name, source)
    };
    Some(models.into_iter().map(with_source).collect())
}

fn root_element(archive: &mut ZipArchive<LazyFile>, index: usize) -> Option<String> {
    let mut head = Vec::new();
    if let Ok(entry) = archive.by_index(index) {
        _ = entry.take(HEAD).read_to_end(&mut head);
    }
    phibar_sbml::root_element(&head)
}

fn is_plain(name: &str) -> bool {
    stem(name, &["xml", "sbml"]).is_some()
}

/// An entry's path. `None` for folders and for what macOS adds.
fn path_of(raw: &[u8]) -> Option<String> {
    let name = text_of(raw);
    let path = as_path(&name);
    let is_extra = |part: &str| part == "__MACOSX" || part.starts_with("._");
    (!path.split('/').any(is_extra) && !name.ends_with(['/', '\\'])).then_some(path)
}
