//! Symmetry breaking: a rate constant that reactions share gets a copy in each, and back again.

use phibar_model::{Expr, Kind, Symbol};

use super::kind::MoveKind;
use super::rewrite::{Rewrite, Wording};
use crate::flux::Process;
use crate::network::Network;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BreakSymmetry;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct JoinCopies;

/// Each parameter that several processes use, with those processes.
fn shared(network: &Network) -> Vec<(Symbol, Vec<Process>)> {
    let (free, fluxes) = (network.free_parameters(), network.fluxes());
    let parameters = network
        .model
        .variables
        .symbols()
        .filter(|symbol| free[symbol.index()]);
    let users = |symbol: Symbol| {
        let mut users: Vec<Process> = fluxes
            .iter()
            .filter(|flux| flux.rate.contains(symbol))
            .map(|flux| flux.process)
            .collect();
        users.dedup();
        (users.len() > 1).then_some((symbol, users))
    };
    parameters.filter_map(users).collect()
}

impl Rewrite for BreakSymmetry {
    const KINDS: &[MoveKind] = &[MoveKind::SYMMETRY];

    fn rewrite(&self, network: &mut Network) -> Option<()> {
        let (shared, values) = (shared(network), network.values());
        for (symbol, users) in &shared {
            if network.is_new(*symbol) {
                network.model[*symbol].id = format!("{}_shared", network.id(*symbol)).into();
            }
            for process in users {
                let owner = match *process {
                    Process::Reaction(index) => network.model.reactions[index].id.to_string(),
                    Process::RateRule(variable) => network.id(variable),
                };
                // A new parameter is already named after the first reaction that has it.
                let id = network.id(*symbol);
                let stem = id
                    .split('_')
                    .next()
                    .filter(|_| network.is_new(*symbol))
                    .unwrap_or(&id);
                let copy = network.add_variable(&format!("{stem}_{owner}"), Kind::Parameter);
                network.start_at(copy, &(*symbol).into(), &values);
                let formula = match *process {
                    Process::Reaction(index) => &mut network.model.reactions[index].rate,
                    Process::RateRule(variable) => match &mut network.model[variable].rule {
                        phibar_model::Rule::Rate(rate) => rate,
                        _ => return None,
                    },
                };
                *formula = formula.with(*symbol, &copy.into());
            }
        }
        (!shared.is_empty()).then_some(())
    }

    fn wording(&self, network: &Network) -> Wording {
        let targets: Vec<String> = shared(network)
            .into_iter()
            .map(|(symbol, _)| network.id(symbol))
            .collect();
        let deed = "Each reaction gets its own copy of the parameters that it shared".to_owned();
        Wording {
            targets,
            limit: String::new(),
            deed,
        }
    }
}

/// Groups of parameters with one origin and one value, and lone copies that can have their old id back.
fn copies(network: &Network) -> Vec<(Expr, Vec<Symbol>)> {
    let (free, values) = (network.free_parameters(), network.values());
    let mut groups: Vec<(Expr, Vec<Symbol>)> = Vec::new();
    for symbol in network
        .model
        .variables
        .symbols()
        .filter(|symbol| free[symbol.index()])
    {
        let origin = network.origin(&symbol.into());
        match groups
            .iter_mut()
            .find(|(known, group)| *known == origin && values[group[0]] == values[symbol])
        {
            Some((_, group)) => group.push(symbol),
            None => groups.push((origin, vec![symbol])),
        }
    }
    groups.retain(|(origin, group)| group.len() > 1 || vacant_original(network, origin).is_some());
    groups
}

/// The parameter of the original that `origin` is, if the network has lost it.
fn vacant_original(network: &Network, origin: &Expr) -> Option<Symbol> {
    origin.as_symbol().filter(|symbol| {
        let original = &network.original()[*symbol];
        network.model.variables.get(*symbol).is_none()
            && original.kind == Kind::Parameter
            && original.local_scope().is_none()
    })
}

impl Rewrite for JoinCopies {
    const KINDS: &[MoveKind] = &[MoveKind::SYMMETRY];

    fn rewrite(&self, network: &mut Network) -> Option<()> {
        let (groups, values) = (copies(network), network.values());
        for (origin, group) in &groups {
            let joined = vacant_original(network, origin).unwrap_or(group[0]);
            if joined != group[0] {
                network
                    .model
                    .variables
                    .insert(joined, network.original()[joined].clone());
                network.make_constant(joined);
                network.define(joined, values[group[0]], origin.clone());
            }
            network.model.map_formulas(|formula| {
                formula.substitute(|used| group.contains(&used).then(|| joined.into()))
            });
        }
        (!groups.is_empty()).then_some(())
    }

    fn wording(&self, network: &Network) -> Wording {
        let targets = copies(network)
            .into_iter()
            .flat_map(|(_, group)| group)
            .map(|symbol| network.id(symbol))
            .collect();
        Wording {
            targets,
            limit: String::new(),
            deed: "Copies that still have one value are one parameter again".into(),
        }
    }
}
