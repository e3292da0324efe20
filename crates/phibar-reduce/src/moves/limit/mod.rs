//! The limit of φ̄: give each moved parameter the order Λ or 1/Λ, and keep what leads.

mod balance;
mod grounds;
mod manner;
mod orders;
mod scaled;

use phibar_model::{Expr, Participant, Symbol};

pub(crate) use self::manner::Manner;
use self::orders::Scales;
pub(crate) use self::scaled::ScaledLimit;
use super::eliminate::{self, Eliminate};
use super::evidence::{Evidence, Finding};
use super::gates::FAST;
use super::gates::Gates;
use super::kind::MoveKind;
use super::rewrite::{Hints, Orders, Rewrite, Wording};
use crate::experiment::Setting;
use crate::network::Network;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Limit {
    pub orders: Orders,
    pub manner: Manner,
}

impl Limit {
    /// Gives the knobs their orders. An abundant total stands for its free form, which it holds
    /// constant; a scarce one makes every species of its law scarce.
    fn assign_orders(&self, network: &mut Network) -> Option<Vec<(Symbol, f64)>> {
        let mut orders = Vec::new();
        let knobs: Vec<_> = self
            .orders
            .iter()
            .map(|(symbol, _)| network.knob(*symbol))
            .collect::<Option<_>>()?;
        for (knob, &(symbol, order)) in knobs.iter().zip(&self.orders) {
            if network.is_protected(symbol) && knob.law.is_none() {
                return None;
            }
            if let Manner::Finite(factor) = self.manner {
                network.turn(knob, factor.get().powi(order.signum().into()));
            }
            match &knob.law {
                Some(law) if order < 0 => {
                    orders.extend(law.members().map(|(member, _)| (member, f64::from(order))))
                }
                Some(_) => {
                    network.start_at(symbol, &knob.formula(network), &network.values());
                    network.make_constant(symbol);
                    orders.push((symbol, order.into()));
                }
                None => orders.push((symbol, order.into())),
            }
        }
        Some(orders)
    }
}

/// Makes quasi-steady each species that the limit has made fast, where its balance allows it.
/// The limit is taken afterwards, in the formulas that this gives. Lists what it did.
fn eliminate_fast_species(
    network: &mut Network,
    orders: &mut Vec<(Symbol, f64)>,
) -> Option<Vec<Eliminate>> {
    let mut taken = Vec::new();
    // A fitness at steady state would accept an output with no dynamics left, which explains nothing.
    let observed = &network.roles().observed;
    let summed = observed
        .iter()
        .filter_map(|symbol| network.model[*symbol].assignment())
        .flat_map(Expr::symbols);
    let mut stuck: Vec<Symbol> = observed.iter().copied().chain(summed).collect();
    // Which partner of a fast binding runs out depends on the dose.
    let is_dose = |reactant: &Participant| network.starts_from_settable(&reactant.species.into());
    let bindings = network
        .model
        .reactions
        .iter()
        .filter(|reaction| reaction.reactants.iter().any(is_dose));
    stuck.extend(
        bindings
            .flat_map(|reaction| &reaction.reactants)
            .map(|reactant| reactant.species),
    );
    while orders.iter().any(|(_, order)| *order != 0.0) {
        let (scales, eligible) = (Scales::new(network, orders)?, eliminate::eligible(network));
        let mut fast = balance::fast_species(network, &scales)?;
        fast.retain(|species| eligible[species.index()] && !stuck.contains(species));
        // A complex goes before its free form, and a scarce enzyme carries it before its substrate.
        let abundance = |species: Symbol| scales.values[species];
        let Some(&species) = fast
            .iter()
            .min_by(|a, b| abundance(**a).total_cmp(&abundance(**b)).then(b.cmp(a)))
        else {
            break;
        };
        let mut options = eliminate::options(network, species, false, &eligible);
        // What the species holds at the start leaves through the pivot, and in the limit the fastest way.
        if (abundance(species) != 0.0 || network.starts_from_settable(&species.into()))
            && let Some(trace) = options.last_mut()
            && let Some(fastest) = balance::fastest_loss(network, &scales, species)
        {
            trace.pivot = Some(network.model.reactions[fastest].id.clone());
        }
        options.retain(|option| {
            option
                .carrier
                .is_none_or(|carrier| !stuck.contains(&carrier))
        });
        let rank = |option: &Eliminate| option.carrier.map_or(f64::NAN, abundance);
        options.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
        let attempt = |option: &Eliminate| {
            let mut trial = network.clone();
            option
                .rewrite(&mut trial)
                .filter(|()| trial.model.initial_order().is_ok())
                .map(|()| (trial, option.clone()))
        };
        // A species that the limit empties needs no pool.
        let vanishes = |(trial, _): &(Network, _)| {
            trial.model.variables.get(species).is_none()
                || Scales::new(trial, orders)
                    .is_some_and(|new| new.of(species) < scales.of(species))
        };
        let trace = options.last().and_then(attempt);
        let eliminated = trace
            .filter(vanishes)
            .or_else(|| options.iter().find_map(attempt));
        let Some((trial, option)) = eliminated else {
            stuck.push(species);
            continue;
        };
        let pools = trial
            .model
            .variables
            .symbols()
            .filter(|symbol| network.model.variables.get(*symbol).is_none());
        let order = option.carrier.map_or(0.0, |carrier| scales.of(carrier));
        orders.extend(pools.map(|pool| (pool, order)).collect::<Vec<_>>());
        *network = trial;
        taken.push(option);
    }
    Some(taken)
}

