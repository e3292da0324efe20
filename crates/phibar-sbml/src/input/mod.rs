//! From bytes to the texts of a model and of the documents that come with it.

mod archive;
mod encoding;
mod paths;

pub use self::encoding::decode_text;
use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use flate2::read::MultiGzDecoder;

pub use self::paths::beside;
use crate::error::Result;
use crate::{Limit, Problem, xml};

/// One decoded XML document.
pub struct Text {
    /// Its path in the archive, or from the model's folder. Empty for the file that was opened.
    pub name: String,
    pub content: String,
}

/// A model's text, and the texts that go with it.
pub struct Bundle {
    pub model: Text,
    /// The other SBML documents, from which the model may take submodels.
    pub externals: Vec<Text>,
    /// The SED-ML documents, a master first.
    pub experiments: Vec<Text>,
}

impl Bundle {
    /// Unpacks and decodes `bytes`. External models are looked for in `folder`, or in the same archive.
    pub fn open(bytes: &[u8], folder: Option<&Path>, warnings: &mut Vec<String>) -> Result<Self> {
        Limit::FileSize.check(bytes.len())?;
        let bytes = gunzipped(bytes)?;
        if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06") {
            return archive::open(&bytes, warnings);
        }
        let model = Text {
            name: String::new(),
            content: encoding::decode(&bytes, warnings),
        };
        let externals = folder.map_or(Ok(Vec::new()), |folder| {
            externals_in(folder, &model, warnings)
        })?;
        Ok(Self {
            model,
            externals,
            experiments: Vec::new(),
        })
    }
}

impl Text {
    pub fn parse(&self) -> Result<roxmltree::Document<'_>> {
        xml::parse(&self.content).map_err(|error| error.in_part(&self.name))
    }

    /// The paths that the `source` attributes of the elements called `element` lead to.
    fn sources(&self, element: &str) -> Vec<String> {
        // Most models have no such element, and are spared a second parse.
        let Some(Ok(document)) = self.content.contains(element).then(|| self.parse()) else {
            return Vec::new();
        };
        let elements = document
            .descendants()
            .filter(|node| node.has_tag_name(element));
        elements
            .filter_map(|node| beside(&self.name, node.attribute("source")?))
            .collect()
    }

    fn external_models(&self) -> Vec<String> {
        self.sources("externalModelDefinition")
    }
}

/// The name of the root element of the XML that starts with these bytes.
pub fn root_element(head: &[u8]) -> Option<String> {
    xml::root_name(&decode_text(head))
}

/// The documents that the one at `name` takes submodels from. All paths start at the model's folder.
pub fn external_models(name: &str, bytes: &[u8]) -> Vec<String> {
    let Ok(bytes) = gunzipped(bytes) else {
        return Vec::new();
    };
    Text {
        name: name.to_owned(),
        content: decode_text(&bytes),
    }
    .external_models()
}

/// The bytes of a file, which may also be a pipe.
pub fn load(path: &Path) -> Result<Vec<u8>> {
    let file = File::open(path).map_err(Problem::Io)?;
    let size = usize::try_from(file.metadata().map_err(Problem::Io)?.len()).unwrap_or(usize::MAX);
    Limit::FileSize.check(size)?;
    let mut bytes = Vec::with_capacity(size);
    read_up_to(Limit::FileSize.most() + 1, file, &mut bytes).map_err(Problem::Io)?;
    Limit::FileSize.check(bytes.len())?;
    Ok(bytes)
}

fn read_up_to(count: usize, source: impl Read, bytes: &mut Vec<u8>) -> std::io::Result<usize> {
    source.take(count as u64).read_to_end(bytes)
}

fn damaged(cause: impl std::fmt::Display) -> Problem {
    Problem::DamagedArchive(cause.to_string())
}

fn gunzipped(bytes: &[u8]) -> Result<Cow<'_, [u8]>> {
    if !bytes.starts_with(b"\x1f\x8b") {
        return Ok(Cow::Borrowed(bytes));
    }
    let mut unpacked = Vec::new();
    read_up_to(
        Limit::UnpackedSize.most() + 1,
        MultiGzDecoder::new(bytes),
        &mut unpacked,
    )
    .map_err(damaged)?;
    Limit::UnpackedSize.check(unpacked.len())?;
    Ok(Cow::Owned(unpacked))
}

/// The documents that `model` refers to, directly or not. A missing one matters only once it is used.
fn externals_in(folder: &Path, model: &Text, warnings: &mut Vec<String>) -> Result<Vec<Text>> {
    let (mut externals, mut wanted) = (Vec::new(), model.external_models());
    let (mut seen, mut size) = (rustc_hash::FxHashSet::default(), model.content.len());
    while let Some(name) = wanted.pop() {
        let path = folder.join(&name);
        if seen.insert(name.clone()) && path.is_file() {
            let bytes = load(&path).map_err(|error| error.in_part(&name))?;
            size += bytes.len();
            Limit::UnpackedSize.check(size)?;
            Limit::Submodels.check(externals.len())?;
            let text = Text {
                name,
                content: encoding::decode(&bytes, warnings),
            };
            wanted.extend(text.external_models());
            externals.push(text);
        }
    }
    Ok(externals)
}
