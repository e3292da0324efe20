//! The trials and the population as the search applies them: on its own individuals, and with a margin.

use fastrand::Rng;
use phibar_sim::Engine;

use super::path::State;
use super::rejection::Rejection;
use super::settings::Settings;
use crate::experiment::draws;
use crate::fitness::{Compiled, Fitness, LANES, Rigour, Unfit};
use crate::network::Network;
use crate::population::Population;
use crate::trial::{Allowance, Findings, Gap, LIMIT, Panel, SPREAD, Trial, Trials};

/// The share of its limit that a species may use. The rest is for the difference between solvers.
const USABLE: f64 = 0.96;
/// The same for an individual of a population, whose curves the search compares at fewer times.
const USABLE_BY_INDIVIDUAL: f64 = 0.99;

/// What a result must do, beyond staying within the tolerance.
#[derive(Clone, Copy, Default)]
pub struct Demands<'a> {
    pub trials: Option<&'a Trials>,
    pub population: Option<&'a Population>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Breadth {
    /// The few individuals that every candidate is put through.
    Narrow,
    /// Those and many more, which a search cannot learn as it does the few.
    Wide,
}

pub(super) struct Guard<'a> {
    pub demands: Demands<'a>,
    /// The draws of `nearby`, and then the individuals of the population.
    pub panel: Panel,
    /// How many of the first kind.
    draws: usize,
    pub tolerance: f64,
    allowance: Allowance,
}

/// What all guards of one search are made from.
pub(super) struct Post<'a, 'b> {
    pub demands: Demands<'a>,
    pub fitness: &'b Fitness,
    /// In any exact form.
    pub original: &'b Network,
    pub settings: &'b Settings,
    pub tolerance: f64,
    /// The first individuals of a seed are always the same.
    pub seed: u64,
}

impl<'a> Post<'a, '_> {
    pub fn guard(&self, breadth: Breadth) -> Result<Guard<'a>, Unfit> {
        let (mut panel, nearby) = self.draws(breadth)?;
        let draws = panel.len();
        let mut allowance = Allowance {
            survivors: USABLE,
            afterwards: USABLE,
            nearby,
            population: 0.0,
        };
        if let Some(population) = self.demands.population {
            let (individuals, share) = self.individuals(population, breadth)?;
            (panel, allowance.population) = (panel.followed_by(individuals), share);
        }
        Ok(Guard {
            demands: self.demands,
            panel,
            draws,
            tolerance: self.tolerance,
            allowance,
        })
    }

    /// With the share of them that must hold.
    fn draws(&self, breadth: Breadth) -> Result<(Panel, f64), Unfit> {
        let tuned = &self.settings.heuristics;
        let (most, share) = match breadth {
            Breadth::Narrow => (tuned.draws, tuned.draws_holding),
            Breadth::Wide if self.settings.refit => {
                (tuned.confirming_draws, tuned.refit_confirming_holding)
            }
            Breadth::Wide => (tuned.confirming_draws, tuned.confirming_holding),
        };
        let is_implied = self
            .demands
            .population
            .is_some_and(|population| population.asks_more_than(self.original, SPREAD, share));
        let count = match self.demands.trials {
            Some(_) if !is_implied => Panel::room(self.fitness, tuned.draws..=most),
            _ => 0,
        };
        let individuals = draws(self.original, SPREAD, count, &mut Rng::with_seed(self.seed));
        let panel = Panel::for_search(
            self.fitness,
            self.original,
            individuals,
            LIMIT * self.tolerance,
        )?;
        Ok((panel, share))
    }

    /// With the share of them that must hold.
    fn individuals(
        &self,
        population: &Population,
        breadth: Breadth,
    ) -> Result<(Panel, f64), Unfit> {
        let tuned = &self.settings.heuristics;
        let (most, caution) = match breadth {
            Breadth::Narrow => (tuned.individuals, tuned.individuals_caution),
            Breadth::Wide => (tuned.confirming_individuals, tuned.confirming_caution),
        };
        let count = Panel::room(self.fitness, tuned.individuals..=most);
        let individuals = population.sample(self.original, count, self.seed);
        let share = population.share + caution * population.standard_error(individuals.len());
        let limit = USABLE_BY_INDIVIDUAL * self.tolerance;
        Ok((
            Panel::for_search(self.fitness, self.original, individuals, limit)?,
            share.min(1.0),
        ))
    }
}

/// Whether it has passed all that it has been put through.
fn is_alive(fitness: &Fitness, state: &State, allowance: &Allowance) -> bool {
    state.score.error() <= fitness.tolerance_for(&state.score)
        && state.findings.failed(allowance).next().is_none()
}

