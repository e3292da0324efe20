//! The discrimination fitness: the mutual information between the steady output and the quality
//! of the ligand, over a range of doses.

use phibar_model::{Expr, Model, Symbol};
use phibar_sim::{Accuracy, Engine, Sweep};

use super::{
    Chart, Compiled, Fitness, Goal, Prober, Protocol, Reach, Rigour, Score, Setting, Unfit,
};
use crate::curve::extremes;

/// An output that varies less than this many fold with the dose counts as flat.
const FLAT: f64 = 1.05;
/// What flatness adds to the merit of a model that already discriminates perfectly.
const FLATNESS_BONUS: f64 = 0.1;
/// A candidate may relax this many times more slowly than the original, and no more: a steady
/// state that takes for ever to reach is none that a cell or a simulation would see.
const SLOWDOWN: f64 = 300.0;

/// Log-spaced values, both ends included.
#[derive(Clone, Copy, Debug)]
pub struct LogRange {
    pub from: f64,
    pub to: f64,
    pub count: usize,
}

impl LogRange {
    pub fn values(&self) -> Vec<f64> {
        let step = (self.to / self.from).log10() / (self.count.max(2) - 1) as f64;
        (0..self.count)
            .map(|index| self.from * 10f64.powf(step * index as f64))
            .collect()
    }
}

#[derive(Clone, Debug)]
pub struct Discrimination {
    pub output: Symbol,
    pub dose: Symbol,
    pub doses: LogRange,
    pub quality: Symbol,
    pub qualities: Vec<f64>,
    /// There is also one bin below the first edge and one above the last.
    pub edges: LogRange,
}

pub(super) struct Information {
    task: Discrimination,
    edges: Vec<f64>,
    /// Every dose at the first quality, then at the second, and so on.
    points: Vec<Vec<(usize, f64)>>,
    accuracy: Accuracy,
    slowest_rate: f64,
    /// What the original itself is not checked for.
    irregular: Vec<Symbol>,
    /// Whether the original's output is larger at the last quality than at the first.
    rises: bool,
}

impl Information {
    pub fn new(model: &Model, task: &Discrimination, protocol: &Protocol) -> Result<Self, Unfit> {
        let doses = task.doses.values();
        let points = task
            .qualities
            .iter()
            .flat_map(|quality| doses.iter().map(|dose| vec![(0, *dose), (1, *quality)]))
            .collect();
        let accuracy = Accuracy {
            stop: Some(protocol.abandon.clone()),
            ..Accuracy::probe()
        };
        let mut fitness = Self {
            task: task.clone(),
            edges: task.edges.values(),
            points,
            accuracy,
            slowest_rate: 0.0,
            irregular: drained(model),
            rises: true,
        };
        let (_, sweep) = fitness.sweep(model, &[], &[], Rigour::Search)?;
        fitness.slowest_rate = sweep.slowest_rate().min(1.0) / SLOWDOWN;
        fitness.rises = rises(&fitness.responses(sweep.outputs()));
        fitness.accuracy.stop = Some(protocol.stop.clone());
        Ok(fitness)
    }

    fn sweep(
        &self,
        model: &Model,
        inputs: &[Symbol],
        watched: &[Symbol],
        rigour: Rigour,
    ) -> Result<(Compiled, Sweep), Unfit> {
        let outputs: Vec<Expr> = [self.task.output]
            .iter()
            .chain(watched)
            .copied()
            .map(Expr::symbol)
            .collect();
        let compiled = Compiled::new(
            model,
            &[&[self.task.dose, self.task.quality], inputs].concat(),
            &outputs,
        )?;
        let (system, inputs) = (&compiled.system, compiled.system.defaults());
        let sweep = match rigour {
            Rigour::Search => system.sweep(inputs, &self.points, Engine::Lanes, &self.accuracy)?,
            Rigour::Verdict => {
                system.sweep(inputs, &self.points, Engine::Cvode, &Accuracy::tight())?
            }
        };
        Ok((compiled, sweep))
    }

    /// One dose response for each quality.
    fn responses(&self, outputs: &[Vec<f64>]) -> Vec<Vec<f64>> {
        outputs
            .chunks(self.task.doses.count)
            .map(|points| points.iter().map(|outputs| outputs[0]).collect())
            .collect()
    }

    fn ceiling(&self) -> f64 {
        (self.task.qualities.len() as f64).log2()
    }

