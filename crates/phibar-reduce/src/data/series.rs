//! The measurements that lie on one curve, and that curve between them.

use phibar_model::study::Measurement;
use phibar_model::{Expr, Model, Study};
use phibar_sim::Accuracy;

use super::bench::simulate_with;

const POINTS: usize = 80;

/// One observable in one experiment, at one set of scales.
#[derive(Clone, Debug)]
pub struct Series {
    /// Indices of measurements.
    pub rows: Vec<usize>,
    /// Where its curve is drawn. Empty if it has only one finite time.
    pub times: Vec<f64>,
}

impl Series {
    /// By observable, and then in the order of the table.
    pub fn all(model: &Model, study: &Study) -> Vec<Series> {
        let mut groups: indexmap::IndexMap<(usize, usize, bool, Vec<&Expr>), Vec<usize>> =
            Default::default();
        for (row, measurement) in study.measurements.iter().enumerate() {
            let formula = model[study.observables[measurement.observable].value].assignment();
            let overrides = measurement.overrides.iter();
            let scales = overrides
                .filter(|(placeholder, _)| formula.is_some_and(|f| f.contains(*placeholder)));
            let Measurement {
                observable,
                experiment,
                time,
                ..
            } = *measurement;
            let key = (
                observable,
                experiment,
                time.is_finite(),
                scales.map(|(_, value)| value).collect(),
            );
            groups.entry(key).or_default().push(row);
        }
        groups.sort_by(|a, _, b, _| a.0.cmp(&b.0));
        let series = |rows: Vec<usize>| {
            let (first, last) = crate::curve::extremes(&Vec::from_iter(
                rows.iter().map(|&row| study.measurements[row].time),
            ));
            let at = |index: usize| first + (last - first) * index as f64 / POINTS as f64;
            Series {
                rows,
                times: (0..=POINTS).filter(|_| first < last).map(at).collect(),
            }
        };
        groups.into_values().map(series).collect()
    }

    /// The curve of each. `study` may be a reduced form of the one that they are from.
    pub fn trace(
        all: &[Series],
        model: &Model,
        study: &Study,
        accuracy: &Accuracy,
    ) -> Option<Vec<Vec<f64>>> {
        let points = all.iter().flat_map(|series| {
            let like = &study.measurements[series.rows[0]];
            series.times.iter().map(|&time| Measurement {
                time,
                ..like.clone()
            })
        });
        let dense = Study {
            measurements: points.collect(),
            ..study.clone()
        };
        let mut values = simulate_with(model, &dense, accuracy)
            .ok()?
            .values
            .into_iter();
        Some(
            all.iter()
                .map(|series| values.by_ref().take(series.times.len()).collect())
                .collect(),
        )
    }
}
