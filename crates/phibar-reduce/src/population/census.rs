//! The verdict on a population: both models for fresh draws, or for every row of a table.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::Ordering;

use phibar_model::{Model, Symbol};
use phibar_sim::{Accuracy, Engine};
use rayon::prelude::*;

use super::bands::{Bands, Sketch, Sketcher};
use super::marks::{Mark, marks};
use super::members::{Members, Population, listed};
use crate::experiment::{Individual, Lineage, Subject};
use crate::fitness::{Compiled, Detail, Fitness, Outcome, Unfit};
use crate::network::Network;
use crate::trial::{Sitting, exact};

/// They give a share of 90% to a point and a half.
const FRESH_DRAWS: usize = 400;
/// Keeps them apart from those of any search.
const STREAM: u64 = 0xc2b2_ae3d_27d4_eb4f;
/// The runs that one thread makes at a time, whose curves it holds together.
const RUNS_TOGETHER: usize = 48;
/// The curves of no more individuals go into the bands.
const MOST_SKETCHED: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// Its error, in its worst experiment. It is infinite where the reduced model has no score.
    Error(f64),
    /// The original has no score for it.
    Lost,
    /// There was no time.
    Untested,
}

#[derive(Clone, Debug)]
pub struct Person {
    pub verdict: Verdict,
    /// Its values in the reduced model, where they differ from that model's own. NaN where a definition gives none.
    pub values: Vec<(Symbol, f64)>,
}

pub struct Census {
    /// In the order of the table.
    pub people: Vec<Person>,
    pub tolerance: f64,
    pub bands: Bands,
    /// The original's values that best tell those who fail from the others.
    pub marks: Vec<Mark>,
}

impl Census {
    pub fn count(&self, test: impl Fn(Verdict) -> bool) -> usize {
        self.people
            .iter()
            .filter(|person| test(person.verdict))
            .count()
    }

    pub fn tested(&self) -> usize {
        self.count(|verdict| matches!(verdict, Verdict::Error(_)))
    }

    pub fn holding(&self) -> usize {
        self.count(|verdict| matches!(verdict, Verdict::Error(error) if error <= self.tolerance))
    }

    /// Among those who were tested, if any was.
    pub fn share(&self) -> Option<f64> {
        (self.tested() > 0).then(|| self.holding() as f64 / self.tested() as f64)
    }
}

/// All that is kept of one individual.
struct Entry {
    person: Person,
    /// Those of the population's columns.
    original_values: Vec<f64>,
    sketches: Option<[Sketch; 2]>,
}

struct Enumerator<'a> {
    fitness: &'a Fitness,
    /// The original, and the reduced model.
    networks: [&'a Network; 2],
    lineage: Lineage,
    columns: Vec<Symbol>,
    engine: Engine,
    accuracy: Accuracy,
    sketcher: Sketcher,
    /// Every so many individuals go into the bands.
    stride: usize,
}

impl Population {
    /// How many individuals a census has.
    pub fn size(&self) -> usize {
        match &self.members {
            Members::Drawn(_) => FRESH_DRAWS,
            Members::Listed { rows, .. } => rows.len(),
        }
    }

    /// Compares at all times of the readout, and at ten times the accuracy of the search.
    pub fn census(
        &self,
        fitness: &Fitness,
        reduced: &Network,
        tolerance: f64,
        Sitting { seed, stop }: Sitting,
    ) -> Result<Census, Unfit> {
        let original = reduced.with_original();
        let (engine, accuracy) = fitness.solver_for_draws(exact(fitness, stop));
        let reference = reduced.reference();
        let enumerator = Enumerator {
            fitness,
            networks: [&reference, reduced],
            lineage: Lineage::of(reduced),
            columns: self.members.columns(),
            engine,
            accuracy,
            sketcher: Sketcher::new(&fitness.original_chart(&original.model)),
            stride: self.size().div_ceil(MOST_SKETCHED),
        };
        let individuals = |places: Range<usize>| match &self.members {
            Members::Drawn(_) => self.sample(
                &original,
                places.len(),
                (seed ^ STREAM).wrapping_add((places.start as u64) << 40),
            ),
            Members::Listed { columns, rows } => rows[places]
                .iter()
                .map(|row| listed(&original, columns, row))
                .collect(),
        };
        let together = (RUNS_TOGETHER / fitness.study().experiments.len()).max(2);
        let firsts: Vec<usize> = (0..self.size()).step_by(together).collect();
        let group = |&first: &usize| {
            let individuals = individuals(first..self.size().min(first + together));
            let mut entries = enumerator.entries(first, &individuals)?;
            // A run that was cut off would pass for a failure.
            if stop.load(Ordering::Relaxed) {
                for entry in &mut entries {
                    (entry.person.verdict, entry.sketches) = (Verdict::Untested, None);
                }
            }
            Ok(entries)
        };
        let groups: Vec<Vec<Entry>> = firsts.par_iter().map(group).collect::<Result<_, Unfit>>()?;
        Ok(enumerator.conclude(groups.into_iter().flatten().collect(), tolerance))
    }
}

