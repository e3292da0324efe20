//! From bytes to the texts of a model and of the documents that come with it.

mod archive;
mod bytes;
mod encoding;
mod paths;
mod text;

use std::path::Path;

use self::bytes::gunzipped;
pub use self::bytes::load;
pub use self::encoding::decode_text;
pub use self::paths::beside;
pub use self::text::{Bundle, Text, external_models, root_element};
use crate::error::Result;
use crate::limits::Limit;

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
