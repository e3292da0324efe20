//! A problem as it was read.

use std::path::{Path, PathBuf};

use phibar_model::{Model, Study, Symbol};
use phibar_sbml::Document;

use crate::columns::{OBJECTIVE_PRIOR, PARAMETER_ID, PRIOR_DISTRIBUTION};
use crate::contents::Tables;
use crate::error::{Error, Fault, Result};
use crate::idle;
use crate::manifest::{Manifest, Version};
use crate::read::{self, Observed};
use crate::source::{Source, beside};

#[derive(Clone, Debug)]
pub struct Problem {
    /// The SBML model, with the nominal values and the variables that the tables add.
    pub model: Model,
    /// It has the observables and experiments that have measurements, and those in the table's order.
    pub study: Study,
    pub version: Version,
    /// What was assumed, and what the files have that is not used.
    pub warnings: Vec<String>,
    /// The ids of the estimated parameters that have a prior.
    pub priors: Vec<String>,
    /// Of the YAML file.
    pub path: PathBuf,
    /// The SBML file as it is. Its variables have the same symbols in `model`.
    pub sbml: Document,
    pub sbml_path: PathBuf,
    pub tables: Tables,
    /// The variable of each row of the parameter table.
    pub parameters: Vec<Symbol>,
    /// What each further column of version 1's condition table sets, or each row of version 2's.
    pub(crate) targets: Vec<Symbol>,
    pub(crate) manifest: Manifest,
    /// For each row of the observable table.
    pub(crate) observed: Vec<Observed>,
}

impl Problem {
    /// The name of the YAML file among the files that are written.
    pub const MANIFEST: &str = "problem.yaml";

    /// Reads the YAML file at `path`, and all that it lists.
    pub fn read(path: &Path) -> Result<Self> {
        Self::from_source(Source::Disk, path)
    }

    /// Reads files that are named relative to one folder, of which one is [`Self::MANIFEST`].
    pub fn from_files(files: &[(String, Vec<u8>)]) -> Result<Self> {
        Self::from_source(Source::Memory(files), Path::new(Self::MANIFEST))
    }

    /// Every file that was read.
    pub fn paths(&self) -> Vec<PathBuf> {
        let Manifest {
            parameters,
            conditions,
            experiments,
            observables,
            measurements,
            mappings,
            plots,
            ..
        } = &self.manifest;
        let tables = [
            parameters,
            conditions,
            experiments,
            observables,
            measurements,
            mappings,
            plots,
        ];
        let tables = tables
            .into_iter()
            .flatten()
            .filter_map(|name| beside(&self.path, name).ok());
        [self.path.clone(), self.sbml_path.clone()]
            .into_iter()
            .chain(tables)
            .collect()
    }

    fn from_source(source: Source, path: &Path) -> Result<Self> {
        let manifest = Manifest::read(source, path)?;
        let sbml_path = beside(path, &manifest.model)?;
        let sbml = source.model(&sbml_path)?;
        let ignored =
            |name| format!("the optional extension `{name}` is ignored, and not written back");
        let mut warnings: Vec<String> = manifest.optional_extensions.iter().map(ignored).collect();
        let tables = Tables::read(source, path, &manifest, &mut warnings)?;
        if tables.measurements.is_empty() {
            return Err(Error::new(
                &beside(path, &manifest.measurements[0])?,
                Fault::NoMeasurements,
            ));
        }

        let (reader, observed) = read::study(sbml.model.clone(), &manifest, &tables)?;
        let idle = idle::warnings(&reader, &observed, &tables, sbml.model.variables.bound());
        let (model, study, parameters) = (reader.model, reader.study, reader.parameters);
        let is_outdated = |warning: &&String| {
            let mut valued = sbml
                .model
                .header
                .clocks
                .iter()
                .filter(|id| !model.header.is_clock(id));
            valued.any(|id| warning.contains(&format!("`{id}` has no value")))
        };
        warnings.extend(
            sbml.warnings
                .iter()
                .filter(|warning| !is_outdated(warning))
                .cloned(),
        );
        warnings.extend(reader.warnings.into_iter().chain(idle));
        Ok(Self {
            priors: priors(&tables, &parameters, &study),
            version: manifest.version,
            path: path.to_owned(),
            targets: reader.targets,
            model,
            study,
            warnings,
            sbml,
            sbml_path,
            tables,
            parameters,
            manifest,
            observed,
        })
    }
}

fn priors(tables: &Tables, parameters: &[Symbol], study: &Study) -> Vec<String> {
    let mut ids = Vec::new();
    for (row, symbol) in tables.parameters.rows().zip(parameters) {
        let mut kinds = [OBJECTIVE_PRIOR, PRIOR_DISTRIBUTION]
            .into_iter()
            .filter_map(|column| row.cell(column).filled());
        if kinds.next().is_some()
            && study
                .estimates
                .iter()
                .any(|estimate| estimate.symbol == *symbol)
        {
            ids.push(row.cell(PARAMETER_ID).text.to_owned());
        }
    }
    ids
}
