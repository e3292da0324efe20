//! Decoded documents, and the others that they refer to.

use super::bytes::gunzipped;
use super::encoding::decode_text;
use super::paths::beside;
use crate::error::Result;
use crate::xml;

/// One decoded XML document.
pub struct Text {
    /// Its path in the archive, or from the model's folder. Empty for the file that was opened.
    pub name: String,
    pub content: String,
}

/// A model's text, and the texts that go with it.
pub struct Bundle {
    pub model: Text,
    /// The other SBML documents, from which the model takes submodels.
    pub externals: Vec<Text>,
    /// The SED-ML documents, a master first.
    pub experiments: Vec<Text>,
    /// Whether no other model lies in the same archive.
    pub is_only_model: bool,
}

impl Text {
    pub fn parse(&self) -> Result<roxmltree::Document<'_>> {
        xml::parse(&self.content).map_err(|error| error.in_part(&self.name))
    }

    /// The paths that the `source` attributes of the elements called `element` lead to.
    pub(super) fn sources(&self, element: &str) -> Vec<String> {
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

    pub(super) fn external_models(&self) -> Vec<String> {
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
