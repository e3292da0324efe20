//! `linked.xml`: the reduced model, driven by the original's parameters.

use phibar_sbml::{Linked, Provenance};

use super::outcome::Outcome;
use super::{portable, remarks};
use crate::plan::Plan;

const USE: &str = "This file has the original's parameters put back, and initial assignments derive \
    the reduced model's values from them. `X_initial` is the initial value of the original's `X`, and \
    `r_k` its local parameter `k` of the reaction `r`. The further a value is moved, the less the \
    reduction need hold.";

pub(super) fn sbml(plan: &Plan, outcome: &Outcome) -> String {
    let network = &outcome.run.path.last().network;
    let original = network.original();
    let mut linked = Linked::new(&network.model, original, |symbol| {
        network.origin(&symbol.into())
    });
    let mut remarks = remarks::for_notes(plan, outcome.claim);
    remarks.extend(outcome.audit.iter().map(|audit| audit.verdict.clone()));
    remarks.push(USE.to_owned());
    if plan.protocol.rests {
        remarks.push("Unlike reduced.xml, this file starts where the original does, and has yet to come to rest.".to_owned());
    }
    let portability = portable::make_portable(plan, &mut linked.model);
    remarks.extend(portability.remarks.into_iter().map(str::to_owned));
    if !linked.idle.is_empty() {
        let idle = linked.idle.join(", ");
        remarks.push(format!(
            "The reduction removed these, so they have no effect here, whatever they do in the original: {idle}."
        ));
    }
    let mut definitions = outcome.written.origins.clone();
    definitions.retain(|(symbol, _)| !linked.shared.contains(symbol));
    let steps = outcome.steps.iter().map(|step| step.description.clone());
    let provenance = Provenance {
        original,
        steps: &steps.collect::<Vec<_>>(),
        definitions: &definitions,
        remarks: &remarks,
    };
    phibar_sbml::write(&linked.model, Some(&provenance))
}
