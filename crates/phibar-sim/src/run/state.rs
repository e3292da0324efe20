//! The values of a run, and how it goes from one stop to the next.

use super::clock;
use super::events::Agenda;
use super::interval::Interval;
use crate::accuracy::Peaks;
use crate::failure::{Failure, Suspect};
use crate::op::{Number, Slot};
use crate::program::Program;
use crate::tolerances::Tolerances;

pub(crate) struct Run<'a> {
    pub program: &'a Program,
    pub registers: Vec<f64>,
    /// The largest magnitude of each state so far. The integrator keeps it.
    pub peaks: Vec<f64>,
    pub steps: usize,
    pub horizon: f64,
    agenda: Agenda,
    /// The value of each watch after the last step.
    pub(super) watched: Vec<f64>,
    /// How many times a watch has stopped the run, and the states after the last stop.
    pub(super) crossings: usize,
    pub(super) settled: Vec<f64>,
    /// The registers for searching the switches on time.
    ranges: Vec<Interval>,
}

impl<'a> Run<'a> {
    pub fn new(program: &'a Program) -> Self {
        let ranges = if program.switches.is_empty() {
            0
        } else {
            program.registers.len()
        };
        Self {
            program,
            registers: program.registers.clone(),
            peaks: vec![0.0; program.states.len()],
            steps: 0,
            horizon: 0.0,
            agenda: Agenda::default(),
            watched: vec![0.0; program.watches.len()],
            crossings: 0,
            settled: Vec::new(),
            ranges: vec![Interval::splat(0.0); ranges],
        }
    }

    /// Goes to time 0, and fires the events that are due there.
    pub fn start(&mut self, inputs: &[f64], horizon: f64) -> Result<(), Failure> {
        let (program, registers) = (self.program, &mut self.registers);
        if inputs.len() != program.inputs.len() {
            return Err(Failure::BadShape);
        }
        program.set_inputs(inputs, registers);
        program.tapes.start.run(registers);
        for (index, state) in program.states.iter().enumerate() {
            registers[Slot::state(index)] = registers[state.initial];
        }
        for &(slot, initial) in &program.held {
            registers[slot] = registers[initial];
        }
        lower_flags(program, registers);
        (self.steps, self.crossings, self.horizon) = (0, 0, horizon);
        self.peaks.fill(0.0);
        self.agenda.reset(program);
        self.settle(0.0)
    }

    pub fn time(&self) -> f64 {
        self.registers[Slot::TIME]
    }

    pub fn states(&self) -> &[f64] {
        &self.registers[self.program.state_range()]
    }

    pub fn states_mut(&mut self) -> &mut [f64] {
        &mut self.registers[self.program.state_range()]
    }

    /// Sets the switches and executes the events at `time`. The states must be those at that time.
    pub fn settle(&mut self, time: f64) -> Result<(), Failure> {
        let (program, registers) = (self.program, &mut self.registers);
        registers[Slot::TIME] = time;
        self.agenda.execute_due(program, registers)?;
        if lower_flags(program, registers) {
            self.agenda.execute_due(program, registers)?;
        }
        self.settled.clear();
        self.settled.extend(&self.registers[program.state_range()]);
        self.remember_watches();
        self.raise_peaks();
        Ok(())
    }

    pub(super) fn remember_watches(&mut self) {
        for (value, watch) in self.watched.iter_mut().zip(&self.program.watches) {
            *value = self.registers[watch.slot];
        }
    }

    pub fn raise_peaks(&mut self) {
        let states = &self.registers[self.program.state_range()];
        for (peak, value) in self.peaks.iter_mut().zip(states) {
            *peak = peak.max(value.abs());
        }
    }

    pub fn peaks_by_symbol(&self) -> Peaks {
        let mut peaks = vec![0.0; self.program.model.variables.bound()];
        for (state, peak) in self.program.states.iter().zip(&self.peaks) {
            peaks[state.symbol.index()] = peak / self.registers[state.unit].abs();
        }
        Peaks::by_symbol(peaks)
    }