impl Guard<'_> {
    /// Scores a network, and makes the trials up to the first that it fails. `earlier` are the
    /// findings of a model like it, which tell the draws that are likeliest to fail.
    pub fn examine(
        &self,
        fitness: &Fitness,
        network: Network,
        earlier: &Findings,
    ) -> Result<State, Unfit> {
        self.examine_under(fitness, network, &self.allowance, earlier)
    }

    /// Makes all trials, and lets later models strain them as much as this one, but no more.
    pub fn tolerate(&mut self, fitness: &Fitness, network: Network) -> Result<State, Unfit> {
        let state = self.examine_under(
            fitness,
            network,
            &Allowance::UNLIMITED,
            &Findings::default(),
        )?;
        self.allowance = self.allowance.admitting(&state.findings);
        Ok(state)
    }

    /// The same for the form of the original that the panel was measured on, which holds for all of it.
    pub fn tolerate_exact(&mut self, fitness: &Fitness, network: Network) -> Result<State, Unfit> {
        let compiled = fitness.compile(&network, &[], &[])?;
        let mut state = self.examine_nominal(fitness, network, &compiled, &Allowance::UNLIMITED)?;
        state.findings.draws = vec![0.0; self.draws];
        state.findings.individuals = vec![0.0; self.panel.len() - self.draws];
        self.allowance = self.allowance.admitting(&state.findings);
        Ok(state)
    }

    /// Allows what another guard of the same search does in the trials that have no individuals.
    pub fn tolerate_noise_of(&mut self, other: &Guard) {
        self.allowance.survivors = other.allowance.survivors;
        self.allowance.afterwards = other.allowance.afterwards;
    }

    /// All on one compiled system. No trial is made of a model that misses the tolerance.
    fn examine_under(
        &self,
        fitness: &Fitness,
        network: Network,
        allowance: &Allowance,
        earlier: &Findings,
    ) -> Result<State, Unfit> {
        let compiled = fitness.compile(&network, &self.panel.individuals, &[])?;
        let mut state = self.examine_nominal(fitness, network, &compiled, allowance)?;
        if is_alive(fitness, &state, allowance) {
            let leeway = fitness.tolerance_for(&state.score) / self.tolerance;
            let mut strains = vec![0.0; self.panel.len()];
            for places in self.stages(earlier, allowance) {
                let found = self
                    .panel
                    .strains_at(&places, &state.network.model, &compiled, leeway);
                places
                    .into_iter()
                    .zip(found)
                    .for_each(|(place, strain)| strains[place] = strain);
                let (draws, individuals) = strains.split_at(self.draws);
                (state.findings.draws, state.findings.individuals) =
                    (draws.to_vec(), individuals.to_vec());
                if !is_alive(fitness, &state, allowance) {
                    break;
                }
            }
        }
        Ok(state)
    }

    /// The places of the panel, in the groups in which they are run. Near the limit most candidates
    /// fail, and the most strained draws are enough to show it.
    fn stages(&self, earlier: &Findings, allowance: &Allowance) -> Vec<Vec<usize>> {
        /// How far above the least share that is near.
        const NEAR: f64 = 0.1;
        let mut places = Vec::from_iter(0..self.panel.len());
        let is_near = earlier
            .share()
            .is_some_and(|share| share < allowance.nearby + NEAR);
        if !is_near || earlier.draws.len() != self.draws {
            return vec![places];
        }
        places[..self.draws].sort_by(|a, b| earlier.draws[*b].total_cmp(&earlier.draws[*a]));
        let may_fail = ((1.0 - allowance.nearby) * self.draws as f64) as usize;
        let first = (may_fail + LANES / 2).next_multiple_of(LANES);
        let rest = places.split_off(first.min(self.draws));
        vec![places, rest]
    }

    /// The score, and the trials at the model's own values.
    fn examine_nominal(
        &self,
        fitness: &Fitness,
        network: Network,
        compiled: &Compiled,
        allowance: &Allowance,
    ) -> Result<State, Unfit> {
        let Some(trials) = self.demands.trials else {
            let (score, _) =
                fitness.score_and(&network.model, compiled, Rigour::Search, |_, _| ())?;
            return Ok(State::new(network, score));
        };
        let (score, survivors) =
            trials.score_with_survivors(fitness, &network, compiled, Rigour::Search)?;
        let mut state = State::new(network, score);
        state.findings.survivors = survivors;
        if is_alive(fitness, &state, allowance) {
            let (accuracy, tolerance) = (
                trials.late_accuracy(fitness),
                fitness.tolerance_for(&state.score),
            );
            state.findings.afterwards =
                trials.afterwards(fitness, compiled, (Engine::Lanes, &accuracy), tolerance);
        }
        Ok(state)
    }

    /// The first few of each kind that hold in `state`, by their places in the panel.
    pub fn holding(&self, state: &State, count: usize) -> Vec<usize> {
        let first = |strains: &[f64], places: std::ops::Range<usize>| -> Vec<usize> {
            let holding = places.zip(strains).filter(|(_, strain)| **strain <= 1.0);
            holding.map(|(place, _)| place).take(count).collect()
        };
        let Findings {
            draws, individuals, ..
        } = &state.findings;
        [
            first(draws, 0..self.draws),
            first(individuals, self.draws..self.panel.len()),
        ]
        .concat()
    }

    pub fn check(&self, state: &State) -> Result<(), Rejection> {
        let findings = &state.findings;
        let Some(trial) = findings.failed(&self.allowance).next() else {
            let shortfall = findings.shortfall(&self.allowance);
            return shortfall.map_or(Ok(()), |share| Err(Rejection::Population(share)));
        };
        let off = |gap: Option<Gap>| match gap.and_then(|gap| Some((gap.symbol?, gap.size))) {
            Some((symbol, size)) => format!("{} is off by {size:.3}", state.network.id(symbol)),
            None => "it cannot be simulated".to_owned(),
        };
        let detail = match trial {
            Trial::Survivors => off(findings.survivors),
            Trial::Afterwards => off(findings.afterwards),
            Trial::Nearby => format!(
                "at most {} of {} draws hold",
                findings.holding_draws(),
                findings.draws.len()
            ),
        };
        Err(Rejection::Trial { trial, detail })
    }
}
