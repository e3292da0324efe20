//! A COMBINE archive: models, the SED-ML that runs them, and the manifest of both.

use std::io::{Cursor, Write};

use phibar_model::Model;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

use super::simulation::{Simulation, Variant};
use super::write::{MODEL_FILE, file_of_condition, sedml};
use crate::xml::{Attributes, Xml};

const SPECIFICATIONS: &str = "http://identifiers.org/combine.specifications/";

struct Entry<'a> {
    name: String,
    format: &'static str,
    is_master: bool,
    content: &'a str,
}

/// The archive for `sbml`, which is `model` as written. The same arguments give the same bytes.
pub fn write_archive(sbml: &str, model: &Model, simulation: Simulation) -> Vec<u8> {
    let model_entry = |name, content, is_master| Entry {
        name,
        format: "sbml",
        is_master,
        content,
    };
    let mut others = Vec::new();
    for (index, condition) in simulation.conditions.iter().enumerate() {
        if let Variant::File { sbml, .. } = &condition.variant {
            others.push(model_entry(file_of_condition(index), sbml, false));
        }
    }
    let experiment = Entry {
        name: "simulation.sedml".to_owned(),
        format: "sed-ml",
        is_master: true,
        content: &sedml(model, simulation),
    };
    // Among several models, only the manifest can say which is the main one.
    let main = model_entry(MODEL_FILE.to_owned(), sbml, !others.is_empty());
    let entries: Vec<Entry> = [experiment, main].into_iter().chain(others).collect();
    zip(&entries).expect("writing to memory succeeds")
}

fn zip(entries: &[Entry]) -> zip::result::ZipResult<Vec<u8>> {
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Deflated);
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let manifest = manifest(entries);
    let files = entries.iter().map(|entry| (&*entry.name, entry.content));
    for (name, content) in [("manifest.xml", &*manifest)].into_iter().chain(files) {
        archive.start_file(name, options.last_modified_time(DateTime::default()))?;
        archive.write_all(content.as_bytes())?;
    }
    Ok(archive.finish()?.into_inner())
}

/// It declares the archive itself and each of its files, but not the manifest.
fn manifest(entries: &[Entry]) -> String {
    let content = |location: &str, format: &str| {
        let format = [SPECIFICATIONS, format].concat();
        Attributes::from([("location", location), ("format", &format)])
    };
    let namespace = format!("{SPECIFICATIONS}omex-manifest");
    Xml::document(|xml| {
        xml.element("omexManifest", [("xmlns", &*namespace)], |xml| {
            xml.empty("content", content(".", "omex"));
            for entry in entries {
                let attributes = content(&format!("./{}", entry.name), entry.format);
                xml.empty("content", attributes.with("master", entry.is_master));
            }
        });
    })
}
