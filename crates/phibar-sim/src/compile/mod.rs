//! From a model to a [`Program`]: tapes over one file of registers, and what the registers mean.

mod equations;
mod gradient;
mod graph;
mod lower;
mod readout;
mod schedule;
mod scope;

use std::sync::Arc;

use phibar_model::{Expr, Law, Model, Symbol};

use self::equations::Equations;
use self::gradient::Gradients;
use self::graph::Level;
pub(crate) use self::readout::Readout;
use self::schedule::{Purpose, Schedule};
use crate::CompileError;
use crate::op::{Op, Slot};
use crate::sparse::{Pattern, Turn};
use crate::tape::Tape;

pub(crate) struct Program {
    pub model: Arc<Model>,
    /// The registers before a run: the numbers are in place.
    pub registers: Vec<f64>,
    pub inputs: Vec<Slot>,
    pub states: Vec<State>,
    /// The variables that only events change, each with its initial value.
    pub held: Vec<(Slot, Slot)>,
    /// The rate of each reaction that changes a state.
    pub fluxes: Vec<(usize, Slot)>,
    pub outputs: Vec<Slot>,
    /// In the order of the model's events.
    pub events: Vec<Event>,
    pub dilutions: Vec<Dilution>,
    pub switches: Vec<Switch>,
    pub watches: Vec<Watch>,
    pub passages: Vec<Passage>,
    pub roots: Vec<Root>,
    pub jacobian: Pattern,
    /// The states whose rates depend on time between stops, each with that derivative.
    pub time_slopes: Vec<(usize, Slot)>,
    pub tapes: Tapes,
    /// What the rates and the Jacobian read, other than the time and the states.
    pub rate_constants: Vec<Slot>,
}

pub(crate) struct Tapes {
    /// What depends on the inputs alone, initial values included.
    pub start: Tape,
    /// What changes only at stops, and all formulas of events.
    pub stop: Tape,
    pub rates: Tape,
    /// Runs after `rates`, whose results it uses.
    pub jacobian: Tape,
    pub outputs: Tape,
    pub watches: Tape,
}

/// A variable that is integrated.
pub(crate) struct State {
    pub symbol: Symbol,
    pub initial: Slot,
    /// The state divided by its symbol, at time 0.
    pub unit: Slot,
    pub rate: Slot,
    pub is_species: bool,
    /// Whether a conservation law has replaced its balance.
    pub is_dependent: bool,
}

pub(crate) struct Event {
    pub trigger: Slot,
    pub delay: Option<Slot>,
    pub priority: Option<Slot>,
    pub assignments: Vec<Assignment>,
}

/// Sets `slot` to `value · unit`.
pub(crate) struct Assignment {
    pub slot: Slot,
    pub value: Slot,
    pub unit: Slot,
}

/// A state that is a concentration in a compartment whose size an event may change.
pub(crate) struct Dilution {
    pub slot: Slot,
    pub size: Slot,
}

/// A relation or rounding of time alone. Its jumps can be found ahead of the integration.
pub(crate) struct Switch {
    pub slot: Slot,
    pub op: Op,
    pub operands: [Slot; 2],
    /// Computes the operands from the time and the `constants`.
    pub tape: Tape,
    pub constants: Vec<Slot>,
}

/// A relation or rounding of states. Its jumps are found after each step.
pub(crate) struct Watch {
    pub slot: Slot,
    /// Whether an event depends on it, and not just a rate.
    pub triggers: bool,
    /// The two sides, if it is a relation.
    pub threshold: Option<[Slot; 2]>,
}

/// An equality of states. `flag` is raised for the instant at which one side passes the other.
pub(crate) struct Passage {
    pub below: Slot,
    pub above: Slot,
    pub flag: Slot,
}

/// A state under a power that treats it as zero while it is negative.
pub(crate) struct Root {
    pub power: Slot,
    pub exponent: Slot,
    pub state: usize,
}

