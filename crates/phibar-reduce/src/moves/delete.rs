//! Deleting a reaction or an event.

use std::sync::Arc;

use phibar_model::Expr;

use super::evidence::{Evidence, Finding};
use super::gates::Gates;
use super::kind::MoveKind;
use super::rewrite::{Hints, Rewrite, Wording};
use super::sites::quote;
use crate::experiment::Setting;
use crate::flux::changes_of;
use crate::network::Network;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DeleteReaction(Arc<str>);

/// Deletes the events that have this trigger.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DeleteEvent(Expr);

impl Rewrite for DeleteReaction {
    const KINDS: &[MoveKind] = &[MoveKind::DELETE];

    fn candidates(network: &Network, _: MoveKind, _: Hints) -> Vec<Self> {
        let ids = network
            .model
            .reactions
            .iter()
            .map(|reaction| reaction.id.clone());
        ids.filter(|id| !network.keeps_reaction(id))
            .map(Self)
            .collect()
    }

    fn rewrite(&self, network: &mut Network) -> Option<()> {
        network
            .model
            .reactions
            .remove(network.reaction_index(&self.0)?);
        Some(())
    }

    fn wording(&self, network: &Network) -> Wording {
        let reaction = network
            .reaction_index(&self.0)
            .map(|index| &network.model.reactions[index]);
        let equation = reaction
            .map(|reaction| network.model.equation(reaction))
            .unwrap_or_default();
        let deed = format!("The reaction {} ({equation}) is deleted", self.0);
        Wording {
            targets: vec![self.0.to_string()],
            limit: "0".into(),
            deed,
        }
    }

    fn grounds(&self, evidence: &Evidence) -> Vec<Finding> {
        let network = evidence.network;
        let measure = |index: usize| {
            let reaction = &network.model.reactions[index];
            evidence.flux("it", &reaction.rate, &changes_of(&network.model, reaction)?)
        };
        Vec::from_iter(network.reaction_index(&self.0).and_then(measure))
    }

    fn gate(&self, gates: &mut Gates) -> Option<Setting> {
        Some(vec![(
            gates.rate(gates.network.reaction_index(&self.0)?),
            0.0,
        )])
    }
}

impl Rewrite for DeleteEvent {
    const KINDS: &[MoveKind] = &[MoveKind::DELETE];

    fn candidates(network: &Network, _: MoveKind, _: Hints) -> Vec<Self> {
        let events = network.model.events.iter();
        events.map(|event| Self(event.trigger.clone())).collect()
    }

    fn rewrite(&self, network: &mut Network) -> Option<()> {
        let before = network.model.events.len();
        network.model.events.retain(|event| event.trigger != self.0);
        (network.model.events.len() < before).then_some(())
    }

    fn wording(&self, network: &Network) -> Wording {
        let events = network
            .model
            .events
            .iter()
            .filter(|event| event.trigger == self.0);
        Wording {
            targets: events
                .map(|event| event.id.as_deref().unwrap_or("event").to_owned())
                .collect(),
            limit: String::new(),
            deed: format!("The event at {} is deleted", quote(network, &self.0)),
        }
    }

    fn grounds(&self, evidence: &Evidence) -> Vec<Finding> {
        Vec::from_iter(evidence.idleness(&self.0))
    }
}
