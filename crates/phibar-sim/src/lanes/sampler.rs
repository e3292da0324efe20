//! The outputs of one lane at the times that its step has passed, vectorised over those times.

use super::interpolant::Interpolant;
use crate::op::Slot;
use crate::readout::Readout;
use crate::record::{Extremes, Recorder, Task};
use crate::run::Run;
use crate::vector::{Buffer, CHUNK, Instructions, Lanes};

pub(super) struct Sampler<'a> {
    task: &'a Task<'a>,
    instructions: Instructions,
    registers: Buffer<CHUNK>,
}

/// A step, of which the times before `until` are to be sampled.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub start: f64,
    pub size: f64,
    pub until: f64,
}

impl<'a> Sampler<'a> {
    pub fn new(task: &'a Task, registers: usize, instructions: Instructions) -> Self {
        Self {
            task,
            instructions,
            registers: Buffer::zeros(registers),
        }
    }

    /// Records the times from the index `next` on, and moves it past them. Says whether the
    /// recorder has seen enough.
    #[inline(always)]
    pub fn sample(
        &mut self,
        run: &Run,
        span: Span,
        next: &mut usize,
        interpolant: impl Fn(usize) -> Interpolant,
        recorder: &mut impl Recorder,
    ) -> bool {
        if let Some(extremes) = recorder.extremes() {
            self.cover(run, span, &interpolant, extremes);
        }
        let Task { times, sampled, .. } = self.task;
        let is_due = |next: usize| times.get(next).is_some_and(|time| *time < span.until);
        if !is_due(*next) {
            return false;
        }
        let (instructions, registers) = (self.instructions, &mut *self.registers);
        instructions.run(
            #[inline(always)]
            || {
                load_constants(sampled, run, registers);
                let (start, reciprocal) = (Lanes::splat(span.start), Lanes::splat(1.0 / span.size));
                loop {
                    let chunk = Lanes::<CHUNK>::load(&times[*next..]);
                    let count = chunk.count_below(span.until).min(times.len() - *next);
                    let shares = (chunk - start) * reciprocal;
                    registers[Slot::TIME] = chunk;
                    evaluate(sampled, instructions, shares, &interpolant, registers);
                    for (output, &slot) in sampled.outputs.iter().enumerate() {
                        recorder.record(output, *next, count, registers[slot]);
                    }
                    *next += count;
                    if count < CHUNK || !is_due(*next) {
                        return recorder.is_done();
                    }
                }
            },
        )
    }

    /// Shows the whole span to the envelopes.
    #[inline(never)]
    fn cover(
        &mut self,
        run: &Run,
        span: Span,
        interpolant: &impl Fn(usize) -> Interpolant,
        extremes: &mut Extremes,
    ) {
        let (enveloped, registers) = (&self.task.enveloped, &mut *self.registers);
        load_constants(enveloped, run, registers);
        extremes.cover(self.task, span.start, span.until, |times, values| {
            let shares = (times - Lanes::splat(span.start)) / Lanes::splat(span.size);
            registers[Slot::TIME] = times;
            evaluate(enveloped, self.instructions, shares, interpolant, registers);
            for (value, &slot) in values.iter_mut().zip(&enveloped.outputs) {
                *value = registers[slot];
            }
        });
    }
}

#[inline(always)]
fn load_constants(readout: &Readout, run: &Run, registers: &mut [Lanes<CHUNK>]) {
    for &slot in &readout.constants {
        registers[slot] = Lanes::splat(run.registers[slot]);
    }
}

/// Computes the outputs after each of the `shares` of the step. The times are in the registers.
#[inline(always)]
fn evaluate(
    readout: &Readout,
    instructions: Instructions,
    shares: Lanes<CHUNK>,
    interpolant: &impl Fn(usize) -> Interpolant,
    registers: &mut [Lanes<CHUNK>],
) {
    for &state in &readout.states {
        registers[Slot::state(state)] = interpolant(state).at(shares);
    }
    if !readout.tape.is_empty() {
        instructions.evaluate(&readout.tape, registers);
    }
}
