//! Features of one curve: its extremes, its mean, its period and their like.

use phibar_model::{Model, Symbol};

use crate::curve::{extremes, peak};
use crate::experiment::Readout;
use crate::fitness::{Observation, Unfit};
use crate::rhythm::oscillation;

const INTERVALS: usize = 4000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Initial,
    Final,
    Min,
    Max,
    Mean,
    Integral,
    PeakTime,
    Steady,
    Period,
    Amplitude,
}

impl Measure {
    pub const ALL: [Measure; 10] = {
        use Measure::*;
        [
            Initial, Final, Min, Max, Mean, Integral, PeakTime, Steady, Period, Amplitude,
        ]
    };

    pub fn name(self) -> &'static str {
        match self {
            Measure::Initial => "initial",
            Measure::Final => "final",
            Measure::Min => "min",
            Measure::Max => "max",
            Measure::Mean => "mean",
            Measure::Integral => "integral",
            Measure::PeakTime => "peak_time",
            Measure::Steady => "steady",
            Measure::Period => "period",
            Measure::Amplitude => "amplitude",
        }
    }

    /// `curve` is sampled every `step`, from time 0.
    fn of(self, curve: &[f64], step: f64, steady: Option<f64>) -> Option<f64> {
        let (first, last) = (*curve.first()?, *curve.last()?);
        let integral = || step * (curve.iter().sum::<f64>() - (first + last) / 2.0);
        Some(match self {
            Measure::Initial => first,
            Measure::Final => last,
            Measure::Min => extremes(curve).0,
            Measure::Max => extremes(curve).1,
            Measure::Mean => integral() / (step * (curve.len() - 1) as f64),
            Measure::Integral => integral(),
            Measure::PeakTime => step * peak_position(curve),
            Measure::Steady => steady?,
            Measure::Period => step * oscillation(&curve[curve.len() / 2..])?.0,
            Measure::Amplitude => oscillation(&curve[curve.len() / 2..])?.1,
        })
    }
}

/// Where the curve is highest, in samples, refined by a parabola.
fn peak_position(curve: &[f64]) -> f64 {
    let highest = extremes(curve).1;
    let index = curve
        .iter()
        .position(|value| *value == highest)
        .unwrap_or(0);
    match curve.get(index.wrapping_sub(1)).zip(curve.get(index + 1)) {
        Some((before, after)) => {
            index as f64 + 0.5 * (before - after) / (before - 2.0 * highest + after)
        }
        None => index as f64,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Feature {
    pub measure: Measure,
    pub variable: Symbol,
}

impl Feature {
    /// The distinct variables, in order of appearance.
    pub fn variables(features: &[Feature]) -> Vec<Symbol> {
        let mut variables = Vec::new();
        for feature in features {
            if !variables.contains(&feature.variable) {
                variables.push(feature.variable);
            }
        }
        variables
    }

    pub fn text(&self, model: &Model) -> String {
        format!("{}({})", self.measure.name(), model[self.variable].id)
    }
}

/// Reads a list of features off observations.
#[derive(Clone, Debug)]
pub struct FeatureSet {
    observed: Vec<Symbol>,
    features: Vec<Located>,
}

#[derive(Clone, Debug)]
struct Located {
    measure: Measure,
    /// The index of its variable among the observed ones.
    curve: usize,
    text: String,
}

impl FeatureSet {
    pub fn new(model: &Model, features: &[Feature]) -> Self {
        let observed = Feature::variables(features);
        let locate = |feature: &Feature| Located {
            measure: feature.measure,
            curve: observed
                .iter()
                .take_while(|symbol| **symbol != feature.variable)
                .count(),
            text: feature.text(model),
        };
        let features = features.iter().map(locate).collect();
        Self { observed, features }
    }

    pub fn observed(&self) -> &[Symbol] {
        &self.observed
    }

    /// What must be measured to read the features, up to `time`.
    pub fn readout(&self, time: f64) -> Readout {
        let mut readout = Readout::curves(self.observed.clone(), time, INTERVALS);
        if self
            .features
            .iter()
            .any(|feature| feature.measure == Measure::Steady)
        {
            readout.steady_at.push(Vec::new());
        }
        readout
    }

    pub fn read(&self, seen: Observation) -> Result<Vec<f64>, Unfit> {
        let read = |Located {
                        measure,
                        curve,
                        text,
                    }: &Located| {
            let steady = seen.steady.first().map(|outputs| outputs[*curve]);
            let value = measure.of(&seen.curves[*curve], seen.times[1], steady);
            value.ok_or_else(|| Unfit::Lacks(text.clone()))
        };
        self.features.iter().map(read).collect()
    }

    /// For each feature, a size below which it is as good as zero.
    pub fn resolutions(&self, seen: Observation) -> Vec<f64> {
        let resolution = |feature: &Located| {
            let trace = 1e-6 * peak(&seen.curves[feature.curve]);
            let size = match feature.measure {
                Measure::PeakTime | Measure::Period => seen.times[1],
                Measure::Integral => trace * seen.times[INTERVALS],
                _ => trace,
            };
            size.max(f64::MIN_POSITIVE)
        };
        self.features.iter().map(resolution).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::curve::even_times;

    fn measured(measure: Measure, curve: impl Fn(f64) -> f64) -> Option<f64> {
        measure.of(
            &even_times(100.0, INTERVALS)
                .into_iter()
                .map(curve)
                .collect::<Vec<_>>(),
            100.0 / INTERVALS as f64,
            None,
        )
    }

    #[test]
    fn features_of_known_curves() {
        let (wave, pulse) = (
            |t: f64| 2.0 + 0.5 * (std::f64::consts::TAU * t / 7.0).sin(),
            |t: f64| t * (-t / 3.0).exp(),
        );
        for (found, exact) in [
            (measured(Measure::Period, wave), 7.0),
            (measured(Measure::Amplitude, wave), 1.0),
            (measured(Measure::PeakTime, pulse), 3.0),
            (measured(Measure::Max, pulse), 3.0 / std::f64::consts::E),
            (measured(Measure::Integral, pulse), 9.0),
            (measured(Measure::Mean, pulse), 0.09),
        ] {
            assert!(
                (found.unwrap() / exact - 1.0).abs() < 1e-4,
                "{found:?} is not {exact}"
            );
        }
    }

    #[test]
    fn a_dying_oscillation_has_neither_period_nor_amplitude() {
        let dying = |t: f64| 2.0 + (-t / 200.0).exp() * t.sin();
        assert_eq!(
            (
                measured(Measure::Period, dying),
                measured(Measure::Amplitude, dying)
            ),
            (None, None)
        );
        assert_eq!(measured(Measure::Period, |t| t), None);
    }
}
