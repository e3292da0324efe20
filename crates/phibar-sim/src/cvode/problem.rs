//! What CVODE asks of a model: rates, error weights, and solutions of its Newton systems.

use std::cell::Cell;

use crate::failure::Suspect;
use crate::op::Slot;
use crate::program::Program;
use crate::run::Run;
use crate::sparse::Factors;
use crate::tolerances::Tolerances;
use crate::vector::Lanes;

/// How precisely, relative to the time, a step can be placed against a jump in a rate.
const TIME_RESOLUTION: f64 = 1e-12;

pub(super) struct Problem<'a> {
    pub run: Run<'a>,
    pub tolerances: Tolerances,
    /// CVODE counts time from the last stop, so that a late transient is as well resolved as an early one.
    pub origin: f64,
    /// The last time at which something in the rates was not finite, and what.
    pub undefined: Option<(f64, Suspect)>,
    /// Where rates can jump: the largest that each has been in the trials since the last step.
    recent_rates: Vec<f64>,
    factors: Factors<'a, 1>,
    shift: f64,
    solution: Vec<Lanes<1>>,
}

impl<'a> Problem<'a> {
    pub fn new(program: &'a Program) -> Self {
        let can_jump = !program.watches.is_empty();
        let jumping_rates = if can_jump { program.states.len() } else { 0 };
        Self {
            run: Run::new(program),
            tolerances: Tolerances::default(),
            origin: 0.0,
            undefined: None,
            recent_rates: vec![0.0; jumping_rates],
            factors: Factors::new(&program.jacobian),
            shift: 0.0,
            solution: vec![Lanes::ZERO; program.states.len()],
        }
    }

    fn evaluate(&mut self, elapsed: f64, states: &[Cell<f64>]) {
        self.run.registers[Slot::TIME] = self.origin + elapsed;
        for (register, state) in self.run.states_mut().iter_mut().zip(states) {
            *register = state.get();
        }
        self.run.program.tapes.rates.run(&mut self.run.registers);
    }

    /// Says whether all rates are finite.
    pub fn rates(&mut self, elapsed: f64, states: &[Cell<f64>], rates: &[Cell<f64>]) -> bool {
        self.evaluate(elapsed, states);
        for (rate, state) in rates.iter().zip(&self.run.program.states) {
            rate.set(self.run.registers[state.rate]);
        }
        for (recent, rate) in self.recent_rates.iter_mut().zip(rates) {
            *recent = recent.max(rate.get().abs());
        }
        let are_finite = rates.iter().all(|rate| rate.get().is_finite());
        if !are_finite {
            self.undefined = self
                .run
                .not_finite()
                .map(|suspect| (self.origin + elapsed, suspect));
        }
        are_finite
    }

    pub fn weights(&mut self, states: &[Cell<f64>], weights: &[Cell<f64>]) {
        let resolution = TIME_RESOLUTION * (self.run.time() - self.origin);
        for (index, (state, weight)) in states.iter().zip(weights).enumerate() {
            // No step is short enough to meet a finer tolerance across a jump in the rate.
            let blur = self
                .recent_rates
                .get_mut(index)
                .map_or(0.0, |rate| std::mem::take(rate) * resolution);
            let blur = if blur.is_finite() { blur } else { 0.0 };
            let peak = self.run.peaks[index];
            let allowed = self.tolerances.allowed(index, state.get(), peak);
            weight.set(1.0 / (allowed + blur));
        }
    }

    /// Factors `I − γJ`, as `γ(I/γ − J)`, and says whether it is regular.
    pub fn factor(&mut self, elapsed: f64, states: &[Cell<f64>], gamma: f64) -> bool {
        self.evaluate(elapsed, states);
        self.run.program.tapes.jacobian.run(&mut self.run.registers);
        self.shift = 1.0 / gamma;
        self.factors.factor(Lanes([self.shift]), |slot| {
            Lanes([self.run.registers[slot]])
        });
        !self.factors.determinant_sign().0[0].is_nan()
    }

    pub fn solve(&mut self, right_side: &[Cell<f64>], solution: &[Cell<f64>]) {
        for (x, b) in self.solution.iter_mut().zip(right_side) {
            *x = Lanes([self.shift * b.get()]);
        }
        self.factors.solve(&mut self.solution);
        for (cell, x) in solution.iter().zip(&self.solution) {
            cell.set(x.0[0]);
        }
    }
}
