//! What many moves would change, to first order and without a probe of any.

use phibar_model::{Rule, Symbol, Variable};
use phibar_sim::{Accuracy, Engine, Sensing, Sensitivity};
use rayon::prelude::*;

use super::context::Search;
use crate::curve::{evenly_picked, peak};
use crate::experiment::{Setting, Subject};
use crate::fitness::{LANES, Rigour};
use crate::moves::{Gates, Move};
use crate::network::Network;

/// Of more experiments, this many are looked at, from the first to the last.
const MOST_EXPERIMENTS: usize = 4;

/// How far a move shifts the observed curves, on the scale of the error.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    /// If this is large, the move is harmful.
    pub least: f64,
    /// If this is small, it is harmless. In between lie, say, a fast step whose rate does not matter
    /// though its loss would, and a route that another can stand in for.
    pub most: f64,
    /// The largest shift of the other species, as a share of their peaks, where the trials bind. A move
    /// that shifts one far may still be taken if that species goes with it.
    pub of_others: f64,
}

impl Estimate {
    const UNKNOWN: Self = Self {
        least: 0.0,
        most: f64::MAX,
        of_others: 0.0,
    };
}

/// Nothing is known of a move without a gate, nor of any where the fitness has no time courses.
pub(super) fn estimates(search: &Search, network: &Network, moves: &[Move]) -> Vec<Estimate> {
    let values = network.values();
    let mut gates = Gates::new(network, &values, &[]);
    let settings: Vec<Option<Setting>> = moves
        .iter()
        .map(|each| each.sensing_gate(&mut gates))
        .collect();
    let symbols = gates.symbols();
    search.charge(network, LANES);
    let Some([slopes, of_others]) = slopes(
        search,
        gates.into_network(),
        &peaks(search, network),
        &symbols,
    ) else {
        return vec![Estimate::UNKNOWN; moves.len()];
    };
    let estimate = |setting: Option<Setting>| {
        let place =
            |(gate, value): &(Symbol, f64)| Some((symbols.binary_search(gate).ok()?, *value));
        let places: Vec<(usize, f64)> = setting?.iter().filter_map(place).collect();
        let parts: Vec<(Sensitivity, f64)> = places
            .iter()
            .map(|&(place, value)| (slopes[place], value))
            .collect();
        let of_others = places
            .iter()
            .filter_map(|(place, _)| of_others.get(*place))
            .map(|slope| slope.net)
            .sum();
        // A process that is made infinitely fast leaves an effect of the first order in its slowness.
        let most = |(slope, value): &(Sensitivity, f64)| {
            if *value > 1.0 { slope.net } else { slope.gross }
        };
        let least = if let [(only, _)] = parts[..] {
            only.net
        } else {
            0.0
        };
        let most: f64 = parts.iter().map(most).sum();
        (!parts.is_empty() && most.is_finite()).then_some(Estimate {
            least,
            most,
            of_others,
        })
    };
    let estimates = settings.into_iter().map(estimate);
    estimates
        .map(|each| each.unwrap_or(Estimate::UNKNOWN))
        .collect()
}

/// That of each unobserved species that changes, where the trials bind.
fn peaks(search: &Search, network: &Network) -> Vec<(Symbol, f64)> {
    let Some(samples) = search
        .has_trials()
        .then(|| search.fitness.samples(network))
        .flatten()
    else {
        return Vec::new();
    };
    let variables = network.model.variables.iter();
    let species = variables
        .filter(|(symbol, variable)| variable.species().is_some() && !network.is_new(*symbol));
    let peaks = species.filter_map(|(symbol, _)| Some((symbol, peak(samples.curve(symbol)?))));
    peaks.filter(|(_, peak)| peak.is_normal()).collect()
}

/// Those of the observed curves and of `others`, by each of `gates`, in the experiment where they are largest.
fn slopes(
    search: &Search,
    mut gated: Network,
    others: &[(Symbol, f64)],
    gates: &[Symbol],
) -> Option<[Vec<Sensitivity>; 2]> {
    let (fitness, model) = (search.fitness, &mut gated.model);
    let (study, horizon) = (fitness.study(), fitness.horizon()?);
    for &gate in gates {
        model[gate].rule = Rule::Rate(0.0.into());
    }
    let mut integral = |observed: &Symbol| {
        // No SBML id has a space.
        let variable = Variable::parameter(&format!("integral {}", model.variables.bound()), 0.0);
        model.variables.add(Variable {
            rule: Rule::Rate((*observed).into()),
            ..variable
        })
    };
    let integrals: Vec<Symbol> = study.readout.observed.iter().map(&mut integral).collect();
    let others: Vec<(Symbol, f64)> = others
        .iter()
        .map(|(symbol, peak)| (integral(symbol), *peak))
        .collect();
    let compiled = study.compile(&gated, &[], &[], Vec::new()).ok()?;
    let searching = fitness.accuracy(Rigour::Search);
    // The rate of a fast variable is a small difference of large fluxes.
    let accuracy = Accuracy {
        relative: searching.relative / 10.0,
        ..searching
    };

    let of_experiment = |experiment: usize| {
        let job = compiled
            .apparatus
            .plain_jobs([Subject::nominal(experiment)], (Engine::Lanes, &accuracy))
            .pop()?;
        let integrals: Vec<(Symbol, f64)> = integrals
            .iter()
            .copied()
            .zip(fitness.scales(experiment))
            .collect();
        let groups: [&[_]; 2] = [&integrals, &others];
        let sensing = Sensing {
            horizon,
            groups: &groups[..if others.is_empty() { 1 } else { 2 }],
            constants: gates,
        };
        let system = &compiled.apparatus.system;
        let mut slopes = system
            .sensitivities(&job, &sensing, &accuracy)
            .ok()?
            .into_iter();
        Some([slopes.next()?, slopes.next().unwrap_or_default()])
    };
    let larger = |(a, b): (Sensitivity, Sensitivity)| {
        let max = |a: f64, b: f64| std::cmp::max_by(a, b, f64::total_cmp);
        Sensitivity {
            net: max(a.net, b.net),
            gross: max(a.gross, b.gross),
        }
    };
    let experiments = Vec::from_iter(evenly_picked(study.experiments.len(), MOST_EXPERIMENTS));
    let all: Option<Vec<_>> = experiments.into_par_iter().map(of_experiment).collect();
    let both = |a: Vec<_>, b: Vec<_>| a.into_iter().zip(b).map(larger).collect();
    all?.into_iter()
        .reduce(|[a, b], [c, d]| [both(a, c), both(b, d)])
}
