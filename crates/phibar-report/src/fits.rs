//! Measurements beside what the original and the reduced model predict for them.

use phibar_model::Study;
use phibar_reduce::data::{Series, Simulation};

use crate::table::{Cell, csv};

/// Each pair has the fitted original's, then the reduced model's.
pub struct Fits<'a> {
    pub study: &'a Study,
    pub simulations: [&'a Simulation; 2],
    pub series: &'a [Series],
    /// By series. `None` if there was no time for them.
    pub curves: Option<[&'a [Vec<f64>]; 2]>,
}

impl Fits<'_> {
    /// A row for each measurement, in the order of the problem's table.
    pub fn to_csv(&self) -> Vec<u8> {
        let header = [
            "observable",
            "experiment",
            "time",
            "measurement",
            "original",
            "reduced",
            "original_noise",
            "reduced_noise",
            "original_residual",
            "reduced_residual",
        ];
        let (study, [before, after]) = (self.study, self.simulations);
        let rows = study
            .measurements
            .iter()
            .enumerate()
            .map(|(row, measurement)| {
                let names = [
                    &study.observables[measurement.observable].id,
                    &study.experiments[measurement.experiment].name,
                ];
                let columns = [
                    &before.values,
                    &after.values,
                    &before.noise,
                    &after.noise,
                    &before.residuals,
                    &after.residuals,
                ];
                let numbers = [measurement.time, measurement.value]
                    .into_iter()
                    .chain(columns.map(|column| column[row]));
                names
                    .map(|name| Cell::from(&**name))
                    .into_iter()
                    .chain(numbers.map(Into::into))
                    .collect()
            });
        csv(&header, rows)
    }
}
