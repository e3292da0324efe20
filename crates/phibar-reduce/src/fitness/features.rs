//! The features fitness: 1 − the largest relative change in any feature.

use phibar_model::Model;

use super::judged::{Judge, Judged, Observation};
use super::measure::Gauges;
use super::{Feature, Goal, Protocol, Score, Unfit};

pub(super) struct SameFeatures {
    gauges: Gauges,
    /// Each feature's value in the original, and the scale of its error.
    wanted: Vec<(f64, f64)>,
    tolerance: f64,
}

pub(super) fn fitness(
    model: &Model,
    features: &[Feature],
    time: f64,
    protocol: &Protocol,
) -> Result<Judged<SameFeatures>, Unfit> {
    let (gauges, experiment) = Gauges::new(model, features, time);
    Judged::new(model, experiment, protocol, |original| {
        let values = gauges
            .read(original)?
            .into_iter()
            .zip(gauges.resolutions(original));
        let wanted = values
            .map(|(value, resolution)| (value, value.abs().max(resolution)))
            .collect();
        Ok(SameFeatures {
            gauges,
            wanted,
            tolerance: protocol.tolerance,
        })
    })
}

impl Judge for SameFeatures {
    fn goal(&self) -> Goal {
        Goal::Within(self.tolerance)
    }

    fn judge(&self, observation: &Observation) -> Result<Score, Unfit> {
        let values = self.gauges.read(observation)?.into_iter().zip(&self.wanted);
        let changes: Vec<f64> = values
            .map(|(value, (wanted, scale))| (value - wanted) / scale)
            .collect();
        Ok(Score::of_error(
            crate::curve::peak(&changes),
            changes.iter().map(|change| *change as f32).collect(),
        ))
    }
}
