//! An archive of many models, from which each is read when its turn comes.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use phibar_sbml::Limit;
use zip::ZipArchive;

pub(crate) struct Collection {
    archive: ZipArchive<LazyFile>,
    indices: HashMap<String, usize>,
    pub(super) path: PathBuf,
}

impl Collection {
    /// `names` has the path of each entry, with its index.
    pub(super) fn new(
        path: &Path,
        archive: ZipArchive<LazyFile>,
        names: Vec<(String, usize)>,
    ) -> Self {
        Self {
            archive,
            indices: names.into_iter().collect(),
            path: path.to_owned(),
        }
    }

    pub(super) fn index_of(&self, name: &str) -> Option<usize> {
        self.indices.get(name).copied()
    }

    pub(super) fn read(&self, index: usize) -> io::Result<Vec<u8>> {
        let mut archive = self.archive.clone();
        let entry = archive.by_index(index)?;
        read_within_limit(entry.size(), entry)
    }
}

/// The declared size spares reading an honest giant, and the count stops one that lies.
pub(super) fn read_within_limit(declared: u64, content: impl Read) -> io::Result<Vec<u8>> {
    let (most, mut bytes) = (Limit::FileSize.most() as u64, Vec::new());
    if declared > most || content.take(most + 1).read_to_end(&mut bytes)? as u64 > most {
        return Err(io::ErrorKind::FileTooLarge.into());
    }
    Ok(bytes)
}

/// A file that is opened when it is first read. Its clones start closed, so that thousands of
/// archives can keep their tables of contents without using up the process's open files.
pub(super) struct LazyFile {
    path: PathBuf,
    file: Option<BufReader<File>>,
}

impl LazyFile {
    pub fn new(path: &Path) -> Self {
        Self {
            path: path.to_owned(),
            file: None,
        }
    }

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
        Self::new(&self.path)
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
