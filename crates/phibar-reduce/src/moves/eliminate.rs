//! Eliminating a fast variable: its quasi-steady state, or the equilibrium of one of its reactions.
//!
//! With dX/dt = 0, the rate of one of X's reactions, the pivot, follows from the others. The pivot
//! is deleted, and the others take over its stoichiometry in place of X: `E + S ⇌ C` and
//! `C → E + P` contract to `S → P`. What is left of a species on the pivot's far side is then the
//! pool of that species and X. Naming it the carrier shares the pool out between the two, which
//! gives `E = E_total / (1 + S / Km)`. With no carrier, X is taken to be a trace.

use std::sync::Arc;

use phibar_model::{Expr, Initial, Kind, Symbol};

use super::gates::FAST;
use super::{Gates, Move, MoveKind, Rewrite, Setting, Wording};
use crate::Network;
use crate::fitness::Samples;
use crate::flux::{Changes, change_in, changes_of, combined, set_changes};
use crate::forms::{compact, expose, factored_sum, linear_in, signed_terms};
use crate::tidy::naming::POOL;

/// A species that never holds this share of another is a trace of it, and needs no pool.
const TRACE: f64 = 0.01;
/// An ODE is easier to read than a longer formula.
const LONGEST_STEADY_STATE: usize = 25;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Eliminate {
    variable: Symbol,
    /// `None` for a variable with a rate rule.
    pivot: Option<Arc<str>>,
    pub(super) carrier: Option<Symbol>,
    /// Whether the pivot balances by itself, rather than all of the variable's reactions together.
    at_equilibrium: bool,
}

/// Reactions of one species whose stoichiometries are multiples of each other.
struct Channel {
    reactions: Vec<usize>,
    /// Those of the first reaction.
    changes: Changes,
    produces: bool,
    consumes: bool,
}

fn channels(network: &Network, species: Symbol) -> Option<Vec<Channel>> {
    let mut channels: Vec<Channel> = Vec::new();
    for (index, reaction) in network.model.reactions.iter().enumerate() {
        if reaction.participants().all(|(participant, _)| participant.species != species) {
            continue;
        }
        let changes = changes_of(&network.model, reaction)?;
        let own = change_in(&changes, species);
        if own == 0.0 {
            continue;
        }
        let is_multiple =
            |known: &Channel| combined(&changes, -own / change_in(&known.changes, species), &known.changes).is_empty();
        let position = channels.iter().position(is_multiple).unwrap_or_else(|| {
            channels.push(Channel { reactions: Vec::new(), changes, produces: false, consumes: false });
            channels.len() - 1
        });
        let channel = &mut channels[position];
        channel.reactions.push(index);
        for term in signed_terms(&reaction.rate) {
            *if term.is_negated() == (own < 0.0) { &mut channel.produces } else { &mut channel.consumes } = true;
        }
    }
    Some(channels)
}

/// Which variables could be eliminated, or could carry an eliminated one, by symbol.
pub(super) fn eligible(network: &Network) -> Vec<bool> {
    let (model, varies) = (&network.model, network.model.varying());
    let mut eligible = vec![false; model.variables.bound()];
    for (symbol, variable) in model.variables.iter() {
        let is_plain = |species: &phibar_model::Species| {
            species.conversion_factor.is_none() && !varies[species.compartment.index()]
        };
        let is_bound = network.roles().kept.contains(&symbol)
            || (network.roles().inputs.contains(&symbol) && network.roles().observed.contains(&symbol));
        eligible[symbol.index()] = varies[symbol.index()]
            && !is_bound
            && (variable.rate_rule().is_some() || (variable.reacts() && variable.species().is_some_and(is_plain)));
    }
    model.event_targets().into_iter().for_each(|target| eligible[target.index()] = false);
    for (_, variable) in model.variables.iter() {
        if let Initial::Formula(formula) = &variable.initial {
            formula.for_each_symbol(|symbol| eligible[symbol.index()] &= network.is_settable(symbol));
        }
    }
    eligible
}

