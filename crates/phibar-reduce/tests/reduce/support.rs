//! Setting up a reduction from a model in text, and reading its result as text.

use std::sync::Arc;

use phibar_model::{Model, Symbol};
use phibar_reduce::experiment::Experiment;
use phibar_reduce::fitness::{Protocol, Rigour, Trajectory};
use phibar_reduce::search::{self, Heuristics, Request, Run, SearchError, Settings, State};
use phibar_reduce::trial::Trials;
use phibar_reduce::{Fitness, MoveKind, Network, Objective, Roles};

pub struct Case {
    pub model: Model,
    pub objective: Arc<dyn Objective>,
    pub protocol: Protocol,
    pub roles: Roles,
    pub kinds: Option<Vec<MoveKind>>,
    pub first: Vec<Request>,
    pub refit: bool,
    /// Whether the result must pass the three trials.
    pub is_mechanism: bool,
}

pub fn symbols(model: &Model, ids: &str) -> Vec<Symbol> {
    ids.split_whitespace()
        .map(|id| model.variables.find(id).expect("a known id"))
        .collect()
}

impl Case {
    /// The curves of `observed` within 5%, up to `time`.
    pub fn new(text: &str, observed: &str, time: f64) -> Self {
        let model: Model = text.parse().unwrap();
        let observed = symbols(&model, observed);
        let objective = Arc::new(Trajectory { observed, time });
        let (stop, abandon) = Default::default();
        let protocol = Protocol {
            tolerance: 0.05,
            conditions: Vec::new(),
            rests: false,
            stop,
            abandon,
        };
        Self {
            model,
            objective,
            protocol,
            roles: Roles::default(),
            kinds: None,
            first: Vec::new(),
            refit: false,
            is_mechanism: false,
        }
    }

    pub fn vary(mut self, id: &str, values: &[f64]) -> Self {
        let symbol = symbols(&self.model, id)[0];
        self.roles.inputs.push(symbol);
        let condition = |value: &f64| Experiment {
            name: format!("{id}={value}"),
            start: vec![(symbol, *value)],
            ..Experiment::default()
        };
        self.protocol
            .conditions
            .extend(values.iter().map(condition));
        self
    }

    pub fn only(self, kinds: &[MoveKind]) -> Self {
        Self {
            kinds: Some(kinds.to_vec()),
            ..self
        }
    }

    pub fn network(&self) -> Network {
        let inputs = [self.roles.inputs.clone(), self.objective.inputs()].concat();
        Network::new(
            self.model.clone(),
            Roles {
                observed: self.objective.observed(),
                inputs,
                ..self.roles.clone()
            },
        )
    }

    pub fn fitness(&self) -> Fitness {
        Fitness::new(&self.network(), self.objective.clone(), &self.protocol).unwrap()
    }

    pub fn settings(&self, fitness: &Fitness) -> Settings {
        Settings {
            kinds: self
                .kinds
                .clone()
                .unwrap_or_else(|| Settings::default_kinds(fitness.goal())),
            first: self.first.clone(),
            factor: 10.0,
            is_timed: false,
            refit: self.refit,
            heuristics: Heuristics::default(),
            stop: self.protocol.stop.clone(),
        }
    }

    pub fn search(&self, fitness: &Fitness) -> Result<Run, SearchError> {
        let network = self.network();
        let trials =
            Trials::new(fitness, &network, &self.protocol.abandon).filter(|_| self.is_mechanism);
        search::run(
            &network,
            fitness,
            search::Demands {
                trials: trials.as_ref(),
                population: None,
            },
            &self.settings(fitness),
            0,
            &|_| {},
        )
    }

    /// Each step in words.
    pub fn descriptions(&self) -> Vec<String> {
        let path = self.search(&self.fitness()).unwrap().path;
        let records = path.records().into_iter();
        records.map(|(record, _)| record.description).collect()
    }

    /// The result, whose score has been confirmed by CVODE, and the kind of each step.
    pub fn try_reduce(&self) -> Result<(State, Vec<String>), SearchError> {
        let fitness = self.fitness();
        let mut run = self.search(&fitness)?;
        let settled = run.settle(fitness.goal(), |path| {
            fitness.score(&path.last().network, Rigour::Verdict)
        });
        let score = settled?.verdict;
        let kinds = run
            .path
            .records()
            .into_iter()
            .map(|(record, _)| record.kind)
            .collect();
        Ok((
            State {
                score,
                ..run.path.last().clone()
            },
            kinds,
        ))
    }

    pub fn reduce(&self) -> Network {
        let (state, _) = self.try_reduce().unwrap();
        assert!(state.score.error() <= self.protocol.tolerance);
        state.network
    }
}

/// Each reaction as `A -> B; rate`, then each rule.
pub fn equations(network: &Network) -> Vec<String> {
    let model = &network.model;
    let reactions = model.reactions.iter().map(|reaction| {
        format!(
            "{}; {}",
            model.equation(reaction),
            model.infix(&reaction.rate)
        )
    });
    let rules = model.variables.iter().filter_map(|(_, variable)| {
        match (variable.assignment(), variable.rate_rule()) {
            (Some(formula), _) => Some(format!("{} := {}", variable.id, model.infix(formula))),
            (_, rate) => Some(format!("{}' = {}", variable.id, model.infix(rate?))),
        }
    });
    reactions.chain(rules).collect()
}

pub fn definitions(network: &Network) -> Vec<String> {
    let text = |(symbol, origin)| {
        format!(
            "{} = {}",
            network.model[symbol].id,
            network.original().infix(origin)
        )
    };
    network.definitions().map(text).collect()
}

pub fn value(network: &Network, id: &str) -> f64 {
    network.model.initial_values().unwrap()[symbols(&network.model, id)[0]]
}

/// Parameters and ODEs.
pub fn size(network: &Network) -> (usize, usize) {
    (network.size().parameters, network.size().odes)
}

#[track_caller]
pub fn assert_near(found: f64, exact: f64) {
    assert!((found / exact - 1.0).abs() < 1e-9, "{found} is not {exact}");
}
