//! The paper's absolute discrimination: the steady output tells the ligand's quality at any dose.

use std::sync::Arc;

use phibar_model::{Model, Symbol};
use phibar_reduce::curve::{extremes, log_spaced};
use phibar_reduce::experiment::Readout;
use phibar_reduce::fitness::{Chart, Goal, Loss, Objective, Observation, Score, Unfit, Yardstick};
use phibar_report::rounded;
use serde::{Deserialize, Serialize};

use super::doses::{Doses, read_range};
use super::kind::{Kind, Mention, Schema, Subject, range_fact};
use crate::error::{Error, SettingError};
use crate::resolver::Resolver;
use crate::task_file::{Entry, Keys, TaskError};

const OUTPUT: &str = "fitness.output";
const DOSE: &str = "fitness.dose.id";
const QUALITY: &str = "fitness.quality.id";

/// An output that varies less than this many fold with the dose counts as flat.
const FLAT: f64 = 1.05;
/// What flatness adds to the merit of a model that already discriminates perfectly.
const FLATNESS_BONUS: f64 = 0.1;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Discrimination {
    output: String,
    dose: Doses,
    quality: Qualities,
    bins: Bins,
}

#[derive(Debug, Serialize, Deserialize)]
struct Qualities {
    id: String,
    values: Vec<f64>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Bins {
    from: f64,
    to: f64,
    count: usize,
}

impl Schema for Discrimination {
    const NAME: &str = "discrimination";
    const KEYS: &[&str] = &["output", "dose", "quality", "bins"];

    fn read(keys: &Keys) -> Result<Self, TaskError> {
        Ok(Self {
            output: keys.need("output")?.text()?,
            dose: Doses::read(keys.need("dose")?)?,
            quality: read_qualities(keys.need("quality")?)?,
            bins: read_bins(keys.need("bins")?)?,
        })
    }
}

fn read_qualities(table: Entry) -> Result<Qualities, TaskError> {
    let keys = table.keys(&["id", "values"])?;
    let id = keys.need("id")?.text()?;
    let list = keys.need("values")?;
    let values = list.list(Entry::number)?;
    if values.len() < 2 {
        return Err(list.expected("a list of two values or more"));
    }
    Ok(Qualities { id, values })
}

fn read_bins(table: Entry) -> Result<Bins, TaskError> {
    let keys = table.keys(&["from", "to", "count"])?;
    let (from, to) = read_range(&keys)?;
    let count = keys.need("count")?.count()?;
    Ok(Bins { from, to, count })
}

impl Kind for Discrimination {
    fn objective(&self, resolver: &Resolver) -> Result<Arc<dyn Objective>, Error> {
        let dose = resolver.input(DOSE, &self.dose.id)?;
        let quality = resolver.input(QUALITY, &self.quality.id)?;
        if dose == quality {
            let name = &self.quality.id;
            return Err(resolver.blame(QUALITY, name, SettingError::VariedTwice(name.clone())));
        }
        Ok(Arc::new(DoseResponses {
            output: resolver.variable(OUTPUT, &self.output)?,
            dose,
            doses: self.dose.values(),
            quality,
            qualities: self.quality.values.clone(),
            edges: log_spaced(self.bins.from, self.bins.to, self.bins.count + 1),
        }))
    }

    fn subject(&self) -> Option<Subject<'_>> {
        let Self { dose, quality, .. } = self;
        Some(Subject {
            output: Mention::new(OUTPUT, &self.output),
            dose: (Mention::new(DOSE, &dose.id), [dose.from, dose.to]),
            quality: Some((Mention::new(QUALITY, &quality.id), &quality.values)),
        })
    }

    fn facts(&self) -> Vec<(String, String)> {
        let Self { dose, quality, .. } = self;
        let values: Vec<String> = quality
            .values
            .iter()
            .map(|value| rounded(*value, 6))
            .collect();
        vec![
            range_fact(&dose.id, dose.from, dose.to),
            (quality.id.clone(), values.join(", ")),
        ]
    }
}

/// The steady output at every dose, for each quality.
#[derive(Clone)]
struct DoseResponses {
    output: Symbol,
    dose: Symbol,
    doses: Vec<f64>,
    quality: Symbol,
    qualities: Vec<f64>,
    /// There is also one bin below the first edge and one above the last.
    edges: Vec<f64>,
}

impl DoseResponses {
    /// One dose response for each quality.
    fn of(&self, seen: Observation) -> Vec<Vec<f64>> {
        let response = |points: &[Vec<f64>]| points.iter().map(|outputs| outputs[0]).collect();
        seen.steady.chunks(self.doses.len()).map(response).collect()
    }