pub(super) fn candidates(network: &Network, kind: MoveKind, samples: Option<&Samples>) -> Vec<Move> {
    let (eligible, values) = (eligible(network), network.values());
    let most = |species: Symbol| {
        let peak = samples?.curve(species)?.iter().fold(0.0, |peak: f64, value| peak.max(*value));
        Some(peak * values.evaluate(&network.model[species].amount_factor()))
    };
    let needs_its_pool = |option: &Eliminate| {
        let amounts = option.carrier.and_then(most).zip(most(option.variable));
        amounts.is_none_or(|(carrier, held)| held >= TRACE * carrier)
    };
    let variables = network.model.variables.symbols().filter(|symbol| eligible[symbol.index()]);
    variables
        .flat_map(|variable| options(network, variable, kind == MoveKind::Equilibrium, &eligible))
        .filter(needs_its_pool)
        .map(Move::from)
        .collect()
}

/// The ways to eliminate `variable`, those with a carrier first.
pub(super) fn options(network: &Network, variable: Symbol, at_equilibrium: bool, eligible: &[bool]) -> Vec<Eliminate> {
    if network.model[variable].rate_rule().is_some() {
        return Vec::from_iter((!at_equilibrium).then_some(Eliminate {
            variable,
            pivot: None,
            carrier: None,
            at_equilibrium,
        }));
    }
    let mut channels = channels(network, variable).unwrap_or_default();
    let [inflows, outflows] =
        [|c: &&Channel| c.produces, |c: &&Channel| c.consumes].map(|is| channels.iter().filter(is).count());
    // With no inflow the species is used up at once, and must have only one place to go.
    if outflows == 0 || (inflows == 0 && outflows > 1) {
        return Vec::new();
    }
    // Every pivot gives the same ODEs. This order gives the reactions that a chemist would write.
    channels.sort_by_key(|channel| {
        let is_sole = [channel.consumes && outflows == 1, channel.produces && inflows == 1];
        std::cmp::Reverse((is_sole, channel.changes.len() == 1, channel.produces && channel.consumes))
    });
    let option = |channel: &Channel, carrier| {
        let pivot = Some(network.model.reactions[channel.reactions[0]].id.clone());
        Eliminate { variable, pivot, carrier, at_equilibrium }
    };
    let mut options = Vec::new();
    for channel in channels.iter().filter(|channel| channel.produces && (channel.consumes || !at_equilibrium)) {
        let own = change_in(&channel.changes, variable);
        let sources = channel.changes.iter().filter(|(source, change)| change * own < 0.0 && eligible[source.index()]);
        options.extend(sources.map(|(source, _)| option(channel, Some(*source))));
        options.extend(at_equilibrium.then(|| option(channel, None)));
    }
    options.extend((!at_equilibrium).then(|| option(&channels[0], None)));
    options
}

/// The value of `variable` at which `balance` is zero, if the balance is linear in it.
fn solve(network: &Network, balance: &Expr, variable: Symbol) -> Option<Expr> {
    let (production, slope) = linear_in(&expose(&network.model, balance, variable)?, variable)?;
    let loss = factored_sum(signed_terms(&slope).into_iter().map(|term| -term));
    (!loss.is_zero())
        .then(|| compact(&(production / loss)))
        .filter(|steady| steady.written_size() <= LONGEST_STEADY_STATE)
}

impl Network {
    /// Lets a new variable take over the dynamics of an input, which stays as its initial value.
    fn detach_input(&mut self, input: Symbol) -> Symbol {
        if !self.is_settable(input) {
            return input;
        }
        let free = self.rename_in_dynamics(input, "_free");
        (self.model[free].rule, self.model[free].initial) =
            (self.model[input].rule.clone(), Initial::Formula(input.into()));
        self.replace_participant(input, free);
        self.make_constant(input);
        free
    }

