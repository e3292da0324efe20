//! Where a problem's files come from.

use std::path::{Path, PathBuf};

use phibar_sbml::Document;

use crate::error::{Error, Fault, Result};

#[derive(Clone, Copy)]
pub enum Source<'a> {
    Disk,
    Memory(&'a [(String, Vec<u8>)]),
}

impl<'a> Source<'a> {
    pub fn text(self, path: &Path) -> Result<String> {
        match self.bytes(path)? {
            Some(bytes) => Ok(phibar_sbml::decode_text(bytes)),
            None => phibar_sheet::read_text(path).map_err(|error| Error::new(path, error)),
        }
    }

    pub fn model(self, path: &Path) -> Result<Document> {
        let document = match self.bytes(path)? {
            Some(bytes) => phibar_sbml::read_bytes(bytes),
            None => phibar_sbml::read_file(path),
        };
        document.map_err(|error| Error::new(path, error))
    }

    /// `None` for a file that is on the disk.
    fn bytes(self, path: &Path) -> Result<Option<&'a [u8]>> {
        let found = match self {
            Self::Disk => path.is_file().then_some(None),
            Self::Memory(files) => {
                let file = files.iter().find(|(name, _)| Path::new(name) == path);
                file.map(|(_, bytes)| Some(&bytes[..]))
            }
        };
        found.ok_or_else(|| Error::new(path, Fault::NoFile))
    }
}

/// The path of the file that the YAML file at `manifest` calls `name`.
pub fn beside(manifest: &Path, name: &str) -> Result<PathBuf> {
    if name.contains("://") {
        return Err(Error::new(manifest, Fault::Address(name.to_owned())));
    }
    let folder = manifest.parent().unwrap_or(Path::new(""));
    Ok(folder.join(name.replace('\\', "/")))
}
