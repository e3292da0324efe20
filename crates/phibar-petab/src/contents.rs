//! All the tables of a problem.

use std::path::{Path, PathBuf};

use crate::columns::*;
use crate::error::Result;
use crate::manifest::{Manifest, Version};
use crate::source::{Source, beside};
use crate::table::Table;

/// The files of one kind are joined in one table.
#[derive(Clone, Debug, Default)]
pub struct Tables {
    pub parameters: Table,
    pub conditions: Table,
    pub experiments: Table,
    pub observables: Table,
    pub measurements: Table,
    pub mapping: Table,
    /// Version 1's visualisation tables, one for each file.
    pub plots: Vec<Table>,
    /// The files that they came from.
    pub paths: Vec<PathBuf>,
}

impl Tables {
    pub(crate) fn read(
        source: Source,
        path: &Path,
        manifest: &Manifest,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mut paths = Vec::new();
        let mut table = |names: &[String], layout: Layout| {
            let mut table = Table::default();
            for name in names {
                let path = beside(path, name)?;
                table.append(&path, &source.text(&path)?, &layout)?;
                paths.push(path);
            }
            Result::Ok(table)
        };
        let [parameters, conditions, observables, measurements] = match manifest.version {
            Version::One => [PARAMETERS_1, CONDITIONS_1, OBSERVABLES_1, MEASUREMENTS_1],
            Version::Two => [PARAMETERS_2, CONDITIONS_2, OBSERVABLES_2, MEASUREMENTS_2],
        };
        let mut tables = Self {
            parameters: table(&manifest.parameters, parameters)?,
            conditions: table(&manifest.conditions, conditions)?,
            experiments: table(&manifest.experiments, EXPERIMENTS)?,
            observables: table(&manifest.observables, observables)?,
            measurements: table(&manifest.measurements, measurements)?,
            mapping: table(&manifest.mappings, MAPPING)?,
            ..Self::default()
        };
        // They have no bearing on the likelihood.
        for name in manifest.plots.chunks(1) {
            match table(name, PLOTS) {
                Ok(plots) => tables.plots.push(plots),
                Err(error) => warnings.push(format!("a visualisation table is left out: {error}")),
            }
        }
        Ok(Self { paths, ..tables })
    }
}
