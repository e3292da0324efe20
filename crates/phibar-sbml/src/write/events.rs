//! Events.

use phibar_model::Event;

use super::label;
use super::writer::Writer;
use crate::xml::{Attributes, Xml};

impl Writer<'_> {
    pub(super) fn event(&self, xml: &mut Xml, event: &Event) {
        let attributes = label::attributes(event.id.as_deref(), &event.label).with(
            "useValuesFromTriggerTime",
            event.use_values_from_trigger_time,
        );
        label::element(xml, "event", attributes, &event.label, |xml| {
            let trigger = Attributes::default()
                .with("initialValue", event.initially_true)
                .with("persistent", event.persistent);
            xml.element("trigger", trigger, |xml| {
                self.condition_math(xml, &event.trigger)
            });
            xml.list("priority", &event.priority, |xml, priority| {
                self.math(xml, priority)
            });
            xml.list("delay", &event.delay, |xml, delay| self.math(xml, delay));
            xml.list(
                "listOfEventAssignments",
                &event.assignments,
                |xml, assignment| {
                    let attributes = [("variable", self.id(assignment.variable))];
                    xml.element("eventAssignment", attributes, |xml| {
                        self.math(xml, &assignment.value)
                    });
                },
            );
        });
    }
}