    fn judge(&self, outputs: &[Vec<f64>]) -> Score {
        let responses = self.responses(outputs);
        let bits = mutual_information(&responses, &self.edges);
        let folds = responses
            .iter()
            .map(|response| extremes(response))
            .map(|(low, high)| high / low.max(f64::MIN_POSITIVE));
        // The curves can be apart while they still slope.
        let flatness = if bits < self.ceiling() - 1e-9 {
            0.0
        } else {
            1.0 / (1.0 + (folds.fold(FLAT, f64::max) / FLAT).ln())
        };
        // Information is blind to a model that answers most to the worst ligand.
        Score::of_phenotype(
            bits,
            if rises(&responses) == self.rises {
                bits + FLATNESS_BONUS * flatness
            } else {
                0.0
            },
        )
    }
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

/// The species that some reaction consumes at a rate that does not depend on them.
fn drained(model: &Model) -> Vec<Symbol> {
    let consumed = model.reactions.iter().flat_map(|reaction| {
        reaction
            .reactants
            .iter()
            .map(move |reactant| (reactant.species, reaction))
    });
    consumed
        .filter(|(species, reaction)| model[*species].reacts() && !reaction.rate.contains(*species))
        .map(|(species, _)| species)
        .collect()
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

impl Fitness for Information {
    fn goal(&self) -> Goal {
        Goal::Highest {
            floor: f64::NEG_INFINITY,
            ceiling: Some(self.ceiling()),
        }
    }

    fn score(&self, model: &Model, rigour: Rigour) -> Result<Score, Unfit> {
        let assigned = model
            .variables
            .iter()
            .filter(|(_, variable)| variable.assignment().is_some());
        let watched: Vec<Symbol> = assigned
            .map(|(symbol, _)| symbol)
            .chain(drained(model))
            .collect();
        let (_, sweep) = self.sweep(model, &[], &watched, rigour)?;
        let start = model.initial_values().unwrap_or_default();
        for (index, symbol) in watched.iter().enumerate() {
            let (variable, values) = (&model[*symbol], || {
                sweep.outputs().iter().map(|outputs| outputs[index + 1])
            });
            if !values().chain([start[*symbol]]).all(f64::is_finite) {
                return Err(Unfit::NotFinite(variable.id.to_string()));
            }
            // A drained species at zero is held there by two fluxes that merely happen to cancel.
            let least = if variable.assignment().is_some() {
                -1e-9 * values().fold(1.0, f64::max)
            } else {
                1e-9 * start[*symbol]
            };
            if variable.species().is_some()
                && !self.irregular.contains(symbol)
                && values().any(|value| value < least)
            {
                return Err(Unfit::Negative(variable.id.to_string()));
            }
        }
        if sweep.slowest_rate() < self.slowest_rate {
            Err(Unfit::Sluggish)
        } else {
            Ok(self.judge(sweep.outputs()))
        }
    }

    fn prober(
        &self,
        model: &Model,
        inputs: &[Symbol],
        _reach: Reach,
    ) -> Result<Box<dyn Prober + '_>, Unfit> {
        let (compiled, sweep) = self.sweep(model, inputs, &[], Rigour::Search)?;
        Ok(Box::new(Sweeping {
            fitness: self,
            compiled,
            sweep,
        }))
    }

    fn chart(&self, model: &Model) -> Result<Chart, Unfit> {
        let (_, sweep) = self.sweep(model, &[], &[], Rigour::Verdict)?;
        let [output, dose, quality] =
            [self.task.output, self.task.dose, self.task.quality].map(|symbol| &model[symbol].id);
        let names = self
            .task
            .qualities
            .iter()
            .map(|value| format!("{output} ({quality}={value})"));
        let curves = names.zip(self.responses(sweep.outputs())).collect();
        Ok(Chart {
            axis: dose.to_string(),
            points: self.task.doses.values(),
            logarithmic: true,
            curves,
        })
    }

    fn effort(&self) -> usize {
        self.points.len()
    }
}

struct Sweeping<'a> {
    fitness: &'a Information,
    compiled: Compiled,
    sweep: Sweep,
}

impl Prober for Sweeping<'_> {
    fn probe(&self, settings: &[Setting]) -> Vec<Option<Score>> {
        let sweeps = self.compiled.system.probe_steady(
            &self.compiled.jobs(settings),
            &self.sweep,
            &self.fitness.accuracy,
        );
        let finite = sweeps.into_iter().map(|sweep| {
            sweep
                .ok()
                .filter(|outputs| outputs.iter().all(|point| point[0].is_finite()))
        });
        finite
            .map(|outputs| Some(self.fitness.judge(&outputs?)))
            .collect()
    }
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
