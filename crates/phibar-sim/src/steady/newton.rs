//! Newton's method for a steady state in each lane, with the sparse factors of the integrators.

use super::horizons::HORIZON;
use crate::op::Slot;
use crate::program::Program;
use crate::sparse::Factors;
use crate::vector::{Buffer, Instructions, Lanes};

pub(super) const WIDTH: usize = 16;
const ITERATIONS: usize = 20;
/// Once some lane has succeeded, the others get no more than this: its state is a better start for them.
const PATIENCE: usize = 6;
/// Subtracted from the Jacobian's diagonal, where integral feedback leaves zeros.
const SHIFT: f64 = 1e-2 / HORIZON;

pub(super) struct Newton<'a> {
    program: &'a Program,
    instructions: Instructions,
    registers: Buffer<WIDTH>,
    factors: Factors<'a, WIDTH>,
    steps: Buffer<WIDTH>,
    /// A step has converged below `relative·|state| + floor`.
    relative: f64,
    floors: Vec<f64>,
}

impl<'a> Newton<'a> {
    pub fn new(
        program: &'a Program,
        instructions: Instructions,
        relative: f64,
        floors: Vec<f64>,
    ) -> Self {
        let mut registers = Buffer::zeros(program.registers.len());
        registers
            .iter_mut()
            .zip(&program.registers)
            .for_each(|(register, value)| *register = Lanes::splat(*value));
        registers[Slot::TIME] = Lanes::splat(HORIZON);
        Self {
            program,
            instructions,
            registers,
            factors: Factors::new(&program.jacobian),
            steps: Buffer::zeros(program.states.len()),
            relative,
            floors,
        }
    }

    pub fn set_inputs(&mut self, inputs: &[f64]) {
        self.program
            .inputs
            .iter()
            .zip(inputs)
            .for_each(|(&slot, &value)| self.registers[slot] = Lanes::splat(value));
    }

    pub fn set(&mut self, lane: usize, slot: Slot, value: f64) {
        self.registers[slot].0[lane] = value;
    }

    pub fn get(&self, lane: usize, slot: Slot) -> f64 {
        self.registers[slot].0[lane]
    }

    /// Iterates in the first `lanes` lanes from the states that were set, and computes the outputs.
    /// Says where it has found a non-negative state whose determinant has the sign of a stable one.
    ///
    /// The lanes from `awaited` on only use the iterations that the others need.
    pub fn solve(&mut self, lanes: usize, awaited: usize) -> [bool; WIDTH] {
        self.instructions
            .evaluate(&self.program.tapes.start, &mut self.registers);
        let found = self.instructions.run(
            #[inline(always)]
            || {
                let (mut active, mut found) = (Lanes::splat(1.0).first(lanes), Lanes::ZERO);
                for iteration in 1..=ITERATIONS {
                    let excess = self.iterate(active);
                    let converged = active * excess.map(|excess| f64::from(excess <= 0.0));
                    if converged.any_above(0.0) {
                        found = converged.select(self.factors.determinant_sign(), found);
                    }
                    let goes_on = |excess: f64| f64::from(excess > 0.0 && excess < f64::INFINITY);
                    active = active * excess.map(goes_on);
                    let is_awaited = active.first(awaited).any_above(0.0);
                    let has_better_start = iteration >= PATIENCE && found.any_above(0.0);
                    if !is_awaited || has_better_start {
                        break;
                    }
                }
                found
            },
        );
        self.instructions
            .evaluate(&self.program.tapes.outputs, &mut self.registers);
        found.0.map(|sign| sign > 0.0)
    }

    /// Takes a step in the `active` lanes, and returns by how much it exceeded the tolerances.
    #[inline(always)]
    fn iterate(&mut self, active: Lanes<WIDTH>) -> Lanes<WIDTH> {
        let (program, registers) = (self.program, &mut *self.registers);
        self.instructions.evaluate(&program.tapes.rates, registers);
        self.instructions
            .evaluate(&program.tapes.jacobian, registers);
        self.factors
            .factor(Lanes::splat(SHIFT), |slot| registers[slot]);
        for (step, state) in self.steps.iter_mut().zip(&program.states) {
            *step = registers[state.rate];
        }
        self.factors.solve(&mut self.steps);
        let mut excess = Lanes::ZERO;
        for (i, value) in registers[program.state_range()].iter_mut().enumerate() {
            let (step, mut next) = (self.steps[i], *value + self.steps[i]);
            if program.states[i].is_species {
                // An overshoot below zero becomes a fall to a tenth, or further if it was only slight.
                next = next.max((-next).min(Lanes::splat(0.1) * *value));
            }
            let allowed = Lanes::splat(self.relative) * value.abs() + Lanes::splat(self.floors[i]);
            excess = excess.max((step.abs() - allowed).min(Lanes::splat(f64::INFINITY)));
            *value = active.select(next, *value);
        }
        excess
    }
}
