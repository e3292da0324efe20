//! A reduced model and its study, as the files of a problem in the original's version.
//!
//! They must stem from the problem's own: symbols keep their meaning, and the measurements,
//! observables, conditions and experiments their order.

mod annotations;
mod cells;
mod conditions;
mod draft;
mod observables;
mod parameters;
mod split;
mod yaml;

use phibar_model::{Model, Study, abridged};
use phibar_sbml::Provenance;

use self::cells::Cells;
use self::draft::Draft;
use self::split::Split;
use crate::columns::{MEASUREMENT, SIMULATION};
use crate::error::{Error, Result};
use crate::manifest::{Manifest, Version};
use crate::math::Unprintable;
use crate::problem::Problem;

#[derive(Clone, Debug, Default)]
pub struct Written {
    /// By their names in one folder. [`Problem::from_files`] reads them.
    pub files: Vec<(String, Vec<u8>)>,
    /// What the original has that is left out, apart from what the reduction removed.
    pub warnings: Vec<String>,
}

impl Written {
    /// Gives the name for the YAML file to list.
    fn add(&mut self, stem: &str, table: &Draft) -> Vec<String> {
        let name = format!("{stem}.tsv");
        self.files.push((name.clone(), table.to_tsv()));
        vec![name]
    }

    fn add_unless_empty(&mut self, stem: &str, table: &Draft) -> Vec<String> {
        match table.is_empty() {
            true => Vec::new(),
            false => self.add(stem, table),
        }
    }
}

impl Problem {
    /// `model` without its observables, their noise and placeholders, and the parameters that only
    /// the tables use. Its variables keep their symbols.
    pub fn bare(&self, model: &Model, study: &Study) -> Model {
        Split::new(self, model, study).model
    }

    /// The files of [`write`](Self::write), with no notes on where the model came from.
    pub fn files(&self, model: &Model, study: &Study) -> Result<Vec<(String, Vec<u8>)>> {
        Ok(self.write(model, study, None)?.files)
    }

    /// Makes the files of a problem with this model and study. It does not touch the disk.
    pub fn write(
        &self,
        model: &Model,
        study: &Study,
        provenance: Option<&Provenance>,
    ) -> Result<Written> {
        let mut split = Split::new(self, model, study);
        let forms = split.make_portable(&self.parameters);
        let mut written = Written::default();
        let manifest = self
            .add_tables(&split, &mut written)
            .map_err(|fault| Error::new(&self.path, fault))?;

        let remarks = provenance
            .iter()
            .flat_map(|provenance| provenance.remarks)
            .cloned();
        let remarks: Vec<String> = remarks
            .chain(forms.into_iter().map(str::to_owned))
            .collect();
        let provenance = provenance.map(|provenance| Provenance {
            remarks: &remarks,
            ..*provenance
        });
        let sbml = phibar_sbml::write(&split.model, provenance.as_ref());
        written.files.push((manifest.model.clone(), sbml.into()));
        written
            .files
            .push((Self::MANIFEST.to_owned(), yaml::text(&manifest).into()));
        Ok(written)
    }

    fn add_tables(
        &self,
        split: &Split,
        written: &mut Written,
    ) -> std::result::Result<Manifest, Unprintable> {
        let cells = Cells::new(split);
        let observations = observables::tables(self, split, &cells)?;
        let dropped = &observations.dropped;
        if !dropped.is_empty() {
            let ids = abridged(dropped, 5, ", ");
            written.warnings.push(format!("the written problem lacks observables that have no measurements and need what is gone: {ids}"));
        }
        let parameters =
            parameters::table(self, split, &observations.overriding, &mut written.warnings);
        let mut manifest = Manifest {
            version: self.version,
            id: self.manifest.id.clone(),
            model_id: self.manifest.model_id.clone(),
            model: "model.xml".to_owned(),
            parameters: written.add("parameters", &parameters),
            observables: written.add("observables", &observations.observables),
            measurements: written.add("measurements", &observations.measurements),
            ..Manifest::default()
        };
        match self.version {
            Version::One => {
                manifest.conditions =
                    written.add("conditions", &conditions::wide(self, split, &cells)?);
                manifest.plots = self.add_plots(split, dropped, written);
            }
            Version::Two => {
                manifest.conditions =
                    written.add_unless_empty("conditions", &conditions::long(self, split, &cells)?);
                manifest.experiments =
                    written.add_unless_empty("experiments", &conditions::experiments(self, split));
                manifest.mappings = written.add_unless_empty(
                    "mapping",
                    &annotations::mapping(self, split, &cells, dropped),
                );
            }
        }
        Ok(manifest)
    }

    fn add_plots(&self, split: &Split, dropped: &[String], written: &mut Written) -> Vec<String> {
        let mut names = Vec::new();
        for (table, number) in self.tables.plots.iter().zip(1..) {
            let stem = if number == 1 {
                "visualization".to_owned()
            } else {
                format!("visualization_{number}")
            };
            let (plots, lost) = annotations::plots(table, self, split, dropped);
            names.extend(written.add_unless_empty(&stem, &plots));
            if lost > 0 {
                written.warnings.push(format!(
                    "{stem}.tsv lacks the rows that plot what is gone ({lost})"
                ));
            }
        }
        names
    }

    /// The measurement table, with one of `values` in the place of each measurement.
    pub fn simulation_table(&self, values: &[f64]) -> Vec<u8> {
        let table = &self.tables.measurements;
        let mut draft = Draft::of(table, &[]);
        for (row, value) in values.iter().enumerate() {
            draft.set_number(row, MEASUREMENT, *value);
        }
        let kept = table.columns().filter(|column| *column != SIMULATION);
        let renamed = kept.map(|column| {
            (
                column,
                if column == MEASUREMENT {
                    SIMULATION
                } else {
                    column
                },
            )
        });
        draft.with_columns(&Vec::from_iter(renamed)).to_tsv()
    }
}
