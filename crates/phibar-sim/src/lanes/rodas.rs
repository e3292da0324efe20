//! One step of a Rosenbrock method in every lane, each with its own time and step size.
//!
//! Such a method needs no iteration, so all lanes do the same work.

use super::interpolant::{BENDS, Interpolant};
use super::tableau::{A, C, D, DENSE, G, GAMMA, STAGES};
use crate::op::Slot;
use crate::program::Program;
use crate::run::Run;
use crate::sparse::Factors;
use crate::tolerances::Tolerances;
use crate::vector::{Buffer, Instructions, Lanes};

pub(super) struct Rodas<'a, const W: usize> {
    program: &'a Program,
    instructions: Instructions,
    registers: Buffer<W>,
    factors: Factors<'a, W>,
    /// By stage, then by state.
    stages: Buffer<W>,
    time_slopes: Buffer<W>,
    /// The states before and after the last step that was tried. They are equal if it was rejected.
    before: Buffer<W>,
    after: Buffer<W>,
    /// By state, then by bend.
    bends: Buffer<W>,
    /// The states that need their bends.
    interpolated: Vec<usize>,
    floors: Buffer<W>,
    peaks: Buffer<W>,
    /// One for each of the program's roots: the lowest value of its state.
    lowest: Buffer<W>,
    relative: f64,
    fraction: f64,
}

impl<'a, const W: usize> Rodas<'a, W> {
    /// `sampled` lists the states that the outputs read.
    pub fn new(program: &'a Program, sampled: &[usize], instructions: Instructions) -> Self {
        let states = program.states.len();
        Self {
            program,
            instructions,
            registers: Buffer::zeros(program.registers.len()),
            factors: Factors::new(&program.jacobian),
            stages: Buffer::zeros(STAGES * states),
            time_slopes: Buffer::zeros(program.time_slopes.len()),
            before: Buffer::zeros(states),
            after: Buffer::zeros(states),
            bends: Buffer::zeros(BENDS * states),
            interpolated: if program.watches.is_empty() {
                sampled.to_vec()
            } else {
                (0..states).collect()
            },
            floors: Buffer::zeros(states),
            peaks: Buffer::zeros(states),
            lowest: Buffer::zeros(program.roots.len()),
            relative: 0.0,
            fraction: 0.0,
        }
    }

    /// Puts a run that has just settled into a lane.
    pub fn load(&mut self, lane: usize, run: &Run, tolerances: &Tolerances) {
        (self.relative, self.fraction) = (tolerances.relative, tolerances.fraction);
        for &slot in &self.program.rate_constants {
            self.registers[slot].0[lane] = run.registers[slot];
        }
        write_lane(run.states(), &mut self.after, lane);
        write_lane(&run.peaks, &mut self.peaks, lane);
        write_lane(&tolerances.floors, &mut self.floors, lane);
        for lowest in self.lowest.iter_mut() {
            lowest.0[lane] = 0.0;
        }
    }

    /// Copies a lane's states and peaks back into its run.
    pub fn store(&self, lane: usize, run: &mut Run) {
        read_lane(&self.after, lane, run.states_mut());
        read_lane(&self.peaks, lane, &mut run.peaks);
    }

    pub fn set_lowest(&mut self, lane: usize, lowest: &[f64]) {
        write_lane(lowest, &mut self.lowest, lane);
    }

    pub fn lowest(&self, lane: usize, root: usize) -> f64 {
        self.lowest[root].0[lane]
    }

    #[inline(always)]
    pub fn interpolant(&self, lane: usize, state: usize) -> Interpolant {
        let bends = std::array::from_fn(|bend| self.bends[BENDS * state + bend].0[lane]);
        Interpolant {
            start: self.before[state].0[lane],
            end: self.after[state].0[lane],
            bends,
        }
    }

    /// The state with the largest error in the last step, relative to its tolerance.
    pub fn limiting_state(&self, lane: usize, tolerances: &Tolerances) -> Option<usize> {
        let errors = &self.stages[(STAGES - 1) * self.after.len()..];
        let excess = |&i: &usize| {
            errors[i].0[lane].abs()
                / tolerances.allowed(i, self.after[i].0[lane], self.peaks[i].0[lane])
        };
        (0..errors.len()).max_by(|a, b| excess(a).total_cmp(&excess(b)))
    }

    /// Tries a step, and returns the fifth root of its error: the factor by which it was too long.
    /// The lanes in which that is at most 1 have advanced.
    pub fn step(&mut self, time: Lanes<W>, size: Lanes<W>) -> Lanes<W> {
        std::mem::swap(&mut self.before, &mut self.after);
        self.instructions.run(
            #[inline(always)]
            || {
                let reciprocal = Lanes::splat(1.0) / size;
                self.linearise(time, reciprocal);
                self.stage::<0>(time, size, reciprocal);
                self.stage::<1>(time, size, reciprocal);
                self.stage::<2>(time, size, reciprocal);
                self.stage::<3>(time, size, reciprocal);
                self.stage::<4>(time, size, reciprocal);
                self.stage::<5>(time, size, reciprocal);
                self.stage::<6>(time, size, reciprocal);
                self.stage::<7>(time, size, reciprocal);
                // The power 3/16 takes only square roots, and is close enough to 1/5.
                let root = self
                    .error()
                    .map(|square| square.sqrt().sqrt().sqrt().sqrt());
                let excess = root * root.map(f64::sqrt);
                self.advance(excess.map(|excess| f64::from(excess <= 1.0)));
                excess
            },
        )
    }

