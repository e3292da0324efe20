//! The YAML file.

use crate::manifest::{Manifest, Version};

fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

/// The names of the files are the writer's own, and need no quotes.
pub fn text(manifest: &Manifest) -> String {
    let list = |indent: &str, key: &str, names: &[String]| match names {
        [] => String::new(),
        _ => format!("{indent}{key}_files: [{}]\n", names.join(", ")),
    };
    let model = &manifest.model;
    match manifest.version {
        Version::One => [
            format!(
                "format_version: 1\nparameter_file: {}\n",
                manifest.parameters.concat()
            ),
            format!("problems:\n- sbml_files: [{model}]\n"),
            list("  ", "condition", &manifest.conditions),
            list("  ", "observable", &manifest.observables),
            list("  ", "measurement", &manifest.measurements),
            list("  ", "visualization", &manifest.plots),
        ]
        .concat(),
        Version::Two => [
            "format_version: 2.0.0\n".to_owned(),
            manifest
                .id
                .iter()
                .map(|id| format!("id: {}\n", quoted(id)))
                .collect(),
            format!(
                "model_files:\n  {}:\n",
                quoted(manifest.model_id.as_deref().unwrap_or("model"))
            ),
            format!("    language: sbml\n    location: {model}\n"),
            list("", "parameter", &manifest.parameters),
            list("", "condition", &manifest.conditions),
            list("", "experiment", &manifest.experiments),
            list("", "observable", &manifest.observables),
            list("", "measurement", &manifest.measurements),
            list("", "mapping", &manifest.mappings),
        ]
        .concat(),
    }
}