    fn most_bits(&self) -> f64 {
        (self.qualities.len() as f64).log2()
    }
}

impl Objective for DoseResponses {
    fn goal(&self, _tolerance: f64) -> Goal {
        Goal::Highest {
            ceiling: Some(self.most_bits()),
        }
    }

    fn time(&self) -> Option<f64> {
        None
    }

    fn readout(&self) -> Readout {
        let mut steady_at = Vec::new();
        for &quality in &self.qualities {
            let point = |dose: &f64| vec![(self.dose, *dose), (self.quality, quality)];
            steady_at.extend(self.doses.iter().map(point));
        }
        Readout {
            observed: vec![self.output],
            times: Vec::new(),
            steady_at,
            staircase: None,
        }
    }

    fn loss(&self, original: Observation, _: Yardstick) -> Result<Box<dyn Loss>, Unfit> {
        Ok(Box::new(Information {
            responses: self.clone(),
            rises: rises(&self.of(original)),
        }))
    }

    fn chart(&self, model: &Model, seen: Observation) -> Chart {
        let [output, dose, quality] =
            [self.output, self.dose, self.quality].map(|symbol| &model[symbol].id);
        let name = |value: &f64| format!("{output} ({quality}={value})");
        Chart {
            axis: dose.to_string(),
            points: self.doses.clone(),
            logarithmic: true,
            landmarks: None,
            curves: self.qualities.iter().map(name).zip(self.of(seen)).collect(),
        }
    }
}

/// The mutual information between the steady output and the quality.
struct Information {
    responses: DoseResponses,
    /// Whether the original's output is larger at the last quality than at the first.
    rises: bool,
}

impl Loss for Information {
    fn score(&self, seen: Observation) -> Result<Score, Unfit> {
        let responses = self.responses.of(seen);
        let bits = mutual_information(&responses, &self.responses.edges);
        let merit = if rises(&responses) != self.rises {
            // Information is blind to a model that answers most to the worst ligand.
            0.0
        } else if bits < self.responses.most_bits() - 1e-9 {
            bits
        } else {
            // The curves can be apart while they still slope.
            bits + FLATNESS_BONUS * flatness(&responses)
        };
        Ok(Score::of_phenotype(bits, merit))
    }
}

/// 1 for responses that are flat, and ever less for steeper ones.
fn flatness(responses: &[Vec<f64>]) -> f64 {
    let ranges = responses.iter().map(|response| extremes(response));
    let folds = ranges.map(|(low, high)| high / low.max(f64::MIN_POSITIVE));
    1.0 / (1.0 + (folds.fold(FLAT, f64::max) / FLAT).ln())
}

/// Whether the last response lies above the first at most doses.
fn rises(responses: &[Vec<f64>]) -> bool {
    let pairs = responses
        .first()
        .into_iter()
        .flatten()
        .zip(responses.last().into_iter().flatten());
    pairs
        .map(|(first, last)| i32::from(last > first) - i32::from(last < first))
        .sum::<i32>()
        >= 0
}

/// H(output) − H(output | quality), in bits, with every quality equally likely.
fn mutual_information(responses: &[Vec<f64>], edges: &[f64]) -> f64 {
    let entropy = |counts: &[f64]| {
        let total: f64 = counts.iter().sum();
        counts
            .iter()
            .filter(|count| **count > 0.0)
            .map(|count| count / total * (total / count).log2())
            .sum::<f64>()
    };
    let (mut overall, mut conditional) = (vec![0.0; edges.len() + 1], 0.0);
    for response in responses {
        let mut counts = vec![0.0; edges.len() + 1];
        for bin in response
            .iter()
            .map(|value| edges.partition_point(|edge| edge < value))
        {
            counts[bin] += 1.0;
            overall[bin] += 1.0;
        }
        conditional += entropy(&counts) / responses.len() as f64;
    }
    // Rounded, so that equal histograms in different bins have exactly one score.
    ((entropy(&overall) - conditional) * 1e12).round().max(0.0) / 1e12
}

#[cfg(test)]
mod tests {
    use super::mutual_information;

    #[test]
    fn information_is_zero_for_equal_responses_and_one_bit_for_separate_ones() {
        let bits =
            |a: [f64; 2], b: [f64; 2]| mutual_information(&[a.to_vec(), b.to_vec()], &[1.0, 2.0]);
        assert_eq!(bits([0.5, 1.5], [0.5, 1.5]), 0.0);
        assert_eq!(bits([0.5, 1.5], [2.5, 3.5]), 1.0);
        assert_eq!(bits([0.5, 1.5], [1.5, 2.5]), 0.5);
    }
}
