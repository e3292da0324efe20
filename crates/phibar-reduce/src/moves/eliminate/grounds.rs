//! An elimination in words, and whether the variable really was fast.

use phibar_model::{Expr, Symbol};

use super::options::{Eliminate, channels};
use crate::flux::{Changes, change_in, changes_of};
use crate::moves::evidence::{Evidence, Finding};
use crate::moves::rewrite::Wording;
use crate::network::Network;

impl Eliminate {
    /// The reactions that are taken to balance: those parallel to the pivot, or all of the species.
    pub(super) fn balanced(&self, network: &Network, species: Symbol) -> Option<Vec<usize>> {
        let pivot = network.reaction_index(self.pivot.as_deref()?)?;
        let mut channels = channels(network, species)?;
        channels.retain(|channel| !self.at_equilibrium || channel.reactions.contains(&pivot));
        Some(channels.into_iter().flat_map(|c| c.reactions).collect())
    }

    pub(super) fn in_words(&self, network: &Network) -> Wording {
        let variable = network.id(self.variable);
        let pooled = match self.carrier {
            Some(carrier) => format!(", in one pool with {}", network.id(carrier)),
            None => String::new(),
        };
        let balanced = self.balanced(network, self.variable).unwrap_or_default();
        let reaction = |index: &usize| {
            let reaction = &network.model.reactions[*index];
            format!("{} ({})", reaction.id, network.model.equation(reaction))
        };
        let deed = match &balanced[..] {
            _ if !self.at_equilibrium => format!("{variable} is taken as quasi-steady{pooled}"),
            [only] => format!(
                "The reaction {} is taken to be at equilibrium, which fixes {variable}{pooled}",
                reaction(only)
            ),
            several => format!(
                "The reactions {} are taken to balance each other, which fixes {variable}{pooled}",
                Vec::from_iter(several.iter().map(reaction)).join(" and ")
            ),
        };
        let pivot = self.pivot.as_deref().filter(|_| self.at_equilibrium);
        Wording {
            targets: pivot
                .map(str::to_owned)
                .into_iter()
                .chain([variable])
                .collect(),
            limit: "fast".into(),
            deed,
        }
    }

    pub(crate) fn speed(&self, evidence: &Evidence) -> Option<Finding> {
        let (network, variable) = (evidence.network, self.variable);
        if let Some(rate) = network.model.variables.get(variable)?.rate_rule() {
            return evidence.speed(variable, rate, &[]);
        }
        let flow = net_flow(network, &self.balanced(network, variable)?, variable)?;
        // A pool relaxes from both sides, and an equilibrium through all that it changes.
        let pivot = network.reaction_index(self.pivot.as_deref()?)?;
        let through = changes_of(&network.model, &network.model.reactions[pivot])?;
        let own = change_in(&through, variable);
        let partners: Changes = (through.iter())
            .filter(|(other, _)| *other != variable)
            .filter(|(other, _)| self.at_equilibrium || self.carrier == Some(*other))
            .map(|(other, change)| (*other, change / own))
            .collect();
        evidence.speed(variable, &flow, &partners)
    }
}

/// The rate at which `reactions` change the amount of `species`.
pub(super) fn net_flow(network: &Network, reactions: &[usize], species: Symbol) -> Option<Expr> {
    let flow = |index: &usize| {
        let reaction = &network.model.reactions[*index];
        Some(&reaction.rate * change_in(&changes_of(&network.model, reaction)?, species))
    };
    let flows: Option<Vec<Expr>> = reactions.iter().map(flow).collect();
    flows.map(Expr::sum)
}
