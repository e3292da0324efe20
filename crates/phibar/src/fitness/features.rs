//! Each feature, such as `period(X)`, stays within the tolerance of the original's, relatively.

use std::sync::Arc;

use phibar_reduce::curve::peak;
use phibar_reduce::experiment::Readout;
use phibar_reduce::feature::{Feature, FeatureSet, Measure};
use phibar_reduce::fitness::{
    Goal, Likeness, Loss, Objective, Observation, Score, Unfit, Yardstick,
};
use serde::{Deserialize, Serialize};

use super::kind::{Kind, Note, Schema};
use crate::error::{Error, Fault};
use crate::names::{listed, nearest};
use crate::resolver::Resolver;
use crate::task_file::{Entry, Keys, TaskError};

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Features {
    pub features: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum FeatureError {
    #[error("`{text}` is no feature; write one such as `{example}(X)`. The features are {}", measures().join(", "))]
    Unknown { text: String, example: &'static str },
    #[error("the fitness has no features; list at least one, such as `period(X)`")]
    None,
}

impl Fault for FeatureError {}

impl FeatureError {
    /// `name` is the part of `text` that should have been a measure.
    pub fn unknown(text: &str, name: &str) -> Self {
        Self::Unknown {
            text: text.to_owned(),
            example: nearest(name, measures()).unwrap_or("max"),
        }
    }
}

fn measures() -> Vec<&'static str> {
    Measure::ALL.map(Measure::name).to_vec()
}

pub(super) fn measure(name: &str) -> Option<Measure> {
    Measure::ALL
        .into_iter()
        .find(|measure| measure.name() == name)
}

impl Schema for Features {
    const NAME: &str = "features";
    const KEYS: &[&str] = &["time", "features"];

    fn read(keys: &Keys) -> Result<Self, TaskError> {
        let features = keys.need("features")?.list(Entry::text)?;
        Ok(Self { features })
    }
}

impl Kind for Features {
    fn objective(&self, resolver: &Resolver) -> Result<Arc<dyn Objective>, Error> {
        let features = FeatureSet::new(resolver.model.inner(), &self.resolve(resolver)?);
        let time = resolver.horizon(features.observed())?;
        Ok(Arc::new(SameFeatures { features, time }))
    }

    fn mentions(&self) -> Vec<&str> {
        self.features.iter().map(String::as_str).collect()
    }

    fn note(&self, resolver: &Resolver) -> Result<Note, Error> {
        let by_id = |feature: &Feature| feature.text(resolver.model.inner());
        let features: Vec<String> = self.resolve(resolver)?.iter().map(by_id).collect();
        Ok(Box::new(move |terms| {
            format!(
                "It keeps {} within {} of the original's, up to time {}.",
                listed(&features),
                terms.tolerance,
                terms.horizon
            )
        }))
    }

    fn kept(&self) -> Option<String> {
        Some(self.features.join(", "))
    }
}

impl Features {
    fn resolve(&self, resolver: &Resolver) -> Result<Vec<Feature>, Error> {
        if self.features.is_empty() {
            return Err(resolver.blame("fitness", "features", FeatureError::None));
        }
        let features = self.features.iter();
        features.map(|text| feature(text, resolver)).collect()
    }
}

/// Reads `period(X)`.
fn feature(text: &str, resolver: &Resolver) -> Result<Feature, Error> {
    const KEY: &str = "fitness.features";
    let (name, rest) = text.split_once('(').unwrap_or((text, ""));
    let argument = rest.trim_end().strip_suffix(')');
    let Some((measure, argument)) = measure(name.trim()).zip(argument) else {
        return Err(resolver.blame(KEY, text, FeatureError::unknown(text, name)));
    };
    match resolver.names.curve(argument) {
        Ok(variable) => Ok(Feature { measure, variable }),
        Err(error) => Err(resolver.blame(KEY, text, error)),
    }
}

/// 1 − the largest relative change in any feature.
struct SameFeatures {
    features: FeatureSet,
    time: f64,
}

impl Objective for SameFeatures {
    fn goal(&self, tolerance: f64) -> Goal {
        Goal::Within(tolerance)
    }

    fn time(&self) -> Option<f64> {
        Some(self.time)
    }

    fn likeness(&self) -> Option<Likeness> {
        Some(Likeness::Extremes)
    }

    fn readout(&self) -> Readout {
        self.features.readout(self.time)
    }

    fn loss(&self, original: Observation, yardstick: Yardstick) -> Result<Box<dyn Loss>, Unfit> {
        let values = self.features.read(original)?;
        let own = self.features.read(yardstick.own.unwrap_or(original))?;
        let resolutions = self.features.resolutions(original);
        let with_scale = |index: usize| {
            let size = values[index].abs().max(own[index].abs());
            (values[index], size.max(resolutions[index]))
        };
        Ok(Box::new(Changes {
            wanted: (0..values.len()).map(with_scale).collect(),
            features: self.features.clone(),
        }))
    }
}

struct Changes {
    features: FeatureSet,
    /// Each feature's value in the original, and the scale of its error.
    wanted: Vec<(f64, f64)>,
}

impl Loss for Changes {
    fn score(&self, seen: Observation) -> Result<Score, Unfit> {
        let values = self.features.read(seen)?.into_iter().zip(&self.wanted);
        let changes: Vec<f64> = values
            .map(|(value, (wanted, scale))| (value - wanted) / scale)
            .collect();
        let residuals = changes.iter().map(|change| *change as f32).collect();
        Ok(Score::of_error(peak(&changes), residuals))
    }
}