impl Rewrite for Limit {
    const KINDS: &[MoveKind] = &[MoveKind::LIMIT];

    fn candidates(network: &Network, _: MoveKind, _: Hints) -> Vec<Self> {
        let free = network.free_parameters();
        let mut knobs = network.knobs();
        knobs.retain(|knob| knob.law.is_some() || free[knob.symbol.index()]);
        let limit = |symbol: Symbol, order: i16| Self {
            orders: vec![(symbol, order)],
            manner: Manner::Strict,
        };
        knobs
            .iter()
            .flat_map(|knob| [limit(knob.symbol, -1), limit(knob.symbol, 1)])
            .collect()
    }

    fn rewrite(&self, network: &mut Network) -> Option<()> {
        let mut orders = self.assign_orders(network)?;
        eliminate_fast_species(network, &mut orders)?;
        let scales = Scales::new(network, &orders)?;
        balance::keep_leading_fluxes(network, &scales, self.manner)?;
        scales.rewrite_other_formulas(network, self.manner)
    }

    fn wording(&self, network: &Network) -> Wording {
        let targets: Vec<String> = self
            .orders
            .iter()
            .filter_map(|(symbol, _)| Some(network.knob(*symbol)?.id(network)))
            .collect();
        let ends: Vec<&str> = self
            .orders
            .iter()
            .map(|(_, order)| if *order > 0 { "infinity" } else { "0" })
            .collect();
        let mut deed = match (targets.as_slice(), self.orders.as_slice()) {
            ([a, b], [(_, m), (_, n)]) if m == n => {
                format!("{a} and {b} go to {}, with their ratio kept", ends[0])
            }
            ([a, b], [(_, m), (_, n)]) => {
                let kept = if *m == -*n {
                    ", with their product kept"
                } else {
                    ""
                };
                format!("{a} goes to {} and {b} to {}{kept}", ends[0], ends[1])
            }
            ([only], _) => format!("{only} goes to {}", ends[0]),
            _ => {
                let fate = |(target, end)| format!("{target} to {end}");
                let fates: Vec<String> = targets.iter().zip(&ends).map(fate).collect();
                format!("These go to their limits at one pace: {}", fates.join(", "))
            }
        };
        if let Manner::Finite(factor) = self.manner {
            deed += &format!(
                " (what is left of the limit is a factor of {} in the values)",
                factor.get()
            );
        }
        Wording {
            targets,
            limit: ends.join(", "),
            deed,
        }
    }

    fn grounds(&self, evidence: &Evidence) -> Vec<Finding> {
        let mut network = evidence.network.clone();
        let Some(mut orders) = self.assign_orders(&mut network) else {
            return Vec::new();
        };
        let Some(scales) = Scales::new(&network, &orders) else {
            return Vec::new();
        };
        let mut findings = grounds::neglected(evidence, &network, &scales, self.manner);
        findings.extend(
            self.orders
                .iter()
                .filter_map(|order| grounds::excess(evidence, *order)),
        );
        let fast = eliminate_fast_species(&mut network, &mut orders).unwrap_or_default();
        findings.extend(fast.iter().filter_map(|option| option.speed(evidence)));
        if findings.is_empty() {
            return grounds::changed(evidence, &scales);
        }
        findings
    }

    fn gate(&self, gates: &mut Gates) -> Option<Setting> {
        let turned = |&(symbol, order): &(Symbol, i16)| {
            Some((
                symbol,
                gates.knob(symbol)?.turned(FAST.powi(order.signum().into())),
            ))
        };
        // An abundant total ends as a constant of its old value, which no setting of the total imitates.
        let holds_a_total = |(symbol, order): &(Symbol, i16)| {
            *order > 0 && gates.knob(*symbol).is_some_and(|knob| knob.law.is_some())
        };
        if self.manner != Manner::Strict || self.orders.iter().any(holds_a_total) {
            return None;
        }
        self.orders.iter().map(turned).collect()
    }
}
