//! A task applied to one model: names resolved, values checked and defaults filled in.

mod conditions;
mod moves;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use phibar_expr::format_number;
use phibar_model::Symbol;
use phibar_reduce::experiment::Experiment;
use phibar_reduce::fitness::{Protocol, Rigour, Unfit};
use phibar_reduce::{Fitness, Network, Objective, Roles};
use phibar_report::percent;

use self::conditions::Conditions;
use self::moves::Moves;
use crate::error::Error;
use crate::fitness::{Kind, Terms};
use crate::model::Model;
use crate::names::{Named, listed};
use crate::resolver::Resolver;
use crate::task::{Fidelity, Settings, Task};

pub(crate) struct Plan {
    /// With the task's changes applied.
    pub model: Model,
    pub network: Network,
    /// The fitness as the task describes it.
    pub described: crate::fitness::Fitness,
    pub objective: Arc<dyn Objective>,
    pub protocol: Protocol,
    pub fitness: Fitness,
    pub search: phibar_reduce::search::Settings,
    /// What the summary records.
    pub settings: Settings,
    /// What a reduced model is made for, in a sentence.
    pub note: String,
    pub warnings: Vec<String>,
}

/// The flags that end a search, and then the work around it.
#[derive(Clone, Default)]
pub(crate) struct Signals {
    pub stop: Arc<AtomicBool>,
    pub abandon: Arc<AtomicBool>,
}

impl Plan {
    /// Simulates the original, which tells whether it can be reduced at all.
    pub fn new(model: &Model, task: &Task, signals: &Signals) -> Result<Self, Error> {
        let model = task.changed(model)?;
        let mut resolver = task.resolver(&model);
        resolver.abandon = signals.abandon.clone();
        let kind = task.fitness.kind();
        let mut settings = task.settings(&resolver)?;
        let mut warnings = Vec::new();
        let kept = resolver.elements("keep", &task.keep)?;
        let moves = Moves::of(task, &resolver)?;

        resolver.conditions = conditions::starts(task, &resolver, &settings)?;
        let mut objective = kind.objective(&resolver)?;
        if !task.observe.is_empty() && !kind.uses_observe() {
            resolver.observed()?;
            warnings.push(format!(
                "the {} fitness names what it observes, so `observe` has no effect; \
                 `keep` protects a species",
                kind.name()
            ));
        }
        let conditions = Conditions {
            resolver: &resolver,
            taken: &objective.inputs(),
        }
        .of(task, &mut settings)?;
        let inputs = inputs(&conditions, objective.as_ref());
        let protocol = Protocol {
            tolerance: settings.tolerance,
            conditions: besides_the_model(conditions, &model),
            rigour: Rigour::Verdict,
            stop: signals.stop.clone(),
            abandon: signals.abandon.clone(),
        };
        let fitness = fitness(kind, &resolver, &mut objective, &protocol, &mut warnings)?;
        let search = moves.search(fitness.goal(), &protocol, &mut settings, &mut warnings);
        let roles = roles(&model, objective.observed(), inputs, &kept);

        let change = |&(symbol, value): &(Symbol, f64)| (resolver.id(symbol), value);
        let id = |element: &Named| resolver.names.id(*element).to_owned();
        settings.set = model.changes().iter().map(change).collect();
        settings.set.extend(model.counts.clone());
        settings.model = model
            .document
            .entry
            .clone()
            .filter(|_| model.document.has_siblings);
        settings.keep = kept.iter().map(id).collect();
        settings.observe = resolver.ids(&roles.observed);
        settings.time = objective.time();
        settings.fidelity = objective
            .likeness()
            .map(|_| task.fidelity.unwrap_or_default());
        if task.fidelity == Some(Fidelity::Mechanism) && settings.fidelity.is_none() {
            let name = kind.name();
            warnings.push(format!(
                "the {name} fitness changes values on purpose, so `fidelity` has no effect"
            ));
        }
        let note = kind.note(&terms(&settings), &resolver)?;
        tracing::debug!(
            "the fitness is {}, of {}",
            kind.name(),
            listed(&settings.observe)
        );
        Ok(Self {
            network: Network::new(model.inner().clone(), roles),
            model,
            described: task.fitness.clone(),
            objective,
            protocol,
            fitness,
            search,
            settings,
            note,
            warnings,
        })
    }

    pub fn kind(&self) -> &dyn Kind {
        self.described.kind()
    }
}

/// What the conditions or the fitness set, each once.
fn inputs(conditions: &[Experiment], objective: &dyn Objective) -> Vec<Symbol> {
    let mut inputs: Vec<Symbol> = conditions.iter().flat_map(Experiment::inputs).collect();
    inputs.extend(objective.inputs());
    inputs.sort_unstable();
    inputs.dedup();
    inputs
}

/// The model as it is counts anyway, so a condition that only restates it is dropped.
fn besides_the_model(mut conditions: Vec<Experiment>, model: &Model) -> Vec<Experiment> {
    let values = model.inner().initial_values().unwrap_or_default();
    conditions.retain(|condition| match condition.start[..] {
        [] => false,
        [(symbol, value)] => values[symbol] != value,
        _ => true,
    });
    conditions
}

/// Simulates the original. Its undefined curves are left out, where the fitness can do without.
fn fitness(
    kind: &dyn Kind,
    resolver: &Resolver,
    objective: &mut Arc<dyn Objective>,
    protocol: &Protocol,
    warnings: &mut Vec<String>,
) -> Result<Fitness, Error> {
    let original = Network::new(resolver.model.inner().clone(), Roles::default());
    loop {
        match Fitness::new(&original, objective.clone(), protocol) {
            Err(Unfit::NotFinite(id))
                if let Some(rest) = kind.without(&id, objective.as_ref(), resolver) =>
            {
                *objective = rest;
                warnings.push(format!(
                    "`{id}` is not observed, because it is infinite or undefined at some time"
                ));
            }
            result => return result.map_err(|unfit| resolver.model.error(unfit)),
        }
    }
}

fn roles(model: &Model, observed: Vec<Symbol>, inputs: Vec<Symbol>, kept: &[Named]) -> Roles {
    let mut roles = Roles {
        observed,
        inputs,
        ..Roles::default()
    };
    // A species is as much observed through its amount as through its concentration.
    let curves = model
        .plotted()
        .iter()
        .filter(|curve| roles.observed.contains(&curve.symbol));
    roles.kept.extend(curves.filter_map(|curve| curve.species));
    for element in kept {
        match *element {
            Named::Variable(symbol) => roles.kept.push(symbol),
            Named::Reaction(index) => {
                let reaction = &model.inner().reactions[index];
                roles.kept_reactions.push(reaction.id.clone());
            }
        }
    }
    roles
}

fn terms(settings: &Settings) -> Terms {
    Terms {
        observed: listed(&settings.observe),
        tolerance: percent(settings.tolerance),
        horizon: settings.time.map(format_number).unwrap_or_default(),
    }
}
