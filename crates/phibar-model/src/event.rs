//! Events, with the attributes of SBML Level 3.

use std::sync::Arc;

use crate::{Expr, Label, Symbol};

#[derive(Clone, Debug, PartialEq)]
pub struct Event {
    pub id: Option<Arc<str>>,
    /// The event fires when this turns from false to true.
    pub trigger: Expr,
    /// The trigger's value just before time 0.
    pub initially_true: bool,
    /// Whether a fired event still executes if its trigger has turned false again.
    pub persistent: bool,
    pub delay: Option<Expr>,
    pub priority: Option<Expr>,
    pub use_values_from_trigger_time: bool,
    pub assignments: Vec<EventAssignment>,
    pub label: Arc<Label>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct EventAssignment {
    pub variable: Symbol,
    pub value: Expr,
}

impl Event {
    /// An event with no delay or priority, which may fire at time 0.
    pub fn new(trigger: Expr, assignments: Vec<EventAssignment>) -> Self {
        Self {
            id: None,
            trigger,
            initially_true: false,
            persistent: true,
            delay: None,
            priority: None,
            use_values_from_trigger_time: true,
            assignments,
            label: Arc::default(),
        }
    }

    pub fn formulas(&self) -> impl Iterator<Item = &Expr> {
        let values = self.assignments.iter().map(|assignment| &assignment.value);
        [&self.trigger]
            .into_iter()
            .chain(&self.delay)
            .chain(&self.priority)
            .chain(values)
    }

    pub fn formulas_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        let values = self
            .assignments
            .iter_mut()
            .map(|assignment| &mut assignment.value);
        [&mut self.trigger]
            .into_iter()
            .chain(&mut self.delay)
            .chain(&mut self.priority)
            .chain(values)
    }
}
