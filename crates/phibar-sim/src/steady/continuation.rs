//! Fast steady states of jobs that differ a little from a sweep.
//!
//! The lanes hold points of one job. A few start from the sweep's states, and each that is solved
//! gives its neighbours a better start. What Newton's method cannot reach is integrated.

use std::collections::VecDeque;

use super::newton::{Newton, WIDTH};
use super::sweep::{Steady, Sweep, laid_over};
use crate::engine::Engine;
use crate::failure::{Failure, SteadyFailure};
use crate::op::Slot;
use crate::vector::Kernel;

/// A point to solve, from a solved neighbour or else from the sweep.
#[derive(Clone, Copy)]
struct Attempt {
    point: usize,
    from: Option<usize>,
}

struct Continuation<'a> {
    steady: &'a Steady<'a>,
    points: &'a [Vec<(usize, f64)>],
    /// `None` where events or the time decide the equations, so that only integration can tell.
    newton: Option<Newton<'a>>,
    /// The sweep's states and the job's, by point and then by state.
    known: Vec<f64>,
    found: Vec<f64>,
    outputs: Vec<Option<Vec<f64>>>,
    attempts: VecDeque<Attempt>,
}

impl Steady<'_> {
    pub fn probe(
        &self,
        jobs: &[Vec<f64>],
        sweep: &Sweep,
    ) -> Vec<Result<Vec<Vec<f64>>, SteadyFailure>> {
        let mut continuation = Continuation::new(self, sweep);
        jobs.iter()
            .map(|job| {
                self.check(job, &sweep.points)
                    .and_then(|()| continuation.solve(job))
            })
            .collect()
    }
}

impl<'a> Continuation<'a> {
    fn new(steady: &'a Steady<'a>, sweep: &'a Sweep) -> Self {
        let program = steady.program;
        // States are matched by symbol, so a sweep also serves the models that were derived from its own.
        let columns: Vec<_> = program
            .states
            .iter()
            .map(|state| sweep.symbols.binary_search(&state.symbol).ok())
            .collect();
        let value =
            |states: &[f64], column: &Option<usize>| column.map_or(0.0, |column| states[column]);
        let known: Vec<f64> = sweep
            .states
            .iter()
            .flat_map(|states| columns.iter().map(|c| value(states, c)))
            .collect();

        let largest = known
            .iter()
            .fold(0.0, |largest: f64, value| largest.max(value.abs()));
        let scale = |column| {
            sweep.states.iter().fold(1e-12 * largest, |scale, states| {
                scale.max(value(states, column).abs())
            })
        };
        let floors = columns.iter().map(|column| 1e-12 * scale(column)).collect();
        // Convergence is quadratic, so the error after a step is about its square.
        let relative = 0.5 * steady.accuracy.relative.sqrt();
        let instructions = steady
            .kernel
            .unwrap_or_else(|| Kernel::fastest(WIDTH))
            .instructions;
        Self {
            steady,
            points: &sweep.points,
            newton: (program.is_autonomous() && program.held.is_empty())
                .then(|| Newton::new(program, instructions, relative, floors)),
            found: known.clone(),
            known,
            outputs: Vec::new(),
            attempts: VecDeque::new(),
        }
    }

    fn solve(&mut self, job: &[f64]) -> Result<Vec<Vec<f64>>, SteadyFailure> {
        if self.steady.accuracy.is_stopped() {
            return Err(SteadyFailure {
                point: 0,
                stage: Failure::Stopped.into(),
            });
        }
        let count = self.points.len();
        self.outputs = vec![None; count];
        self.attempts.clear();
        let seeds = count.min(WIDTH);
        self.attempts.extend((0..seeds).map(|seed| Attempt {
            point: (2 * seed + 1) * count / (2 * seeds),
            from: None,
        }));
        self.spread(job);
        // One integration often shows that the job is hopeless, or lets Newton's method do the rest.
        let batch_sizes = [1, 1, WIDTH]
            .into_iter()
            .chain(std::iter::repeat(4 * WIDTH));
        for most in batch_sizes {
            let open: Vec<usize> = (0..count)
                .filter(|&point| self.is_open(point))
                .take(most)
                .collect();
            if open.is_empty() {
                break;
            }
            self.integrate(job, &open)?;
            self.spread(job);
        }
        Ok(self.outputs.drain(..).flatten().collect())
    }

