//! Eliminating a fast variable: its quasi-steady state, or the equilibrium of one of its reactions.
//!
//! With dX/dt = 0, the rate of one of X's reactions, the pivot, follows from the others. The pivot
//! is deleted, and the others take over its stoichiometry in place of X: `E + S ⇌ C` and
//! `C → E + P` contract to `S → P`. What is left of a species on the pivot's far side is then the
//! pool of that species and X. Naming it the carrier shares the pool out between the two, which
//! gives `E = E_total / (1 + S / Km)`. With no carrier, X is taken to be a trace.

mod grounds;
mod options;
mod pool;

use phibar_model::{Expr, Symbol};

use self::grounds::net_flow;
pub(crate) use self::options::Eliminate;
use self::options::{Channel, channels};
pub(super) use self::options::{eligible, options};
use super::evidence::{Evidence, Finding};
use super::gates::FAST;
use super::gates::Gates;
use super::kind::MoveKind;
use super::rewrite::{Hints, Rewrite, Wording};
use crate::experiment::Setting;
use crate::flux::{change_in, changes_of, combined, set_changes};
use crate::forms::{compact, expose, factored_sum, linear_in, signed_terms};
use crate::network::Network;

/// An ODE is easier to read than a longer formula.
const LONGEST_STEADY_STATE: usize = 25;

/// The value of `variable` at which `balance` is zero, if the balance is linear in it.
fn solve(network: &Network, balance: &Expr, variable: Symbol) -> Option<Expr> {
    let (production, slope) = linear_in(&expose(&network.model, balance, variable)?, variable)?;
    let loss = factored_sum(signed_terms(&slope).into_iter().map(|term| -term));
    (!loss.is_zero())
        .then(|| compact(&(production / loss)))
        .filter(|steady| steady.written_size() <= LONGEST_STEADY_STATE)
}

impl Eliminate {
    /// Deletes the pivot, and lets the species' other reactions do its work.
    fn contract(
        network: &mut Network,
        species: Symbol,
        pivot: usize,
        channels: &[Channel],
    ) -> Option<()> {
        let through = changes_of(&network.model, &network.model.reactions[pivot])?;
        let own = change_in(&through, species);
        let others = through.iter().filter(|(other, _)| *other != species);
        // How much of `other` one unit of the species becomes, by leaving through the pivot.
        let weight = |network: &Network, other: Symbol, change: f64| {
            network.model[species].amount_factor() * (-change / own)
                / network.model[other].amount_factor()
        };
        if !network.starts_at_zero(species) {
            let values = network.values();
            for &(other, change) in others.clone() {
                let share = Expr::symbol(species) * weight(network, other, change);
                let start = Expr::symbol(other) + share;
                // The species must be the one that runs out, whatever the inputs.
                let may_run_out = change / own > 0.0
                    && (values.evaluate(&start) < 0.0 || network.starts_from_settable(&start));
                if network.is_settable(other) || may_run_out {
                    return None;
                }
                network.start_at(other, &start, &values);
            }
        }
        for &(other, change) in others {
            let weight = weight(network, other, change);
            let content = network
                .content(other)
                .plus(&weight, &network.content(species));
            network.set_content(other, content);
        }
        for &index in channels
            .iter()
            .flat_map(|channel| &channel.reactions)
            .filter(|index| **index != pivot)
        {
            let changes = changes_of(&network.model, &network.model.reactions[index])?;
            if through.len() > 1
                || combined(&changes, -change_in(&changes, species) / own, &through).is_empty()
            {
                set_changes(
                    &mut network.model.reactions[index],
                    &combined(&changes, -change_in(&changes, species) / own, &through),
                );
            }
        }
        network.model.reactions.remove(pivot);
        Some(())
    }
}

impl Rewrite for Eliminate {
    const KINDS: &[MoveKind] = &[MoveKind::QUASI_STEADY, MoveKind::EQUILIBRIUM];

    fn candidates(network: &Network, kind: MoveKind, hints: Hints) -> Vec<Self> {
        options::candidates(network, kind == MoveKind::EQUILIBRIUM, hints.samples)
    }

    fn kind(&self) -> MoveKind {
        if self.at_equilibrium {
            MoveKind::EQUILIBRIUM
        } else {
            MoveKind::QUASI_STEADY
        }
    }

    fn rewrite(&self, network: &mut Network) -> Option<()> {
        let eligible = eligible(network);
        if [self.variable]
            .iter()
            .chain(&self.carrier)
            .any(|symbol| eligible.get(symbol.index()) != Some(&true))
        {
            return None;
        }
        let variable = network.detach_input(self.variable);
        let Some(pivot) = &self.pivot else {
            let steady = solve(network, network.model[variable].rate_rule()?, variable)?;
            network.assign(variable, steady);
            return Some(());
        };
        let carrier = self.carrier.map(|carrier| network.detach_input(carrier));
        network.detach_partners(variable, pivot, &eligible)?;
        let (pivot, channels) = (network.reaction_index(pivot)?, channels(network, variable)?);
        let through = changes_of(&network.model, &network.model.reactions[pivot])?;
        channels
            .iter()
            .find(|channel| channel.reactions.contains(&pivot))?;

        let flow = net_flow(network, &self.balanced(network, variable)?, variable)?;
        let steady = solve(network, &flow, variable);
        let carrier = carrier.map(|carrier| (carrier, network.content(carrier)));
        Self::contract(network, variable, pivot, &channels)?;
        match (steady, carrier) {
            (Some(steady), None) => network.assign(variable, steady),
            (Some(steady), Some((carrier, unbound))) => {
                let count = -change_in(&through, carrier) / change_in(&through, variable);
                let weight = network.model[variable].amount_factor()
                    / network.model[carrier].amount_factor()
                    * count;
                network.assign(variable, steady);
                // A pool is named after its free form, which is the one that binds something.
                let partners = |member: Symbol| {
                    through
                        .iter()
                        .filter(|(_, change)| change * change_in(&through, member) > 0.0)
                        .count()
                };
                let namesake = std::cmp::min_by_key(carrier, variable, |member| {
                    (std::cmp::Reverse(partners(*member)), *member)
                });
                let free = network.share_pool(carrier, variable, &weight, namesake)?;
                network.set_content(free, unbound);
            }
            // An intermediate that only its own consumption used needs no formula, whatever its kinetics.
            (None, None)
                if !self.at_equilibrium
                    && !network.is_protected(variable)
                    && network.occurrences()[variable.index()] == 0 =>
            {
                network.remove_variables(&[variable]);
            }
            (None, _) => return None,
        }
        Some(())
    }

    fn wording(&self, network: &Network) -> Wording {
        self.in_words(network)
    }

    fn grounds(&self, evidence: &Evidence) -> Vec<Finding> {
        Vec::from_iter(self.speed(evidence))
    }

    fn gate(&self, gates: &mut Gates) -> Option<Setting> {
        let network = gates.network;
        match (&self.pivot, self.at_equilibrium) {
            (Some(pivot), true) => {
                let pivot = network.reaction_index(pivot)?;
                let channel = channels(network, self.variable)?
                    .into_iter()
                    .find(|channel| channel.reactions.contains(&pivot))?;
                Some(
                    channel
                        .reactions
                        .into_iter()
                        .map(|reaction| (gates.rate(reaction), FAST))
                        .collect(),
                )
            }
            // Speeding up a species' balance would also make its initial amount vanish.
            (Some(_), false) if self.carrier.is_some() || gates.values[self.variable] != 0.0 => {
                None
            }
            _ => Some(vec![(gates.balance(self.variable), FAST)]),
        }
    }
}
