//! A task applied to one model: names resolved, values checked and defaults filled in.

mod moves;
mod objective;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use indexmap::IndexMap;
use phibar_expr::format_number;
use phibar_model::Symbol;
use phibar_reduce::fitness::{Condition, Protocol, Rigour, Unfit};
use phibar_reduce::{Fitness, Network, Objective, Roles};
use phibar_report::summary::{FitnessSettings, Settings};

pub(crate) use self::moves::MoveError;
pub(crate) use self::objective::FeatureError;
use crate::error::{Cause, SettingError};
use crate::names::{NameError, Named, Names};
use crate::{Error, Model, Task};

/// Every condition multiplies the work of a search.
const MOST_CONDITIONS: usize = 1000;

pub(crate) struct Plan {
    /// With the task's changes applied.
    pub model: Model,
    pub network: Network,
    pub objective: Objective,
    pub protocol: Protocol,
    pub fitness: Box<dyn Fitness>,
    pub search: phibar_reduce::search::Settings,
    /// What the summary records.
    pub settings: Settings,
    pub warnings: Vec<String>,
}

/// The flags that end a search, and then the work around it.
#[derive(Clone, Default)]
pub(crate) struct Signals {
    pub stop: Arc<AtomicBool>,
    pub abandon: Arc<AtomicBool>,
}

/// Looks up what a task names, and blames the task file's line where there is one.
struct Resolver<'a> {
    model: &'a Model,
    task: &'a Task,
    names: Names<'a>,
}

impl Resolver<'_> {
    /// An error about `word`, which the user wrote.
    fn blame(&self, word: &str, cause: impl Into<Cause>) -> Error {
        match self
            .task
            .source
            .as_ref()
            .and_then(|source| Some((&source.path, source.line_of(word)?)))
        {
            Some((path, line)) => Error::new(&format!("{path}: line {line}"), cause),
            None => self.model.error(cause),
        }
    }

    fn unknown(&self, error: NameError) -> Error {
        let (NameError::Unknown { name, .. }
        | NameError::Ambiguous { name, .. }
        | NameError::NotVariable(name)) = &error;
        self.blame(&name.clone(), error)
    }

    fn variable(&self, name: &str) -> Result<Symbol, Error> {
        self.names
            .variable(name)
            .map_err(|error| self.unknown(error))
    }

    fn input(&self, name: &str) -> Result<Symbol, Error> {
        let symbol = self.variable(name)?;
        match self.model.inner()[symbol].assignment() {
            Some(_) => Err(self.blame(name, SettingError::Computed(name.to_owned()))),
            None => Ok(symbol),
        }
    }

    fn elements(&self, names: &[String]) -> Result<Vec<Named>, Error> {
        let mut elements = Vec::new();
        for element in self
            .names
            .find_all(names)
            .map_err(|error| self.unknown(error))?
        {
            if !elements.contains(&element) {
                elements.push(element);
            }
        }
        Ok(elements)
    }

    fn id(&self, symbol: Symbol) -> String {
        self.model.inner()[symbol].id.to_string()
    }

    fn check(
        &self,
        setting: &'static str,
        value: f64,
        expected: &'static str,
        is_valid: bool,
    ) -> Result<f64, Error> {
        let error = || {
            self.blame(
                setting,
                SettingError::OutOfRange {
                    setting,
                    expected,
                    value,
                },
            )
        };
        if is_valid && value.is_finite() {
            Ok(value)
        } else {
            Err(error())
        }
    }

    /// Every combination of the varied values, and the named conditions.
    fn conditions(&self, settings: &mut Settings) -> Result<Vec<Condition>, Error> {
        let mut conditions = vec![Condition::default()];
        for (name, values) in self
            .task
            .vary
            .iter()
            .filter(|(_, values)| !values.is_empty())
        {
            let symbol = self.input(name)?;
            values
                .iter()
                .try_for_each(|value| self.check("value", *value, "finite", true).map(drop))?;
            if settings
                .vary
                .insert(self.id(symbol), values.clone())
                .is_some()
            {
                return Err(self.blame(name, SettingError::VariedTwice(name.clone())));
            }
            if conditions.len().saturating_mul(values.len()) > MOST_CONDITIONS {
                return Err(self.blame(name, SettingError::TooManyConditions(MOST_CONDITIONS)));
            }
            let with = |condition: &Condition, value: f64| Condition {
                name: format!(
                    "{} {}={}",
                    condition.name,
                    self.id(symbol),
                    format_number(value)
                )
                .trim()
                .to_owned(),
                values: condition
                    .values
                    .iter()
                    .copied()
                    .chain([(symbol, value)])
                    .collect(),
            };
            conditions = conditions
                .iter()
                .flat_map(|condition| values.iter().map(|value| with(condition, *value)))
                .collect();
        }
        conditions.retain(|condition| !condition.values.is_empty());
        for (name, changes) in &self.task.conditions {
            let change = |(id, value): &(String, f64)| {
                Ok((
                    self.input(id)?,
                    self.check("value", *value, "finite", true)?,
                ))
            };
            let values: Vec<(Symbol, f64)> =
                changes.iter().map(change).collect::<Result<_, Error>>()?;
            settings.conditions.insert(
                name.clone(),
                values
                    .iter()
                    .map(|(symbol, value)| (self.id(*symbol), *value))
                    .collect(),
            );
            conditions.push(Condition {
                name: name.clone(),
                values,
            });
        }
        Ok(conditions)
    }

    /// The settings that need no more than a look at the task.
    fn plain_settings(&self) -> Result<Settings, Error> {
        let task = self.task;
        let (tolerance, factor) = (
            task.tolerance.unwrap_or(Task::TOLERANCE),
            task.factor.unwrap_or(Task::FACTOR),
        );
        let runs = task.runs.unwrap_or(1);
        self.check("runs", runs as f64, "at least 1", runs > 0)?;
        Ok(Settings {
            fitness: FitnessSettings::Trajectory,
            time: None,
            observe: Vec::new(),
            tolerance: self.check(
                "tolerance",
                tolerance,
                "above 0 and at most 1 (0.05 is 5%)",
                tolerance > 0.0 && tolerance <= 1.0,
            )?,
            set: self
                .model
                .changes
                .iter()
                .map(|(symbol, value)| (self.id(*symbol), *value))
                .collect(),
            vary: IndexMap::new(),
            conditions: IndexMap::new(),
            keep: Vec::new(),
            refit: task.refit,
            moves: Vec::new(),
            first: Vec::new(),
            factor: self.check("factor", factor, "greater than 1", factor > 1.0)?,
            runs,
            seed: task.seed.unwrap_or(0),
            time_limit: task
                .time_limit
                .map(|limit| self.check("time-limit", limit, "positive", limit > 0.0))
                .transpose()?,
        })
    }
}

