//! Events. The defaults are the behaviour of Level 2, which lacks most of the attributes.

use std::sync::Arc;

use phibar_model::{Event, EventAssignment};

use super::comp::Element;
use super::reader::Reader;
use super::scale::scaled;
use crate::Problem;
use crate::error::Result;
use crate::xml::NodeExt;

impl<'a> Reader<'a> {
    pub(super) fn read_event(&mut self, event: Element<'a>) -> Result<()> {
        // An event without a trigger never fires.
        let Some(trigger) = self.hierarchy.child(event, "trigger") else {
            return Ok(());
        };
        let Some(condition) = self.formula(trigger)? else {
            return Ok(());
        };
        let delay = self.child_formula(event, "delay")?;
        let event = Event {
            id: self.hierarchy.flat_id(event).map(Arc::from),
            trigger: condition,
            initially_true: trigger.node.flag("initialValue", true)?,
            persistent: trigger.node.flag("persistent", true)?,
            delay: delay.map(|delay| scaled(delay, &self.scales[event.instance].time)),
            priority: self.child_formula(event, "priority")?,
            use_values_from_trigger_time: event.node.flag("useValuesFromTriggerTime", true)?,
            assignments: self.event_assignments(event)?,
            label: Arc::new(self.label(event, None)),
        };
        self.model.events.push(event);
        Ok(())
    }

    fn event_assignments(&mut self, event: Element<'a>) -> Result<Vec<EventAssignment>> {
        let (mut assignments, mut assigned) = (Vec::new(), rustc_hash::FxHashSet::default());
        for element in self.hierarchy.items(event, "listOfEventAssignments") {
            let Some(value) = self.formula(element)? else {
                continue;
            };
            let target = self.target(element, "variable")?;
            let variable = &self.model[target.symbol];
            let set_twice = |setters| {
                Err(Problem::SetTwice {
                    id: variable.id.to_string(),
                    setters,
                }
                .at(element.node))
            };
            if variable.assignment().is_some() {
                return set_twice("both an assignment rule and an event");
            }
            if !assigned.insert(target.symbol) {
                return set_twice("two assignments of one event");
            }
            assignments.push(EventAssignment {
                variable: target.symbol,
                value: scaled(value, &target.factor),
            });
        }
        Ok(assignments)
    }
}