    /// A new variable like `old`, which takes its place in every formula but the initial assignments.
    fn rename_in_dynamics(&mut self, old: Symbol, suffix: &str) -> Symbol {
        let new = self.add_variable(&format!("{}{suffix}", self.id(old)), self.model[old].kind);
        let starts: Vec<Initial> = self.model.variables.iter().map(|(_, variable)| variable.initial.clone()).collect();
        self.model.map_formulas(|formula| formula.with(old, &new.into()));
        self.model.variables.iter_mut().zip(starts).for_each(|((_, variable), start)| variable.initial = start);
        self.copy_units(old, new);
        new
    }

    fn copy_units(&mut self, from: Symbol, to: Symbol) {
        Arc::make_mut(&mut self.model[to].label).units = self.model[from].label.units.clone();
    }

    /// Splits the pool that `carrier` now stands for between the carrier and `weight` times `held`.
    fn share_pool(&mut self, carrier: Symbol, held: Symbol, weight: &Expr, namesake: Symbol) -> Option<()> {
        let (offset, slope) = linear_in(&expose(&self.model, &held.into(), carrier)?, carrier)?;
        // Otherwise the carrier would be a difference, which can be negative and which nobody could read.
        if slope.is_zero() || !offset.is_zero() {
            return None;
        }
        let members =
            [carrier, held].map(|member| self.model[member].label.name.clone().unwrap_or_else(|| self.id(member)));
        let (free, pool) = if self.model[carrier].id.ends_with(POOL) && self.is_new(carrier) {
            (self.rename_in_dynamics(carrier, "_free"), carrier)
        } else {
            let pool = self
                .add_variable(&format!("{}{POOL}", self.id(namesake).trim_end_matches(POOL)), self.model[carrier].kind);
            self.copy_units(carrier, pool);
            self.start_at(pool, &carrier.into(), &self.values());
            self.replace_participant(carrier, pool);
            (carrier, pool)
        };
        // Over a common denominator, which ends as `Km / (Km + S)`.
        let ratio = (weight * slope).fraction();
        let (bound, unbound) = (Expr::product(ratio.numerator), Expr::product(ratio.denominator));
        let share = &unbound / (&unbound + if ratio.negative { -bound } else { bound });
        self.assign(free, compact(&(Expr::symbol(pool) * share)));
        Arc::make_mut(&mut self.model[pool].label).name = Some(members.join(" + "));
        Some(())
    }
}

