//! The median of a population's curves, and the band in which nine in ten of them lie.

use crate::curve::range;
use crate::fitness::Chart;

const MOST_CURVES: usize = 12;
const MOST_POINTS: usize = 250;
const QUANTILES: [f64; 3] = [0.05, 0.5, 0.95];

/// Curves over one axis, as in a [`Chart`].
#[derive(Clone, Debug, Default)]
pub struct Bands {
    pub points: Vec<f64>,
    pub curves: Vec<Band>,
}

#[derive(Clone, Debug)]
pub struct Band {
    /// As in the chart of the fitness.
    pub name: String,
    /// The 5%, 50% and 95% quantiles, each at every point.
    pub original: [Vec<f64>; 3],
    pub reduced: [Vec<f64>; 3],
}

/// A few curves of one individual, at a few points.
pub(super) struct Sketch(Vec<Vec<f32>>);

pub(super) struct Sketcher {
    /// The index and the name of each curve that is kept.
    curves: Vec<(usize, String)>,
    points: Vec<f64>,
    stride: usize,
}

impl Sketcher {
    /// Curves that change in the `original` come first.
    pub fn new(original: &Chart) -> Self {
        let stride = (original.points.len() / MOST_POINTS).max(1);
        let all = original.curves.iter().enumerate();
        let (changing, flat): (Vec<_>, Vec<_>) =
            all.partition(|(_, (_, curve))| range(curve) > 0.0);
        let kept = if changing.is_empty() { flat } else { changing };
        Self {
            curves: kept
                .into_iter()
                .take(MOST_CURVES)
                .map(|(index, (name, _))| (index, name.clone()))
                .collect(),
            points: original.points.iter().step_by(stride).copied().collect(),
            stride,
        }
    }

    pub fn sketch(&self, chart: &Chart) -> Sketch {
        let thinned = |(index, _): &(usize, String)| {
            let values = chart.curves[*index].1.iter().step_by(self.stride);
            values.map(|value| *value as f32).collect()
        };
        Sketch(self.curves.iter().map(thinned).collect())
    }

    /// Each individual has the original's sketch, and the reduced model's.
    pub fn bands(self, individuals: &[&[Sketch; 2]]) -> Bands {
        if individuals.is_empty() {
            return Bands::default();
        }
        let quantiles = |model: usize, curve: usize| {
            let mut quantiles = [const { Vec::new() }; 3];
            for point in 0..self.points.len() {
                let mut values: Vec<f32> = individuals
                    .iter()
                    .map(|each| each[model].0[curve][point])
                    .collect();
                values.sort_unstable_by(f32::total_cmp);
                for (quantile, share) in quantiles.iter_mut().zip(QUANTILES) {
                    quantile
                        .push(values[(share * (values.len() - 1) as f64).round() as usize].into());
                }
            }
            quantiles
        };
        let band = |(curve, (_, name)): (usize, &(usize, String))| Band {
            name: name.clone(),
            original: quantiles(0, curve),
            reduced: quantiles(1, curve),
        };
        Bands {
            curves: self.curves.iter().enumerate().map(band).collect(),
            points: self.points,
        }
    }
}