impl Plan {
    /// Simulates the original, which tells whether it can be reduced at all.
    pub fn new(model: &Model, task: &Task, signals: &Signals) -> Result<Self, Error> {
        let mut changed = model.clone();
        let resolver = Resolver {
            model,
            task,
            names: model.names(),
        };
        for (name, value) in &task.set {
            changed.set(&resolver.id(resolver.input(name)?), *value)?;
        }
        let resolver = Resolver {
            model: &changed,
            task,
            names: changed.names(),
        };
        let (mut settings, mut warnings) = (resolver.plain_settings()?, Vec::new());
        let kept = resolver.elements(&task.keep)?;
        let Signals { stop, abandon } = signals.clone();
        let conditions = resolver.conditions(&mut settings)?;
        let mut protocol = Protocol {
            tolerance: settings.tolerance,
            conditions,
            rigour: Rigour::Verdict,
            stop,
            abandon,
        };
        let first = resolver.requests()?;
        let kinds = resolver.kinds()?;

        let mut objective = resolver.objective(&mut settings, &mut warnings)?;
        let varied = protocol
            .conditions
            .iter()
            .flat_map(|condition| &condition.values)
            .map(|(symbol, _)| *symbol);
        let mut roles = Roles {
            inputs: varied.collect(),
            ..Roles::default()
        };
        if let Some(input) = objective
            .inputs()
            .into_iter()
            .find(|input| roles.inputs.contains(input))
        {
            return Err(resolver.blame(
                &resolver.id(input),
                SettingError::SetByFitness(resolver.id(input)),
            ));
        }
        roles.inputs.extend(objective.inputs());
        roles.inputs.sort_unstable();
        roles.inputs.dedup();
        // The model as it is counts anyway.
        let values = changed.inner().initial_values().unwrap_or_default();
        protocol.conditions.retain(|condition| {
            condition.values.len() > 1
                || condition
                    .values
                    .iter()
                    .any(|(s, value)| values[*s] != *value)
        });
        let fitness = resolver.fitness(&mut objective, &protocol, &mut warnings)?;

        roles.observed = objective.observed();
        for element in &kept {
            match *element {
                Named::Variable(symbol) => roles.kept.push(symbol),
                Named::Reaction(index) => roles
                    .kept_reactions
                    .push(changed.inner().reactions[index].id.clone()),
            }
        }
        let search = moves::search_settings(
            kinds,
            first,
            fitness.goal(),
            &protocol,
            &mut settings,
            &mut warnings,
        );
        settings.observe = roles
            .observed
            .iter()
            .map(|symbol| resolver.id(*symbol))
            .collect();
        settings.keep = kept
            .iter()
            .map(|element| resolver.names.id(*element).to_owned())
            .collect();
        let network = Network::new(changed.inner().clone(), roles);
        Ok(Self {
            model: changed.clone(),
            network,
            objective,
            protocol,
            fitness,
            search,
            settings,
            warnings,
        })
    }
}

impl Resolver<'_> {
    /// A curve that is undefined in the original is an error if the user asked for it, and is
    /// left out otherwise.
    fn fitness(
        &self,
        objective: &mut Objective,
        protocol: &Protocol,
        warnings: &mut Vec<String>,
    ) -> Result<Box<dyn Fitness>, Error> {
        loop {
            match (
                objective.fitness(self.model.inner(), protocol),
                &mut *objective,
            ) {
                (Err(Unfit::NotFinite(id)), Objective::Trajectory { observed, .. })
                    if self.task.observe.is_empty() && observed.len() > 1 =>
                {
                    observed.retain(|symbol| self.id(*symbol) != id);
                    warnings.push(format!(
                        "`{id}` is not observed, because it is infinite or undefined at some time"
                    ));
                }
                (result, _) => return result.map_err(|unfit| self.model.error(unfit)),
            }
        }
    }
}