impl Eliminate {
    /// Deletes the pivot, and lets the species' other reactions do its work.
    fn contract(network: &mut Network, species: Symbol, pivot: usize, channels: &[Channel]) -> Option<()> {
        let through = changes_of(&network.model, &network.model.reactions[pivot])?;
        let own = change_in(&through, species);
        let (values, amount) = (network.values(), Expr::symbol(species) * network.model[species].amount_factor());
        if values[species] != 0.0 || network.starts_from_settable(&species.into()) {
            for &(other, change) in through.iter().filter(|(other, _)| *other != species) {
                let share = &amount * (-change / own) / network.model[other].amount_factor();
                let start = Expr::symbol(other) + share;
                // The species must be the one that runs out, whatever the inputs.
                let may_run_out =
                    change / own > 0.0 && (values.evaluate(&start) < 0.0 || network.starts_from_settable(&start));
                if network.is_settable(other) || may_run_out {
                    return None;
                }
                network.start_at(other, &start, &values);
            }
        }
        for &index in channels.iter().flat_map(|channel| &channel.reactions).filter(|index| **index != pivot) {
            let changes = changes_of(&network.model, &network.model.reactions[index])?;
            if through.len() > 1 || combined(&changes, -change_in(&changes, species) / own, &through).is_empty() {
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
    fn kind(&self) -> MoveKind {
        if self.at_equilibrium { MoveKind::Equilibrium } else { MoveKind::QuasiSteady }
    }

    fn rewrite(&self, network: &mut Network) -> Option<()> {
        let eligible = eligible(network);
        if [self.variable].iter().chain(&self.carrier).any(|symbol| eligible.get(symbol.index()) != Some(&true)) {
            return None;
        }
        let variable = network.detach_input(self.variable);
        let Some(pivot) = &self.pivot else {
            let steady = solve(network, network.model[variable].rate_rule()?, variable)?;
            network.assign(variable, steady);
            return Some(());
        };
        let carrier = self.carrier.map(|carrier| network.detach_input(carrier));
        let (pivot, channels) = (network.reaction_index(pivot)?, channels(network, variable)?);
        let through = changes_of(&network.model, &network.model.reactions[pivot])?;
        channels.iter().find(|channel| channel.reactions.contains(&pivot))?;

        let balanced = channels.iter().filter(|channel| !self.at_equilibrium || channel.reactions.contains(&pivot));
        let flows = balanced.flat_map(|channel| &channel.reactions).map(|&index| {
            let reaction = &network.model.reactions[index];
            Some(&reaction.rate * change_in(&changes_of(&network.model, reaction)?, variable))
        });
        let steady = solve(network, &Expr::sum(flows.collect::<Option<Vec<_>>>()?), variable);
        Self::contract(network, variable, pivot, &channels)?;
        match (steady, carrier) {
            (Some(steady), None) => network.assign(variable, steady),
            (Some(steady), Some(carrier)) => {
                let count = -change_in(&through, carrier) / change_in(&through, variable);
                let weight = network.model[variable].amount_factor() / network.model[carrier].amount_factor() * count;
                network.assign(variable, steady);
                // A pool is named after its free form, which is the one that binds something.
                let partners = |member: Symbol| {
                    through.iter().filter(|(_, change)| change * change_in(&through, member) > 0.0).count()
                };
                let namesake =
                    std::cmp::min_by_key(carrier, variable, |member| (std::cmp::Reverse(partners(*member)), *member));
                network.share_pool(carrier, variable, &weight, namesake)?;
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
        let variable = network.id(self.variable);
        let pooled =
            self.carrier.map(|carrier| format!(", in one pool with {}", network.id(carrier))).unwrap_or_default();
        match self.pivot.as_deref().filter(|_| self.at_equilibrium).and_then(|id| network.reaction_index(id)) {
            Some(index) => {
                let reaction = &network.model.reactions[index];
                let (id, equation) = (reaction.id.to_string(), network.model.equation(reaction));
                let sentence =
                    format!("The reaction {id} ({equation}) is at equilibrium, which fixes {variable}{pooled}.");
                Wording { targets: vec![id, variable], limit: "fast".into(), sentence }
            }
            None => {
                let is_species = matches!(network.model[self.variable].kind, Kind::Species(_));
                let balance = if is_species { "production and loss balance" } else { "rates balance" };
                let sentence = format!("{variable} is quasi-steady{pooled}: its {balance}.");
                Wording { targets: vec![variable], limit: "fast".into(), sentence }
            }
        }
    }

    fn gate(&self, gates: &mut Gates) -> Option<Setting> {
        let network = gates.network;
        match (&self.pivot, self.at_equilibrium) {
            (Some(pivot), true) => {
                let pivot = network.reaction_index(pivot)?;
                let channel =
                    channels(network, self.variable)?.into_iter().find(|channel| channel.reactions.contains(&pivot))?;
                Some(channel.reactions.into_iter().map(|reaction| (gates.rate(reaction), FAST)).collect())
            }
            // Speeding up a species' balance would also make its initial amount vanish.
            (Some(_), false) if self.carrier.is_some() || gates.values[self.variable] != 0.0 => None,
            _ => Some(vec![(gates.balance(self.variable), FAST)]),
        }
    }
}
