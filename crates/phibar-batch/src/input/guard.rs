//! Keeps a batch from replacing or removing a result that is also one of its models.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use phibar_report::disk;

use super::source::Source;

/// The real paths of all model files, and of a population's table.
pub(crate) struct Inputs(HashSet<PathBuf>);

impl Inputs {
    pub fn new<'a>(sources: impl IntoIterator<Item = &'a Source>) -> Self {
        Self(sources.into_iter().filter_map(Source::real_path).collect())
    }

    pub fn and(mut self, table: Option<&Path>) -> Self {
        self.0
            .extend(table.and_then(|path| path.canonicalize().ok()));
        self
    }

    pub(super) fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.iter()
    }

    /// One that is a file of the result in `folder`.
    pub fn among_results(&self, folder: &Path) -> Option<PathBuf> {
        let mut files = disk::listed(folder)
            .into_iter()
            .map(|name| folder.join(name));
        files.find(|file| file.canonicalize().is_ok_and(|real| self.0.contains(&real)))
    }
}
