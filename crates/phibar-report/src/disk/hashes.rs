//! How phibar knows a file for its own, and for unchanged.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, BufReader};
use std::path::Path;

use phibar_sbml::sha256_of;

/// Names, each with the hash of its content. While a file is being replaced, it has two.
#[derive(Clone, Default, PartialEq)]
pub struct Hashes(BTreeSet<(String, String)>);

impl Hashes {
    /// A file that is missing or damaged vouches for nothing.
    pub fn read(path: &Path) -> Self {
        let text = fs::read_to_string(path).unwrap_or_default();
        let lines = text.lines().filter_map(|line| line.split_once("  "));
        Self(
            lines
                .map(|(hash, name)| (name.to_owned(), hash.to_owned()))
                .collect(),
        )
    }

    pub fn to_text(&self) -> String {
        self.0
            .iter()
            .map(|(name, hash)| format!("{hash}  {name}\n"))
            .collect()
    }

    pub fn add(&mut self, name: &str, bytes: &[u8]) {
        let hash = sha256_of(bytes).expect("memory can be read");
        self.0.insert((name.to_owned(), hash));
    }

    pub fn forget(&mut self, name: &str) {
        self.0.retain(|(known, _)| known != name);
    }

    /// Whether `name` in `folder` is a plain file with content that is known under that name.
    pub fn vouch_for(&self, folder: &Path, name: &str) -> bool {
        let path = folder.join(name);
        let hash = || -> io::Result<String> { sha256_of(BufReader::new(File::open(&path)?)) };
        path.symlink_metadata().is_ok_and(|found| found.is_file())
            && hash().is_ok_and(|hash| self.0.contains(&(name.to_owned(), hash)))
    }
}
