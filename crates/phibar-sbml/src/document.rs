//! From a file to a model, with what else the file says.

use std::path::Path;

use phibar_model::Model;
use sha2::{Digest, Sha256};

use crate::error::Result;
use crate::input::{self, Bundle};
use crate::{Experiment, read, sedml};

#[derive(Clone, Debug)]
pub struct Document {
    pub model: Model,
    /// What was assumed, and what the file has that is not used.
    pub warnings: Vec<String>,
    /// The simulation that an archive's SED-ML describes. Its changes are not yet applied.
    pub experiment: Option<Experiment>,
    /// Of the file's bytes, in hexadecimal.
    pub sha256: String,
    /// The level and version of SBML that the file has.
    pub level: (u8, u8),
}

/// Reads SBML that is plain, gzipped, or in a ZIP or COMBINE archive. The content decides which.
pub fn read_file(path: &Path) -> Result<Document> {
    read(&input::load(path)?, path.parent())
}

/// Like [`read_file`], except that external models can only come from the same archive.
pub fn read_bytes(bytes: &[u8]) -> Result<Document> {
    read(bytes, None)
}

pub fn read_str(text: &str) -> Result<Document> {
    read_bytes(text.as_bytes())
}

fn read(bytes: &[u8], folder: Option<&Path>) -> Result<Document> {
    let mut warnings = Vec::new();
    let bundle = Bundle::open(bytes, folder, &mut warnings)?;
    let (model, level) = read::model(&bundle, &mut warnings)?;
    let experiment = sedml::experiment(&bundle, &model, &mut warnings);
    let sha256 = Sha256::digest(bytes)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    Ok(Document {
        model,
        warnings,
        experiment,
        sha256,
        level,
    })
}