    /// The next time at which a switch jumps, a delayed event is due or the run ends.
    pub fn next_stop(&mut self) -> f64 {
        let mut stop = self.horizon.min(self.agenda.next_due());
        for switch in &self.program.switches {
            stop =
                clock::next_jump(switch, &self.registers, &mut self.ranges, stop).unwrap_or(stop);
        }
        stop
    }

    /// Whether no state can change before `stop`: there is none, or only rounding lies in between.
    pub fn is_still_until(&self, stop: f64) -> bool {
        self.program.states.is_empty()
            || stop - self.time() <= 2.0 * f64::EPSILON * self.time() + 1e-200
    }

    /// How long the fastest state takes to move by its tolerance, at the present rates.
    pub fn time_to_move(&mut self, tolerances: &Tolerances) -> f64 {
        self.program.tapes.rates.run(&mut self.registers);
        let mut shortest = f64::INFINITY;
        for (index, state) in self.program.states.iter().enumerate() {
            let allowed = tolerances.allowed(index, self.states()[index], self.peaks[index]);
            shortest = shortest.min(allowed / self.registers[state.rate].abs());
        }
        shortest
    }

    /// The steps that a repeat of this run at finer tolerances may take. A state that is nothing but
    /// rounding error cannot be resolved, and trying to is slow.
    pub fn budget_for_repeat(&self) -> usize {
        20 * self.steps + 2000
    }

    /// Fails if a state under a fractional power is further below zero than the tolerances explain.
    /// `lowest` gives its value, by the index of the root.
    pub fn check_roots(
        &self,
        time: f64,
        tolerances: &Tolerances,
        lowest: impl Fn(usize) -> f64,
    ) -> Result<(), Failure> {
        for (index, root) in self.program.roots.iter().enumerate() {
            let peak = self.peaks[root.state];
            let margin = 100.0 * tolerances.allowed(root.state, peak, peak);
            if lowest(index) < -margin && self.registers[root.exponent].fract() != 0.0 {
                return Err(Failure::NegativeUnderRoot {
                    time,
                    variable: self.program.state_id(root.state),
                });
            }
        }
        Ok(())
    }

    /// The first state, reaction or rate of change that is not finite now.
    pub fn not_finite(&mut self) -> Option<Suspect> {
        let program = self.program;
        if let Some(state) = self.states().iter().position(|value| !value.is_finite()) {
            return Some(Suspect::Variable(program.state_id(state)));
        }
        program.tapes.rates.run(&mut self.registers);
        let is_undefined = |slot: Slot| !self.registers[slot].is_finite();
        let state = program
            .states
            .iter()
            .position(|state| is_undefined(state.rate))?;
        let culprit = program.fluxes.iter().find(|(_, flux)| is_undefined(*flux));
        Some(match culprit {
            Some(&(reaction, _)) => {
                Suspect::Reaction(program.model.reactions[reaction].id.to_string())
            }
            None => Suspect::RateOf(program.state_id(state)),
        })
    }

    /// The failure of a run that has used up its steps, with the state that limited them if known.
    pub fn exhausted(&self, time: f64, limiting: Option<usize>) -> Failure {
        // Events that pile up towards one instant leave the integrator only a few steps between them.
        if self.agenda.firings() > self.steps / 20 + 1000 {
            return self.agenda.endless(self.program, time);
        }
        let suspect = limiting.map_or(Suspect::Switch, |state| {
            Suspect::Variable(self.program.state_id(state))
        });
        Failure::TooManySteps {
            time,
            steps: self.steps,
            suspect,
        }
    }
}

/// Lowers the flag of each equality, and says whether any was raised.
fn lower_flags(program: &Program, registers: &mut [f64]) -> bool {
    let mut any_raised = false;
    for equality in &program.equalities {
        any_raised |= std::mem::take(&mut registers[equality.flag]) != 0.0;
    }
    any_raised
}