    /// Works through the attempts, and through those that their successes add.
    fn spread(&mut self, job: &[f64]) {
        let Some(mut newton) = self.newton.take() else {
            return;
        };
        newton.set_inputs(job);
        let (mut batch, mut postponed) = (Vec::with_capacity(WIDTH), Vec::new());
        loop {
            batch.clear();
            while batch.len() < WIDTH
                && let Some(attempt) = self.attempts.pop_front()
            {
                let is_in_batch = batch
                    .iter()
                    .any(|other: &Attempt| other.point == attempt.point);
                if is_in_batch {
                    postponed.push(attempt);
                } else if self.is_open(attempt.point) {
                    batch.push(attempt);
                }
            }
            self.attempts.extend(postponed.drain(..));
            if batch.is_empty() {
                break;
            }
            let awaited = batch.len();
            self.look_ahead(&mut batch);
            self.try_batch(&mut newton, job, &batch, awaited);
        }
        self.newton = Some(newton);
    }

    /// Fills the spare lanes with the points that lie further on in the direction of each attempt.
    fn look_ahead(&self, batch: &mut Vec<Attempt>) {
        let mut next = 0;
        while batch.len() < WIDTH
            && let Some(&Attempt { point, from }) = batch.get(next)
        {
            let further = from.and_then(|from| {
                if from < point {
                    Some(point + 1)
                } else {
                    point.checked_sub(1)
                }
            });
            let further = further.filter(|&further| {
                self.is_open(further) && batch.iter().all(|other| other.point != further)
            });
            batch.extend(further.map(|point| Attempt { point, from }));
            next += 1;
        }
    }

    fn is_open(&self, point: usize) -> bool {
        self.outputs.get(point).is_some_and(Option::is_none)
    }

    /// From a solved neighbour, a state moves by the same factor as it did in the sweep.
    fn guess(&self, point: usize, from: Option<usize>, state: usize) -> f64 {
        let index = |point: usize| point * self.steady.program.states.len() + state;
        let known = self.known[index(point)];
        let Some(neighbour) = from else {
            return known;
        };
        let start = self.found[index(neighbour)];
        let factor = known / self.known[index(neighbour)];
        if factor > 0.0 && factor < 1e6 {
            start * factor
        } else {
            start
        }
    }

    fn try_batch(&mut self, newton: &mut Newton, job: &[f64], batch: &[Attempt], awaited: usize) {
        let (program, states) = (self.steady.program, self.steady.program.states.len());
        for (lane, &Attempt { point, from }) in batch.iter().enumerate() {
            for &(input, value) in &self.points[point] {
                newton.set(lane, program.inputs[input], value);
            }
            for state in 0..states {
                newton.set(lane, Slot::state(state), self.guess(point, from, state));
            }
        }
        let solved = newton.solve(batch.len(), awaited);
        for (lane, &Attempt { point, .. }) in batch.iter().enumerate() {
            let outputs: Vec<f64> = program
                .outputs
                .iter()
                .map(|&output| newton.get(lane, output))
                .collect();
            if solved[lane] && outputs.iter().all(|output| output.is_finite()) {
                self.keep(point, outputs, |state| newton.get(lane, Slot::state(state)));
            }
            for &(input, _) in &self.points[point] {
                newton.set(lane, program.inputs[input], job[input]);
            }
        }
    }

    fn integrate(&mut self, job: &[f64], points: &[usize]) -> Result<(), SteadyFailure> {
        let jobs: Vec<Vec<f64>> = points
            .iter()
            .map(|&point| laid_over(job, &self.points[point]))
            .collect();
        let rests = self.steady.settle(&jobs, Engine::Lanes);
        for (rest, &point) in rests.into_iter().zip(points) {
            let rest = rest.and_then(|rest| rest.slowest_rate().map(|_| rest));
            let rest = rest.map_err(|stage| SteadyFailure { point, stage })?;
            self.keep(point, rest.outputs(), |state| rest.states()[state]);
        }
        Ok(())
    }

    fn keep(&mut self, point: usize, outputs: Vec<f64>, value: impl Fn(usize) -> f64) {
        let states = self.steady.program.states.len();
        self.found[point * states..][..states]
            .iter_mut()
            .enumerate()
            .for_each(|(state, found)| *found = value(state));
        self.outputs[point] = Some(outputs);
        for neighbour in point.checked_sub(1).into_iter().chain([point + 1]) {
            if self.is_open(neighbour) {
                self.attempts.push_back(Attempt {
                    point: neighbour,
                    from: Some(point),
                });
            }
        }
    }
}
