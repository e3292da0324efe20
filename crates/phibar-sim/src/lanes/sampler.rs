//! The outputs of one lane at the times that its step has passed, vectorised over those times.

use super::rodas::Interpolant;
use super::{Buffer, Instructions, Lanes};
use crate::op::{Number, Slot};
use crate::record::{CHUNK, Recorder};
use crate::run::Run;

pub(super) struct Sampler<'a> {
    times: &'a [f64],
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
    pub fn new(times: &'a [f64], registers: usize, instructions: Instructions) -> Self {
        Self {
            times,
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
        if self.times.get(*next).is_none_or(|time| *time >= span.until) {
            return false;
        }
        let (program, registers) = (run.program, &mut *self.registers);
        self.instructions.run(
            #[inline(always)]
            || {
                for &slot in &program.output_constants {
                    registers[slot] = Lanes::splat(run.registers[slot]);
                }
                let (start, reciprocal) = (Lanes::splat(span.start), Lanes::splat(1.0 / span.size));
                loop {
                    let times = Lanes::<CHUNK>::load(&self.times[*next..]);
                    let count = times.count_below(span.until).min(self.times.len() - *next);
                    let shares = (times - start) * reciprocal;
                    registers[Slot::TIME] = times;
                    for &state in &program.output_states {
                        registers[Slot::state(state)] = interpolant(state).at(shares);
                    }
                    if !program.tapes.outputs.is_empty() {
                        self.instructions
                            .evaluate(&program.tapes.outputs, registers);
                    }
                    for (output, &slot) in program.outputs.iter().enumerate() {
                        recorder.record(output, *next, count, registers[slot]);
                    }
                    *next += count;
                    if count < CHUNK || self.times.get(*next).is_none_or(|time| *time >= span.until)
                    {
                        return recorder.is_done();
                    }
                }
            },
        )
    }
}