    #[inline(always)]
    fn linearise(&mut self, time: Lanes<W>, reciprocal: Lanes<W>) {
        let (program, registers) = (self.program, &mut *self.registers);
        registers[Slot::TIME] = time;
        registers[program.state_range()].copy_from_slice(&self.before);
        self.instructions.evaluate(&program.tapes.rates, registers);
        self.instructions
            .evaluate(&program.tapes.jacobian, registers);
        for (slope, &(_, slot)) in self.time_slopes.iter_mut().zip(&program.time_slopes) {
            *slope = registers[slot].finite_or_zero();
        }
        self.factors
            .factor(reciprocal * Lanes::splat(1.0 / GAMMA), |slot| {
                registers[slot]
            });
    }

    /// Solves for stage `S`. The first reuses the rates that `linearise` has computed.
    #[inline(always)]
    fn stage<const S: usize>(&mut self, time: Lanes<W>, size: Lanes<W>, reciprocal: Lanes<W>) {
        let (program, registers, states) = (self.program, &mut *self.registers, self.before.len());
        let (earlier, later) = self.stages.split_at_mut(S * states);
        let (earlier, stage) = (split::<W, S>(earlier, states), &mut later[..states]);
        if S > 0 {
            registers[Slot::TIME] = time + Lanes::splat(C[S]) * size;
            for (i, register) in registers[program.state_range()].iter_mut().enumerate() {
                *register = match A.get(S) {
                    Some(weights) => self.before[i] + combine(weights, &earlier, i),
                    None => *register + earlier[S - 1][i],
                };
            }
            self.instructions.evaluate(&program.tapes.rates, registers);
        }
        for (i, (right_side, state)) in stage.iter_mut().zip(&program.states).enumerate() {
            let rate = registers[state.rate];
            *right_side = if S > 0 {
                rate + reciprocal * combine(G[S], &earlier, i)
            } else {
                rate
            };
        }
        for (slope, &(state, _)) in self.time_slopes.iter().zip(&program.time_slopes) {
            stage[state] = stage[state] + Lanes::splat(D[S]) * size * *slope;
        }
        self.factors.solve(stage);
    }

    /// Computes the new states, and the mean square of their errors relative to the tolerances.
    #[inline(always)]
    fn error(&mut self) -> Lanes<W> {
        let states = self.before.len();
        let embedded = &self.registers[self.program.state_range()];
        let errors = &self.stages[(STAGES - 1) * states..];
        let mut sum = Lanes::ZERO;
        for (i, after) in self.after.iter_mut().enumerate() {
            *after = embedded[i] + errors[i];
            let absolute = self.floors[i].max(Lanes::splat(self.fraction) * self.peaks[i]);
            let before = self.before[i];
            let size = before.abs().max(after.abs());
            let excess = errors[i] / (Lanes::splat(self.relative) * size + absolute);
            // A Rosenbrock method can be exact for x' = x², and then leaps over the pole with no error.
            let flipped = (before * *after).min(Lanes::ZERO);
            let peak = self.peaks[i].max(Lanes::splat(1e3) * absolute);
            let at_peak = before.abs().zip(peak, |x, peak| f64::from(x >= peak));
            let penalty = (flipped * at_peak).select(Lanes::splat(1e6), Lanes::ZERO);
            sum = sum + excess * excess + penalty;
        }
        sum * Lanes::splat(1.0 / states.max(1) as f64)
    }

    #[inline(always)]
    fn advance(&mut self, accepted: Lanes<W>) {
        let states = self.after.iter_mut().zip(self.before.iter());
        for ((after, before), peak) in states.zip(self.peaks.iter_mut()) {
            *after = accepted.select(*after, *before);
            *peak = peak.max(after.abs());
        }
        for (lowest, root) in self.lowest.iter_mut().zip(&self.program.roots) {
            *lowest = lowest.min(self.after[root.state]);
        }
        let stages = split::<W, STAGES>(&self.stages, self.before.len());
        for &state in &self.interpolated {
            for (bend, weights) in DENSE.iter().enumerate() {
                self.bends[BENDS * state + bend] = combine(weights, &stages, state);
            }
        }
    }
}

fn write_lane<const W: usize>(values: &[f64], vectors: &mut [Lanes<W>], lane: usize) {
    for (vector, value) in vectors.iter_mut().zip(values) {
        vector.0[lane] = *value;
    }
}

fn read_lane<const W: usize>(vectors: &[Lanes<W>], lane: usize, values: &mut [f64]) {
    for (value, vector) in values.iter_mut().zip(vectors) {
        *value = vector.0[lane];
    }
}

/// The first `S` stages.
#[inline(always)]
fn split<const W: usize, const S: usize>(stages: &[Lanes<W>], states: usize) -> [&[Lanes<W>]; S] {
    std::array::from_fn(|stage| &stages[stage * states..][..states])
}

#[inline(always)]
fn combine<const W: usize, const S: usize>(
    weights: &[f64],
    stages: &[&[Lanes<W>]; S],
    state: usize,
) -> Lanes<W> {
    let mut sum = Lanes::ZERO;
    for stage in 0..S {
        let term = Lanes::splat(weights[stage]) * stages[stage][state];
        sum = if stage == 0 { term } else { sum + term };
    }
    sum
}
