//! A steady dose response: each dose starts from the state in which the one before left the model.

use phibar_sim::{Accuracy, Engine, TimeCourse};

use super::apparatus::Apparatus;
use super::design::Staircase;
use super::resting::{Rest, Unrest};
use crate::curve::{peak, range};

/// Where the first output changes by more than this share of its range, the step is halved.
pub(crate) const STEEP: f64 = 0.05;
/// Until it is this narrow, in the logarithm of the dose. A curve that is still steep then jumps.
pub(crate) const NARROW: f64 = 2e-3;
/// Of more steep steps, only the steepest are looked into.
const MOST_STEEP: usize = 8;

/// The first output at a dose between two of the staircase's.
#[derive(Clone, Copy, Debug)]
pub struct Landing {
    /// The index of the step before it.
    pub after: usize,
    pub dose: f64,
    pub value: f64,
}

pub(crate) struct Response {
    /// The outputs along the steps.
    pub course: TimeCourse,
    /// They locate the jumps.
    pub landings: Vec<Landing>,
}

/// A model at rest at one dose.
#[derive(Clone)]
struct Tread {
    dose: f64,
    outputs: Vec<f64>,
    /// Starts from here.
    job: Vec<f64>,
}

/// A steep step of one job, as far as it has been narrowed.
struct Bracket {
    job: usize,
    after: usize,
    from: Tread,
    /// The dose and the first output.
    to: (f64, f64),
    least_change: f64,
}

impl Bracket {
    fn change(&self) -> f64 {
        (self.to.1 - self.from.outputs[0]).abs()
    }

    fn is_open(&self) -> bool {
        self.change() > self.least_change && (self.to.0 / self.from.dose).ln().abs() > NARROW
    }

    fn middle(&self) -> f64 {
        (self.from.dose * self.to.0).sqrt()
    }
}

/// A job's treads so far, with the solver's steps; or the dose at which it did not settle.
type Progress = Result<(Vec<Tread>, usize), (f64, Unrest)>;

pub(crate) struct Climber<'a> {
    pub apparatus: &'a Apparatus,
    pub staircase: &'a Staircase,
    pub solver: (Engine, &'a Accuracy),
}

impl Climber<'_> {
    /// The jobs take each step together, which fills the lanes.
    pub fn respond(&self, jobs: &[Vec<f64>]) -> Vec<Result<Response, (f64, Unrest)>> {
        let mut climbs: Vec<Progress> = vec![Ok((Vec::new(), 0)); jobs.len()];
        for dose in self.staircase.steps() {
            let alive = climbs.iter().zip(jobs).filter_map(|(climb, job)| {
                let (treads, _) = climb.as_ref().ok()?;
                Some((
                    treads.last().map_or(job, |tread| &tread.job).as_slice(),
                    dose,
                ))
            });
            let reached = self.step(alive);
            for (climb, next) in climbs.iter_mut().filter(|climb| climb.is_ok()).zip(reached) {
                match (next, climb.as_mut()) {
                    (Ok((tread, steps)), Ok((treads, total))) => {
                        treads.push(tread);
                        *total += steps;
                    }
                    (next, _) => {
                        *climb = next
                            .map(|_| Default::default())
                            .map_err(|unrest| (dose, unrest))
                    }
                }
            }
        }
        let landings = self.landings(&climbs);
        let response = |(climb, landings): (Progress, _)| {
            let (treads, steps) = climb?;
            let curve = |output: usize| treads.iter().map(|tread| tread.outputs[output]).collect();
            let course = TimeCourse {
                curves: (0..treads[0].outputs.len()).map(curve).collect(),
                envelopes: Vec::new(),
                steps,
                peaks: Default::default(),
            };
            Ok(Response { course, landings })
        };
        climbs.into_iter().zip(landings).map(response).collect()
    }

    /// Lets each job come to rest at its new dose.
    fn step<'j>(
        &self,
        starts: impl Iterator<Item = (&'j [f64], f64)>,
    ) -> Vec<Result<(Tread, usize), Unrest>> {
        let dosed = |(job, dose): (&[f64], f64)| {
            let mut job = job.to_vec();
            self.apparatus.set(&mut job, self.staircase.dose, dose);
            (job, dose)
        };
        let (jobs, doses): (Vec<Vec<f64>>, Vec<f64>) = starts.map(dosed).unzip();
        let rests = self.apparatus.settle(&jobs, self.solver);
        let tread = |((rest, mut job), dose): ((Result<Rest, Unrest>, Vec<f64>), f64)| {
            let rest = rest?;
            self.apparatus.start_from(&mut job, &rest);
            Ok((
                Tread {
                    dose,
                    outputs: rest.outputs,
                    job,
                },
                rest.steps,
            ))
        };
        rests.into_iter().zip(jobs).zip(doses).map(tread).collect()
    }

    /// Halves each steep step, always from its near side, until it is gentle or narrow.
    fn landings(&self, climbs: &[Progress]) -> Vec<Vec<Landing>> {
        let mut landings = vec![Vec::new(); climbs.len()];
        let mut brackets: Vec<Bracket> = (climbs.iter().enumerate())
            .filter_map(|(job, climb)| Some(steep_steps(job, &climb.as_ref().ok()?.0)))
            .flatten()
            .collect();
        while !brackets.is_empty() {
            let middles = brackets
                .iter()
                .map(|each| (each.from.job.as_slice(), each.middle()));
            let mut reached = self.step(middles).into_iter();
            brackets.retain_mut(|bracket| {
                // Very near a threshold, a model may take too long to decide.
                let Some(Ok((tread, _))) = reached.next() else {
                    return false;
                };
                let (dose, value) = (tread.dose, tread.outputs[0]);
                landings[bracket.job].push(Landing {
                    after: bracket.after,
                    dose,
                    value,
                });
                if (value - bracket.from.outputs[0]).abs() > (bracket.to.1 - value).abs() {
                    bracket.to = (dose, value);
                } else {
                    bracket.from = tread;
                }
                bracket.is_open()
            });
        }
        landings
    }
}

fn steep_steps(job: usize, treads: &[Tread]) -> Vec<Bracket> {
    let curve: Vec<f64> = treads.iter().map(|tread| tread.outputs[0]).collect();
    let least_change = STEEP * range(&curve).max(0.01 * peak(&curve));
    let bracket = |(after, pair): (usize, &[Tread])| Bracket {
        job,
        after,
        from: pair[0].clone(),
        to: (pair[1].dose, pair[1].outputs[0]),
        least_change,
    };
    let mut brackets: Vec<Bracket> = treads
        .windows(2)
        .enumerate()
        .map(bracket)
        .filter(Bracket::is_open)
        .collect();
    brackets.sort_by(|a, b| b.change().total_cmp(&a.change()));
    brackets.truncate(MOST_STEEP);
    brackets
}
