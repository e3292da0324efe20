//! Telling a problem's YAML file from other files, and which files belong to it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::manifest::Manifest;
use crate::source::Source;

/// How much of a file is searched for the keys.
const HEAD: u64 = 64 * 1024;

/// Whether the file has the keys of a problem, even if it is otherwise faulty.
pub fn is_problem(path: &Path) -> bool {
    let mut head = Vec::new();
    // A pipe would wait for ever, or lose what is read here.
    if !path.is_file()
        || File::open(path)
            .and_then(|file| file.take(HEAD).read_to_end(&mut head))
            .is_err()
    {
        return false;
    }
    let text = phibar_sbml::decode_text(&head);
    let is_other = text.trim_start().starts_with('<') || text.starts_with("PK");
    !is_other
        && text.contains("format_version")
        && ["parameter_file", "measurement_files"]
            .iter()
            .any(|key| text.contains(key))
}

/// Whether whoever names this path means a problem.
pub fn is_meant(path: &Path) -> bool {
    let has = |extension: &str| {
        path.extension()
            .is_some_and(|own| own.eq_ignore_ascii_case(extension))
    };
    ((has("yaml") || has("yml")) && !path.is_dir()) || is_problem(path)
}

/// The paths of the model and the tables, from the folder of the YAML file. None if that is faulty.
pub fn listed_in(path: &Path) -> Vec<String> {
    let Ok(files) = Manifest::read(Source::Disk, path) else {
        return Vec::new();
    };
    let names = [
        vec![files.model],
        files.parameters,
        files.conditions,
        files.experiments,
        files.observables,
        files.measurements,
        files.mappings,
        files.plots,
    ];
    names
        .concat()
        .iter()
        .map(|name| name.replace('\\', "/"))
        .collect()
}