impl Enumerator<'_> {
    /// `first` is the place of the first of them in the census.
    fn entries(&self, first: usize, individuals: &[Individual]) -> Result<Vec<Entry>, Unfit> {
        let compile = |network| {
            self.fitness
                .study()
                .compile(network, individuals, &[], Vec::new())
        };
        let compiled = [compile(self.networks[0])?, compile(self.networks[1])?];
        let [originals, reduced] =
            [0, 1].map(|model| self.run(&compiled[model], individuals.len()));
        let mut rests = match self.fitness.study().experiments[0].rests {
            true => compiled[1]
                .apparatus
                .resting_states((self.engine, &self.accuracy)),
            false => Vec::new(),
        }
        .into_iter();
        let own = self.networks[1].values();
        let mut entries = Vec::new();
        for ((individual, original), reduced) in individuals.iter().zip(originals).zip(reduced) {
            let shifts = self.lineage.shifts(individual).into_iter();
            let shifted = shifts.map(|(symbol, shift)| (symbol, shift.applied_to(own[symbol])));
            let undefined = self
                .lineage
                .undefined(individual)
                .map(|symbol| (symbol, f64::NAN));
            let values: BTreeMap<Symbol, f64> = shifted
                .chain(rests.next().unwrap_or_default())
                .chain(undefined)
                .collect();
            let verdict = original.as_ref().map_or(Verdict::Lost, |original| {
                self.verdict(original, reduced.as_deref())
            });
            let is_sketched = (first + entries.len()).is_multiple_of(self.stride);
            let sketches =
                original
                    .zip(reduced)
                    .filter(|_| is_sketched)
                    .map(|(original, reduced)| {
                        [original, reduced].map(|outcomes| {
                            self.sketcher
                                .sketch(&self.fitness.joint_chart(self.original(), &outcomes))
                        })
                    });
            entries.push(Entry {
                person: Person {
                    verdict,
                    values: values.into_iter().collect(),
                },
                original_values: self
                    .columns
                    .iter()
                    .map(|symbol| individual.value(*symbol))
                    .collect(),
                sketches,
            });
        }
        Ok(entries)
    }

    fn original(&self) -> &Model {
        &self.networks[0].model
    }

    /// For each individual, its outcome in every experiment, if all are finite.
    fn run(&self, compiled: &Compiled, individuals: usize) -> Vec<Option<Vec<Outcome>>> {
        let study = self.fitness.study();
        let (experiments, solver) = (study.experiments.len(), (self.engine, &self.accuracy));
        let jobs = compiled
            .apparatus
            .plain_jobs(Subject::all(individuals, experiments), solver);
        let is_finite = |outcome: &Outcome| {
            outcome
                .finite_observation(&study.readout, self.original())
                .is_ok()
        };
        let outcomes = compiled
            .run(&jobs, &study.readout, solver, Detail::Observed)
            .into_iter();
        let mut outcomes = outcomes.map(|outcome| outcome.ok().filter(is_finite));
        let mut next = |_| {
            Vec::from_iter(outcomes.by_ref().take(experiments))
                .into_iter()
                .collect()
        };
        (0..individuals).map(&mut next).collect()
    }

    fn verdict(&self, original: &[Outcome], reduced: Option<&[Outcome]>) -> Verdict {
        let readout = &self.fitness.study().readout;
        let mut worst: f64 = 0.0;
        for (experiment, outcome) in original.iter().enumerate() {
            let Ok(loss) = self
                .fitness
                .loss_for(outcome.observation(readout), experiment)
            else {
                return Verdict::Lost;
            };
            let score =
                reduced.and_then(|own| loss.score(own[experiment].observation(readout)).ok());
            worst = worst.max(score.map_or(f64::INFINITY, |score| score.error()));
        }
        Verdict::Error(worst)
    }

    fn conclude(self, entries: Vec<Entry>, tolerance: f64) -> Census {
        let tested = entries
            .iter()
            .filter_map(|entry| match entry.person.verdict {
                Verdict::Error(error) => Some((entry.original_values.as_slice(), error)),
                _ => None,
            });
        let sketches: Vec<&[Sketch; 2]> = entries
            .iter()
            .filter_map(|entry| entry.sketches.as_ref())
            .collect();
        Census {
            marks: marks(&self.columns, &Vec::from_iter(tested), tolerance),
            bands: self.sketcher.bands(&sketches),
            people: entries.into_iter().map(|entry| entry.person).collect(),
            tolerance,
        }
    }
}
