//! ZIP and COMBINE archives. Entries are read into memory and never written anywhere.

use std::io::Cursor;

use zip::ZipArchive;

use super::bytes::{damaged, read_up_to};
use super::encoding;
use super::paths::beside;
use super::text::{Bundle, Text, root_element};
use crate::error::Result;
use crate::{Limit, Problem};

/// How much of an entry is unpacked to find its root element.
const HEAD: usize = 64 * 1024;

/// The entries of interest, by their root elements. Names and manifests are often wrong about formats.
#[derive(Default)]
struct Entries {
    models: Vec<Text>,
    experiments: Vec<Text>,
    manifests: Vec<Text>,
}

pub fn open(bytes: &[u8], warnings: &mut Vec<String>) -> Result<Bundle> {
    let Entries {
        mut models,
        mut experiments,
        manifests,
    } = unpack(bytes, warnings)?;
    let masters: Vec<String> = manifests.iter().flat_map(masters).collect();
    experiments.sort_by_cached_key(|text| (!masters.contains(&text.name), text.name.clone()));
    let chosen = choose(&models, &masters, &experiments, warnings)?;
    Ok(Bundle {
        model: models.swap_remove(chosen),
        externals: models,
        experiments,
    })
}

fn unpack(bytes: &[u8], warnings: &mut Vec<String>) -> Result<Entries> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    Limit::ArchiveEntries.check(archive.len())?;
    let (mut entries, mut unpacked) = (Entries::default(), 0usize);
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(entry.name_raw()).replace('\\', "/");
        let name = name.trim_start_matches("./").to_owned();
        if name
            .split('/')
            .any(|segment| segment == "__MACOSX" || segment.starts_with("._"))
        {
            continue;
        }
        let mut content = Vec::new();
        unpacked += read_up_to(HEAD, &mut entry, &mut content).map_err(damaged)?;
        Limit::UnpackedSize.check(unpacked)?;
        let list = match root_element(&content).as_deref() {
            Some("sbml") => &mut entries.models,
            Some("sedML") => &mut entries.experiments,
            Some("omexManifest") => &mut entries.manifests,
            _ => continue,
        };
        // The declared size spares unpacking an honest giant, and the count stops one that lies.
        Limit::UnpackedSize.check(usize::try_from(entry.size()).unwrap_or(usize::MAX))?;
        unpacked += read_up_to(
            Limit::UnpackedSize.most() + 1 - unpacked,
            entry,
            &mut content,
        )
        .map_err(damaged)?;
        Limit::UnpackedSize.check(unpacked)?;
        list.push(Text {
            name,
            content: encoding::decode(&content, warnings),
        });
    }
    Ok(entries)
}

/// The entries that a manifest says to open first.
fn masters(manifest: &Text) -> Vec<String> {
    let Ok(document) = manifest.parse() else {
        return Vec::new();
    };
    let marked = document
        .descendants()
        .filter(|node| matches!(node.attribute("master"), Some("true" | "1")));
    marked
        .filter_map(|node| beside(&manifest.name, node.attribute("location")?))
        .collect()
}

/// The only model that is no part of another, or else the only one that the archive itself singles out.
fn choose(
    models: &[Text],
    masters: &[String],
    experiments: &[Text],
    warnings: &mut Vec<String>,
) -> Result<usize> {
    let parts: Vec<String> = models.iter().flat_map(Text::external_models).collect();
    let simulated: Vec<String> = experiments
        .iter()
        .flat_map(|text| text.sources("model"))
        .collect();
    let only = |test: &dyn Fn(&String) -> bool| {
        let mut found = (0..models.len()).filter(|&index| test(&models[index].name));
        found.next().filter(|_| found.next().is_none())
    };
    if let Some(index) = only(&|_| true) {
        return Ok(index);
    }
    let singled_out =
        only(&|name| masters.contains(name)).or_else(|| only(&|name| simulated.contains(name)));
    match singled_out.or_else(|| only(&|name| !parts.contains(name))) {
        Some(index) => {
            warnings.push(format!(
                "the archive has {} SBML files; its main one is {}",
                models.len(),
                models[index].name
            ));
            Ok(index)
        }
        None if models.is_empty() => Err(Problem::NoModelInArchive.into()),
        None => Err(
            Problem::SeveralModels(models.iter().map(|text| text.name.clone()).collect()).into(),
        ),
    }
}
