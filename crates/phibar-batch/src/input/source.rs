//! Where a model's bytes are.

use std::collections::HashSet;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use phibar_sbml::{Limit, Problem};

use super::collection::{Collection, read_within_limit};
use super::names::{folder_of, stem};
use crate::{Setback, Status};

#[derive(Clone)]
pub(crate) enum Source {
    File(PathBuf),
    /// The YAML file of a PEtab problem.
    Problem(PathBuf),
    Entry {
        collection: Arc<Collection>,
        name: String,
        index: usize,
    },
    /// A folder that could not be listed, and why.
    ClosedFolder(String),
}

/// A file that a model consists of.
pub(crate) struct Document {
    /// Its path from the model's folder.
    pub name: String,
    pub bytes: Vec<u8>,
}

impl Source {
    /// The model's own file, or all of a problem's, and then all that they take submodels from.
    pub fn documents(&self) -> Result<Vec<Document>, Setback> {
        let mut documents = vec![self.own_document()?];
        let (mut seen, mut size, mut next) = (HashSet::from([documents[0].name.clone()]), 0, 0);
        if let Source::Problem(path) = self {
            for name in phibar_petab::listed_in(path) {
                // The worker says which one is missing.
                let bytes = seen
                    .insert(name.clone())
                    .then(|| self.neighbour(&name))
                    .flatten();
                documents.extend(bytes.map(|bytes| Document { name, bytes }));
            }
        }
        while let Some(Document { name, bytes }) = documents.get(next) {
            for name in phibar_sbml::external_models(name, bytes) {
                // The worker says what is wrong with a model that lacks one, or has too many.
                let is_wanted = size <= Limit::UnpackedSize.most() && seen.insert(name.clone());
                if is_wanted && let Some(bytes) = self.neighbour(&name) {
                    size += bytes.len();
                    documents.push(Document { name, bytes });
                }
            }
            next += 1;
        }
        Ok(documents)
    }

    /// Where the file or the archive really is, past all links.
    pub fn real_path(&self) -> Option<PathBuf> {
        match self {
            Source::File(path) | Source::Problem(path) => path.canonicalize().ok(),
            Source::Entry { collection, .. } => collection.path.canonicalize().ok(),
            Source::ClosedFolder(_) => None,
        }
    }

    /// The paths of the models in an archive that has several and singles none out.
    pub fn models_to_choose_from(&self) -> Option<Vec<String>> {
        match self {
            Source::File(path) => {
                phibar_sbml::models_to_choose_from(phibar_sbml::archive_on_disk(path)?)
            }
            Source::Entry {
                collection,
                name,
                index,
            } => {
                stem(name, &["omex", "sedx", "zip"])?;
                phibar_sbml::models_to_choose_from(io::Cursor::new(collection.read(*index).ok()?))
            }
            Source::Problem(_) | Source::ClosedFolder(_) => None,
        }
    }

    fn own_document(&self) -> Result<Document, Setback> {
        let unreadable = |message: String| Setback::new(Status::Refused, "cannot read", message);
        let (name, bytes) = match self {
            Source::File(path) | Source::Problem(path) => (
                path.file_name().unwrap_or_default().to_string_lossy(),
                read_file(path),
            ),
            Source::Entry {
                collection,
                name,
                index,
            } => (
                name[folder_of(name).len()..].into(),
                collection.read(*index),
            ),
            Source::ClosedFolder(why) => {
                return Err(unreadable(format!(
                    "cannot look for models in this folder: {why}; check its permissions"
                )));
            }
        };
        let bytes = bytes.map_err(|error| match self {
            _ if error.kind() == io::ErrorKind::FileTooLarge => Setback::new(
                Status::Refused,
                "too large",
                Problem::Limit(Limit::FileSize),
            ),
            Source::Entry { .. } => Setback::new(
                Status::Refused,
                "damaged file",
                Problem::DamagedArchive(error.to_string()),
            ),
            _ => unreadable(Problem::Io(error).to_string()),
        })?;
        Ok(Document {
            name: name.into_owned(),
            bytes,
        })
    }

    fn neighbour(&self, neighbour: &str) -> Option<Vec<u8>> {
        match self {
            Source::File(path) | Source::Problem(path) => {
                read_file(&path.parent()?.join(neighbour)).ok()
            }
            Source::Entry {
                collection, name, ..
            } => {
                let index = collection.index_of(&format!("{}{neighbour}", folder_of(name)))?;
                collection.read(index).ok()
            }
            Source::ClosedFolder(_) => None,
        }
    }
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    let metadata = path.metadata()?;
    // Opening a named pipe would wait for ever.
    if !metadata.is_file() {
        return Err(io::Error::other("it is a pipe or a device"));
    }
    // The worker reads only what it needs of an archive, so here the hash stands for a huge one.
    if metadata.len() > Limit::FileSize.most() as u64
        && let Some(archive) = phibar_sbml::archive_on_disk(path)
    {
        return phibar_sbml::sha256_of(archive).map(String::into_bytes);
    }
    read_within_limit(metadata.len(), File::open(path)?)
}
