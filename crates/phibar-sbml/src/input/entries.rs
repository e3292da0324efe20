//! The entries of a ZIP archive. Each is unpacked only when it is needed, so that damage or bulk
//! in any other does no harm.

use std::io::{Read, Seek};

use zip::ZipArchive;

use super::bytes::{damaged, read_up_to};
use super::encoding;
use super::text::{Text, root_element};
use crate::Limit;
use crate::error::Result;

/// How much of an entry is unpacked to find its root element.
const HEAD: usize = 64 * 1024;

/// What an entry is, by its root element. Names and manifests are often wrong about formats.
#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    Model,
    Experiment,
    Manifest,
    /// It is damaged, encrypted, or packed in a way that is not supported.
    Unreadable,
    /// Something else, under the extension of a model or of SED-ML.
    Misnamed,
}

#[derive(Clone)]
pub struct Entry {
    pub name: String,
    pub content: Content,
    index: usize,
}

pub struct Entries<R> {
    archive: ZipArchive<R>,
    /// Those of interest, in the archive's order.
    all: Vec<Entry>,
    /// The bytes that have been unpacked for the present purpose.
    unpacked: usize,
}

/// An entry's name, or what a user typed for it, as a path.
pub fn path_of(name: &str) -> String {
    name.replace('\\', "/").trim_start_matches("./").to_owned()
}

pub fn has_extension(name: &str, extensions: &[&str]) -> bool {
    let own = name.rsplit_once('.').map_or("", |(_, own)| own);
    extensions.iter().any(|each| each.eq_ignore_ascii_case(own))
}

impl<R: Read + Seek> Entries<R> {
    pub fn new(source: R) -> Result<Self> {
        let mut archive = ZipArchive::new(source).map_err(damaged)?;
        Limit::ArchiveEntries.check(archive.len())?;
        let names = archive.file_names_raw().map(String::from_utf8_lossy);
        let names: Vec<String> = names.map(|name| path_of(&name)).collect();
        let is_extra = |part: &str| part == "__MACOSX" || part.starts_with("._");
        let mut all = Vec::new();
        for (index, name) in names.into_iter().enumerate() {
            if !name.split('/').any(is_extra)
                && let Some(content) = content(&mut archive, index, &name)
            {
                all.push(Entry {
                    name,
                    content,
                    index,
                });
            }
        }
        Ok(Self {
            archive,
            all,
            unpacked: 0,
        })
    }

    pub fn with(&self, content: Content) -> Vec<Entry> {
        let found = self.all.iter().filter(|entry| entry.content == content);
        found.cloned().collect()
    }

    /// What is unpacked from now on has the whole limit to itself.
    pub fn renew_limit(&mut self) {
        self.unpacked = 0;
    }

    pub fn read(&mut self, entry: &Entry, warnings: &mut Vec<String>) -> Result<Text> {
        let bytes = self.unpack(entry.index);
        let bytes = bytes.map_err(|error| error.in_part(&entry.name))?;
        Ok(Text {
            name: entry.name.clone(),
            content: encoding::decode(&bytes, warnings),
        })
    }

    /// All with this content. One that cannot be read gets a warning.
    pub fn read_all(&mut self, content: Content, warnings: &mut Vec<String>) -> Vec<Text> {
        let mut texts = Vec::new();
        for entry in self.with(content) {
            match self.read(&entry, warnings) {
                Ok(text) => texts.push(text),
                Err(error) => warnings.push(format!("an entry is not used: {error}")),
            }
        }
        texts
    }

    fn unpack(&mut self, index: usize) -> Result<Vec<u8>> {
        let packed = self.archive.by_index(index).map_err(damaged)?;
        // The declared size spares unpacking an honest giant, and the count stops one that lies.
        let declared = usize::try_from(packed.size()).unwrap_or(usize::MAX);
        Limit::UnpackedSize.check(self.unpacked.saturating_add(declared))?;
        let (room, mut bytes) = (Limit::UnpackedSize.most() - self.unpacked, Vec::new());
        let read = read_up_to(room + 1, packed, &mut bytes);
        self.unpacked += bytes.len();
        Limit::UnpackedSize.check(self.unpacked)?;
        read.map_err(damaged)?;
        Ok(bytes)
    }
}

fn content(
    archive: &mut ZipArchive<impl Read + Seek>,
    index: usize,
    name: &str,
) -> Option<Content> {
    let mut head = Vec::new();
    let packed = archive.by_index(index);
    let is_read = packed.is_ok_and(|packed| read_up_to(HEAD, packed, &mut head).is_ok());
    match root_element(&head).as_deref() {
        Some("sbml") => Some(Content::Model),
        Some("sedML") => Some(Content::Experiment),
        Some("omexManifest") => Some(Content::Manifest),
        _ if !is_read => Some(Content::Unreadable),
        _ => has_extension(name, &["sbml", "sedml"]).then_some(Content::Misnamed),
    }
}
