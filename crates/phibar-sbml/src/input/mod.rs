//! From bytes to the texts of a model and of the documents that come with it.

mod archive;
mod bytes;
mod encoding;
mod entries;
mod paths;
mod text;

use std::io::Cursor;
use std::path::Path;

pub use self::archive::{means_entry, models_to_choose_from, open as open_archive};
pub use self::bytes::{archive_on_disk, load};
use self::bytes::{gunzipped, is_zip};
pub use self::encoding::decode_text;
pub use self::paths::beside;
pub use self::text::{Bundle, Text, external_models, root_element};
use crate::error::Result;
use crate::limits::Limit;

impl Bundle {
    /// Unpacks and decodes `bytes`. External models are looked for in `folder`, or in the same archive.
    /// `entry` is the model to take from an archive.
    pub fn open(
        bytes: &[u8],
        folder: Option<&Path>,
        entry: Option<&str>,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        Limit::FileSize.check(bytes.len())?;
        let bytes = gunzipped(bytes)?;
        if is_zip(&bytes) {
            return archive::open(Cursor::new(bytes), entry, warnings);
        }
        if let Some(entry) = entry {
            warnings.push(format!(
                "this is no archive, so the choice of `{entry}` in it has no effect"
            ));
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
            is_only_model: true,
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