impl Program {
    /// Each of the `laws` replaces the balance of its dependent species.
    pub fn compile(
        model: &Arc<Model>,
        inputs: &[Symbol],
        outputs: &[Expr],
        laws: &[Law],
    ) -> Result<Self, CompileError> {
        let (mut scope, equations) = equations::equations(model, inputs, outputs, laws)?;
        let Equations {
            inputs,
            states,
            held,
            fluxes,
            outputs,
            events,
            dilutions,
        } = equations;
        let rates = || states.iter().map(|state| state.rate);
        let gradients = Gradients::new(&mut scope.graph, rates());

        let mut schedule = Schedule::new(&scope.graph);
        schedule.require(Purpose::Rates, rates());
        schedule.require(
            Purpose::Jacobian,
            rates()
                .flat_map(|rate| gradients.of(rate))
                .map(|(_, slope)| *slope),
        );
        schedule.require(Purpose::Outputs, outputs.iter().copied());
        schedule.require(Purpose::Triggers, events.iter().map(|event| event.trigger));
        schedule.require(
            Purpose::Stops,
            states.iter().flat_map(|state| [state.initial, state.unit]),
        );
        schedule.require(Purpose::Stops, held.iter().map(|(_, initial)| *initial));
        schedule.require(
            Purpose::Stops,
            dilutions.iter().map(|dilution| dilution.size),
        );
        schedule.require(Purpose::Stops, events.iter().flat_map(Event::formulas));
        schedule.propagate();
        if let Some((_, symbol)) = scope
            .missing
            .iter()
            .find(|(slot, _)| schedule.is_used(*slot))
        {
            return Err(CompileError::MissingValue(model[*symbol].id.to_string()));
        }

        let in_rates = |slot| schedule.serves(slot, Purpose::Rates);
        let tapes = Tapes {
            start: schedule.tape(|slot, level| level == Level::Input && schedule.is_used(slot)),
            stop: schedule
                .tape(|slot, level| level >= Level::Stop && schedule.serves(slot, Purpose::Stops)),
            rates: schedule.flowing(Purpose::Rates),
            jacobian: schedule.tape(|slot, level| {
                level >= Level::Time && schedule.serves(slot, Purpose::Jacobian) && !in_rates(slot)
            }),
            outputs: schedule.flowing(Purpose::Outputs),
            watches: schedule.flowing(Purpose::Watches),
        };
        let (jacobian, time_slopes) = jacobian(&states, &gradients);
        scope.roots.retain(|root| schedule.is_used(root.power));
        scope
            .passages
            .retain(|passage| schedule.serves(passage.flag, Purpose::Triggers));
        Ok(Self {
            model: Arc::clone(model),
            fluxes: fluxes
                .into_iter()
                .enumerate()
                .filter(|(_, flux)| in_rates(*flux))
                .collect(),
            switches: schedule.switches(),
            watches: schedule.watches(),
            rate_constants: schedule.constants(&[Purpose::Rates, Purpose::Jacobian]),
            registers: scope.graph.numbers,
            passages: scope.passages,
            roots: scope.roots,
            inputs,
            states,
            held,
            outputs,
            events,
            dilutions,
            jacobian,
            time_slopes,
            tapes,
        })
    }

    /// Where the states lie among the registers.
    pub fn state_range(&self) -> std::ops::Range<usize> {
        Slot::FIRST_STATE..Slot::FIRST_STATE + self.states.len()
    }

    /// Whether a long step could miss something that no stop announces: a smooth pulse in time,
    /// or a watch that jumps and jumps back.
    pub fn needs_short_steps(&self) -> bool {
        !self.time_slopes.is_empty() || self.watches.iter().any(|watch| watch.triggers)
    }

    /// Whether the rates depend on nothing but the inputs and the states.
    pub fn is_autonomous(&self) -> bool {
        self.events.is_empty() && self.switches.is_empty() && self.time_slopes.is_empty()
    }

    pub fn state_id(&self, state: usize) -> String {
        self.model[self.states[state].symbol].id.to_string()
    }
}

impl Event {
    fn formulas(&self) -> impl Iterator<Item = Slot> {
        let assigned = self
            .assignments
            .iter()
            .flat_map(|assignment| [assignment.value, assignment.unit]);
        [self.trigger]
            .into_iter()
            .chain(self.delay)
            .chain(self.priority)
            .chain(assigned)
    }
}

/// The derivatives of the rates by the states, and those by the time.
fn jacobian(states: &[State], gradients: &Gradients) -> (Pattern, Vec<(usize, Slot)>) {
    let (mut entries, mut time_slopes, mut turns) =
        (Vec::new(), Vec::new(), Vec::with_capacity(states.len()));
    for (row, state) in states.iter().enumerate() {
        let gradient = gradients.of(state.rate);
        for &(variable, slope) in gradient {
            match variable.index().checked_sub(Slot::FIRST_STATE) {
                Some(column) => entries.push((row, column, slope)),
                None => time_slopes.push((row, slope)),
            }
        }
        turns.push(
            match gradient
                .iter()
                .any(|(variable, _)| *variable == Slot::state(row))
            {
                _ if state.is_dependent => Turn::Law,
                true => Turn::Ordinary,
                false => Turn::EmptyDiagonal,
            },
        );
    }
    (Pattern::new(&entries, &turns), time_slopes)
}
