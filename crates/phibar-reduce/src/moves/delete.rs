//! Deleting a reaction or an event.

use std::sync::Arc;

use phibar_model::Expr;

use super::{Gates, Move, MoveKind, Rewrite, Setting, Wording, quote};
use crate::Network;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DeleteReaction(Arc<str>);

/// Deletes the events that have this trigger.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DeleteEvent(Expr);

pub(super) fn candidates(network: &Network) -> impl Iterator<Item = Move> {
    let reactions = network
        .model
        .reactions
        .iter()
        .filter(|reaction| !network.keeps_reaction(&reaction.id));
    let events = network
        .model
        .events
        .iter()
        .map(|event| DeleteEvent(event.trigger.clone()).into());
    reactions
        .map(|reaction| DeleteReaction(reaction.id.clone()).into())
        .chain(events)
}

impl Rewrite for DeleteReaction {
    fn kind(&self) -> MoveKind {
        MoveKind::Delete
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
        let sentence = format!("The reaction {} ({equation}) is negligible.", self.0);
        Wording {
            targets: vec![self.0.to_string()],
            limit: "0".into(),
            sentence,
        }
    }

    fn gate(&self, gates: &mut Gates) -> Option<Setting> {
        Some(vec![(
            gates.rate(gates.network.reaction_index(&self.0)?),
            0.0,
        )])
    }
}

impl Rewrite for DeleteEvent {
    fn kind(&self) -> MoveKind {
        MoveKind::Delete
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
            sentence: format!(
                "The event at {} makes no difference that matters.",
                quote(network, &self.0)
            ),
        }
    }
}
