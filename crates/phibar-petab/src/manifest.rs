//! The YAML file that lists a problem's other files.

use std::fmt;
use std::path::Path;

use indexmap::IndexMap;
use phibar_sheet::SheetError;
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::error::{Error, Fault};
use crate::source::Source;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Version {
    #[default]
    One,
    Two,
}

impl fmt::Display for Version {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(if *self == Self::One { "1" } else { "2" })
    }
}

/// Names are as the file gives them.
#[derive(Clone, Debug, Default)]
pub struct Manifest {
    pub version: Version,
    pub id: Option<String>,
    /// Only version 2 has one.
    pub model_id: Option<String>,
    pub model: String,
    pub parameters: Vec<String>,
    pub conditions: Vec<String>,
    pub experiments: Vec<String>,
    pub observables: Vec<String>,
    pub measurements: Vec<String>,
    pub mappings: Vec<String>,
    pub plots: Vec<String>,
    /// The extensions that say that they may be ignored.
    pub optional_extensions: Vec<String>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected the name of a file, or a list of them")]
enum Names {
    One(String),
    Several(Vec<String>),
}

fn listed(names: Option<Names>) -> Vec<String> {
    match names {
        None => Vec::new(),
        Some(Names::One(name)) => vec![name],
        Some(Names::Several(names)) => names,
    }
}

fn required(names: Option<Names>, key: &'static str) -> Result<Vec<String>, Fault> {
    let names = Some(listed(names)).filter(|names| !names.is_empty());
    names.ok_or(Fault::MissingKey(key))
}

/// The keys that tell a problem from other YAML files.
#[derive(Deserialize)]
struct Signature {
    format_version: Option<String>,
    problems: Option<IgnoredAny>,
    model_files: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct First {
    #[serde(rename = "format_version")]
    _version: IgnoredAny,
    parameter_file: Option<Names>,
    #[serde(default)]
    problems: Vec<Subproblem>,
    extensions: Option<IndexMap<String, Extension>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Subproblem {
    sbml_files: Option<Names>,
    condition_files: Option<Names>,
    observable_files: Option<Names>,
    measurement_files: Option<Names>,
    mapping_files: Option<Names>,
    visualization_files: Option<Names>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Second {
    #[serde(rename = "format_version")]
    _version: IgnoredAny,
    id: Option<String>,
    #[serde(default)]
    model_files: IndexMap<String, ModelFile>,
    parameter_files: Option<Names>,
    condition_files: Option<Names>,
    experiment_files: Option<Names>,
    observable_files: Option<Names>,
    measurement_files: Option<Names>,
    mapping_files: Option<Names>,
    extensions: Option<IndexMap<String, Extension>>,
}

#[derive(Deserialize)]
struct ModelFile {
    location: Option<String>,
    language: Option<String>,
}

#[derive(Deserialize)]
struct Extension {
    required: Option<bool>,
}

fn from_yaml<T: serde::de::DeserializeOwned>(text: &str) -> Result<T, Fault> {
    serde_saphyr::from_str(text).map_err(|error| Fault::Yaml(error.without_snippet().to_string()))
}

fn only<T>(items: impl IntoIterator<Item = T>, key: &'static str) -> Result<T, Fault> {
    let mut items = items.into_iter();
    match (items.next(), items.next()) {
        (Some(item), None) => Ok(item),
        (None, _) => Err(Fault::MissingKey(key)),
        _ => Err(Fault::unsupported(
            format!("several models, as in `{key}`"),
            "make one problem for each",
        )),
    }
}

fn optional_extensions(
    extensions: Option<IndexMap<String, Extension>>,
) -> Result<Vec<String>, Fault> {
    let check = |(name, extension): (String, Extension)| match extension.required {
        Some(false) => Ok(name),
        _ => Err(Fault::unsupported(
            format!("the extension `{name}`"),
            "give the problem in core PEtab",
        )),
    };
    extensions.into_iter().flatten().map(check).collect()
}

impl Manifest {
    pub fn read(source: Source, path: &Path) -> Result<Self, Error> {
        let instead = |what| {
            Fault::Yaml(format!(
                "it is {what}; give the file that lists the model and the tables"
            ))
        };
        let manifest = match source.text(path) {
            Ok(text) if text.trim_start().starts_with('<') => Err(instead("XML")),
            Ok(text) => Self::parse(&text),
            Err(error) if matches!(error.fault(), Fault::Sheet(SheetError::Workbook)) => {
                Err(instead("an archive, which must be unpacked"))
            }
            Err(error) => return Err(error),
        };
        manifest.map_err(|fault| Error::new(path, fault))
    }

    fn parse(text: &str) -> Result<Self, Fault> {
        let signature: Signature = from_yaml(text)?;
        let version = signature
            .format_version
            .ok_or(Fault::MissingKey("format_version"))?;
        let foreign = |key, version| Err(Fault::ForeignKey { key, version });
        match version.split('.').next() {
            Some("1") if signature.model_files.is_some() => foreign("model_files", 2),
            Some("2") if signature.problems.is_some() => foreign("problems", 1),
            Some("1") => Self::first(from_yaml(text)?),
            Some("2") => Self::second(from_yaml(text)?),
            _ => Err(Fault::unsupported(
                format!("`format_version: {version}`"),
                "it reads versions 1 and 2",
            )),
        }
    }

    fn first(file: First) -> Result<Self, Fault> {
        let problem = only(file.problems, "problems")?;
        Ok(Self {
            version: Version::One,
            optional_extensions: optional_extensions(file.extensions)?,
            model: only(listed(problem.sbml_files), "sbml_files")?,
            parameters: required(file.parameter_file, "parameter_file")?,
            conditions: required(problem.condition_files, "condition_files")?,
            observables: required(problem.observable_files, "observable_files")?,
            measurements: required(problem.measurement_files, "measurement_files")?,
            mappings: listed(problem.mapping_files),
            plots: listed(problem.visualization_files),
            ..Self::default()
        })
    }

    fn second(file: Second) -> Result<Self, Fault> {
        let optional_extensions = optional_extensions(file.extensions)?;
        let (model_id, model) = only(file.model_files, "model_files")?;
        let language = model.language.ok_or(Fault::MissingKey("language"))?;
        if !language.eq_ignore_ascii_case("sbml") {
            let what = format!("models in the language `{language}`");
            return Err(Fault::unsupported(what, "export the model as SBML"));
        }
        Ok(Self {
            version: Version::Two,
            id: file.id,
            model_id: Some(model_id),
            model: model.location.ok_or(Fault::MissingKey("location"))?,
            parameters: listed(file.parameter_files),
            conditions: listed(file.condition_files),
            experiments: listed(file.experiment_files),
            observables: required(file.observable_files, "observable_files")?,
            measurements: required(file.measurement_files, "measurement_files")?,
            mappings: listed(file.mapping_files),
            plots: Vec::new(),
            optional_extensions,
        })
    }
}
