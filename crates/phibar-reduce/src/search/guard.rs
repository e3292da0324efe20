//! The trials as the search applies them: on its own draws, and with a margin.

use super::heuristics::Heuristics;
use super::path::State;
use super::rejection::Rejection;
use super::settings::Settings;
use crate::fitness::{Fitness, Unfit};
use crate::network::Network;
use crate::trial::{Allowance, Gap, Panel, Trial, Trials};

/// The share of its limit that a species may use. The rest is for the difference between solvers.
const USABLE: f64 = 0.96;

pub(super) struct Guard<'a> {
    pub trials: &'a Trials,
    pub panel: Panel,
    pub allowance: Allowance,
}

impl<'a> Guard<'a> {
    /// The few draws that every candidate is put through.
    pub fn narrow(
        trials: &'a Trials,
        fitness: &Fitness,
        heuristics: &Heuristics,
        seed: u64,
    ) -> Result<Self, Unfit> {
        let panel = trials.search_panel(fitness, seed, heuristics.draws..=heuristics.draws)?;
        Ok(Self::new(trials, panel, heuristics.draws_holding))
    }

    /// Those draws and many more, which a search cannot learn as it does the few.
    pub fn wide(
        trials: &'a Trials,
        fitness: &Fitness,
        settings: &Settings,
        seed: u64,
    ) -> Result<Self, Unfit> {
        let heuristics = &settings.heuristics;
        let panel = trials.search_panel(
            fitness,
            seed,
            heuristics.draws..=heuristics.confirming_draws,
        )?;
        let holding = if settings.refit {
            heuristics.refit_confirming_holding
        } else {
            heuristics.confirming_holding
        };
        Ok(Self::new(trials, panel, holding))
    }

    fn new(trials: &'a Trials, panel: Panel, nearby: f64) -> Self {
        let allowance = Allowance {
            survivors: USABLE,
            afterwards: USABLE,
            nearby,
        };
        Self {
            trials,
            panel,
            allowance,
        }
    }

    /// Scores a network, and makes the trials up to the first that it fails.
    pub fn examine(&self, fitness: &Fitness, network: Network) -> Result<State, Unfit> {
        self.examine_under(fitness, network, &self.allowance)
    }

    /// Makes all trials, and lets later models strain them as much as this one, but no more.
    pub fn tolerate(&mut self, fitness: &Fitness, network: Network) -> Result<State, Unfit> {
        let state = self.examine_under(fitness, network, &Allowance::UNLIMITED)?;
        self.allowance = self.allowance.admitting(&state.findings);
        Ok(state)
    }

    fn examine_under(
        &self,
        fitness: &Fitness,
        network: Network,
        allowance: &Allowance,
    ) -> Result<State, Unfit> {
        let (score, findings) = self
            .trials
            .examine(fitness, &network, &self.panel, allowance)?;
        Ok(State {
            findings,
            ..State::new(network, score)
        })
    }

    pub fn check(&self, state: &State) -> Result<(), Rejection> {
        let findings = &state.findings;
        let Some(trial) = findings.failed(&self.allowance).next() else {
            return Ok(());
        };
        let off = |gap: Option<Gap>| match gap.and_then(|gap| Some((gap.symbol?, gap.size))) {
            Some((symbol, size)) => format!("{} is off by {size:.3}", state.network.id(symbol)),
            None => "it cannot be simulated".to_owned(),
        };
        let detail = match trial {
            Trial::Survivors => off(findings.survivors),
            Trial::Afterwards => off(findings.afterwards),
            Trial::Nearby => format!(
                "{} of {} draws hold",
                findings.holding_draws(),
                findings.draws.len()
            ),
        };
        Err(Rejection::Trial { trial, detail })
    }
}
