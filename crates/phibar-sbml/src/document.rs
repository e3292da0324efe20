//! From a file to a model, with what else the file says.

use std::io::{self, BufRead, Seek};
use std::path::Path;

use phibar_model::Model;
use sha2::{Digest, Sha256};

use crate::error::Result;
use crate::input::{self, Bundle};
use crate::{Experiment, Problem, read, sedml};

#[derive(Clone, Debug)]
pub struct Document {
    pub model: Model,
    /// What was assumed, and what the file has that is not used.
    pub warnings: Vec<String>,
    /// The path of the model in an archive.
    pub entry: Option<String>,
    /// Whether the archive has other models too.
    pub has_siblings: bool,
    /// The simulation that an archive's SED-ML describes. The model has its clock and the variables
    /// of its curves, but its changes are not yet applied.
    pub experiment: Option<Experiment>,
    /// Of the file's bytes, in hexadecimal.
    pub sha256: String,
    /// The level and version of SBML that the file has.
    pub level: (u8, u8),
}

/// Reads SBML that is plain, gzipped, or in a ZIP or COMBINE archive. The content decides which.
pub fn read_file(path: &Path) -> Result<Document> {
    read_entry(path, None)
}

/// Like [`read_file`], with the model to take from an archive.
pub fn read_entry(path: &Path, entry: Option<&str>) -> Result<Document> {
    let Some(mut archive) = input::archive_on_disk(path) else {
        return read(&input::load(path)?, path.parent(), entry);
    };
    let mut warnings = Vec::new();
    let bundle = input::open_archive(&mut archive, entry, &mut warnings)?;
    let sha256 = archive.rewind().and_then(|()| sha256_of(archive));
    Document::new(&bundle, sha256.map_err(Problem::Io)?, warnings)
}

/// Like [`read_file`], except that external models can only come from the same archive.
pub fn read_bytes(bytes: &[u8]) -> Result<Document> {
    read(bytes, None, None)
}

pub fn read_str(text: &str) -> Result<Document> {
    read_bytes(text.as_bytes())
}

/// The hash of all that `source` has left, in hexadecimal.
pub fn sha256_of(mut source: impl BufRead) -> io::Result<String> {
    let mut hash = Sha256::new();
    while let chunk @ [_, ..] = source.fill_buf()? {
        hash.update(chunk);
        let length = chunk.len();
        source.consume(length);
    }
    Ok(hash
        .finalize()
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect())
}

fn read(bytes: &[u8], folder: Option<&Path>, entry: Option<&str>) -> Result<Document> {
    let mut warnings = Vec::new();
    let bundle = Bundle::open(bytes, folder, entry, &mut warnings)?;
    Document::new(&bundle, sha256_of(bytes).map_err(Problem::Io)?, warnings)
}

impl Document {
    fn new(bundle: &Bundle, sha256: String, mut warnings: Vec<String>) -> Result<Self> {
        let (mut model, level) = read::model(bundle, &mut warnings)?;
        let experiment = sedml::experiment(bundle, &mut model, &mut warnings);
        Ok(Self {
            model,
            warnings,
            entry: Some(bundle.model.name.clone()).filter(|name| !name.is_empty()),
            has_siblings: !bundle.is_only_model,
            experiment,
            sha256,
            level,
        })
    }
}
