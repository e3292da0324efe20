//! ZIP archives that are packed folders of models, as opposed to one model with what belongs to it.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use zip::ZipArchive;

use super::source::read_within_limit;
use super::{EXTENSIONS, Source, stem, text_of};

/// How much of an entry is unpacked to find its root element.
const HEAD: u64 = 16 * 1024;

pub(crate) struct Collection {
    archive: ZipArchive<LazyFile>,
    indices: HashMap<String, usize>,
}

impl Collection {
    pub(super) fn index_of(&self, name: &str) -> Option<usize> {
        self.indices.get(name).copied()
    }

    pub(super) fn read(&self, index: usize) -> io::Result<Vec<u8>> {
        let mut archive = self.archive.clone();
        let entry = archive.by_index(index)?;
        read_within_limit(entry.size(), entry)
    }
}

/// The models in the file, each with its path there. `None` if the file is to be taken as one model,
/// which includes a damaged archive: reading it as a model says what is wrong.
pub(super) fn collection(path: &Path) -> Option<Vec<(String, Source)>> {
    path.extension()
        .filter(|extension| extension.eq_ignore_ascii_case("zip") && path.is_file())?;
    let mut archive = ZipArchive::new(LazyFile {
        path: path.to_owned(),
        file: None,
    })
    .ok()?;
    let names: Vec<Option<String>> = archive.file_names_raw().map(path_of).collect();
    let names: Vec<(String, usize)> = names
        .into_iter()
        .zip(0..)
        .filter_map(|(name, index)| Some((name?, index)))
        .collect();

    let (mut models, mut manifests) = (Vec::new(), Vec::new());
    for (name, index) in names
        .iter()
        .filter(|(name, _)| stem(name, &EXTENSIONS).is_some())
    {
        let mut head = Vec::new();
        _ = archive
            .by_index(*index)
            .map(|entry| entry.take(HEAD).read_to_end(&mut head));
        match phibar_sbml::root_element(&head)
            .filter(|_| is_plain(name))
            .as_deref()
        {
            Some("omexManifest") => manifests.push(folder_of(name)),
            Some("sedML") => {}
            _ => models.push((name.clone(), *index)),
        }
    }
    let is_combine = matches!(manifests[..], [folder] if models.iter().all(|(name, _)| name.starts_with(folder)));
    if is_combine || (models.len() < 2 && models.iter().all(|(name, _)| is_plain(name))) {
        return None;
    }
    let collection = Arc::new(Collection {
        archive: archive.clone(),
        indices: names.into_iter().collect(),
    });
    let source = |name: &String, index| Source::Entry {
        collection: collection.clone(),
        name: name.clone(),
        index,
    };
    Some(
        models
            .into_iter()
            .map(|(name, index)| (name.clone(), source(&name, index)))
            .collect(),
    )
}

fn is_plain(name: &str) -> bool {
    stem(name, &["xml", "sbml"]).is_some()
}

/// With its last `/`, or empty.
pub(super) fn folder_of(name: &str) -> &str {
    &name[..name.rfind('/').map_or(0, |slash| slash + 1)]
}

/// An entry's name as a path that leads nowhere but down. `None` for folders and for what macOS adds.
fn path_of(raw: &[u8]) -> Option<String> {
    let name = text_of(raw)
        .replace('\\', "/")
        .replace(':', "%3A")
        .replace('\0', "%00");
    let parts: Vec<&str> = name
        .split('/')
        .filter(|part| !matches!(*part, "" | "." | ".."))
        .collect();
    let is_extra = parts
        .iter()
        .any(|part| *part == "__MACOSX" || part.starts_with("._"));
    (!is_extra && !name.ends_with('/')).then(|| parts.join("/"))
}

/// A file that is opened when it is first read. Its clones start closed, so that thousands of
/// archives can keep their tables of contents without using up the process's open files.
struct LazyFile {
    path: PathBuf,
    file: Option<BufReader<File>>,
}

impl LazyFile {
    fn opened(&mut self) -> io::Result<&mut BufReader<File>> {
        let file = self
            .file
            .take()
            .map_or_else(|| File::open(&self.path).map(BufReader::new), Ok)?;
        Ok(self.file.insert(file))
    }
}

impl Clone for LazyFile {
    fn clone(&self) -> Self {
        Self {
            path: self.path.clone(),
            file: None,
        }
    }
}

impl Read for LazyFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.opened()?.read(buffer)
    }
}

impl Seek for LazyFile {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.opened()?.seek(position)
    }
}
