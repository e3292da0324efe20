//! What a task asks of the reduction of a problem.

use phibar_reduce::Roles;
use phibar_reduce::data;
use phibar_reduce::fitness::Goal;

use crate::error::{Error, Fault};
use crate::fitness::Fitness;
use crate::model::Model;
use crate::names::Named;
use crate::plan::Moves;
use crate::problem::read::Problem;
use crate::reduce::Watch;
use crate::task::{Settings, Task};

/// Half the 95% point of χ² with one degree of freedom.
const MAX_LOSS: f64 = 1.92;

const BY_LIKELIHOOD: &str = "where `max-loss` says how well the result must fit";
const ONE_SEARCH: &str = "whose search takes its own way";
const ONE_INDIVIDUAL: &str = "whose parameters are fitted";

#[derive(Debug, thiserror::Error)]
#[error(
    "some nominal values lie outside their bounds, and inside them the data have no likelihood; correct the parameter table"
)]
pub(super) struct NoLikelihood;

impl Fault for NoLikelihood {}

pub(super) struct Request {
    pub roles: Roles,
    pub search: data::Settings,
    /// For the summary.
    pub settings: Settings,
    pub save_steps: bool,
    pub warnings: Vec<String>,
}

impl Request {
    pub fn new(problem: &Problem, task: &Task, watch: &Watch) -> Result<Self, Error> {
        problem.refuse_any(&[
            (task.tolerance.is_some(), "tolerance", BY_LIKELIHOOD),
            (task.front, "front", BY_LIKELIHOOD),
            (task.max_odes.is_some(), "max-odes", BY_LIKELIHOOD),
            (
                task.max_parameters.is_some(),
                "max-parameters",
                BY_LIKELIHOOD,
            ),
            (!task.first.is_empty(), "first", ONE_SEARCH),
            (task.factor.is_some(), "factor", ONE_SEARCH),
            (task.runs.is_some_and(|runs| runs > 1), "runs", ONE_SEARCH),
            (task.seed.is_some_and(|seed| seed > 0), "seed", ONE_SEARCH),
            (task.spread.is_some(), "spread", ONE_INDIVIDUAL),
            (task.population.is_some(), "population", ONE_INDIVIDUAL),
            (task.share.is_some(), "share", ONE_INDIVIDUAL),
        ])?;
        let model = with_tables(problem);
        let resolver = task.resolver(&model);
        let mut settings = task.settings(&resolver)?;
        let kept = resolver.elements("keep", &task.keep)?;
        let max_loss = settings.max_loss.unwrap_or(MAX_LOSS);
        let kinds = Moves::of(task, &resolver)?.kinds(Goal::Within(max_loss));

        let mut roles = Roles::default();
        for &element in &kept {
            match element {
                Named::Variable(symbol) => roles.kept.push(symbol),
                reaction => roles
                    .kept_reactions
                    .push(resolver.names.id(reaction).into()),
            }
        }
        settings.fitness = Fitness::data().kind().to_json();
        settings.observe = problem
            .petab
            .study
            .observables
            .iter()
            .map(|each| each.id.to_string())
            .collect();
        settings.keep = kept
            .iter()
            .map(|element| resolver.names.id(*element).to_owned())
            .collect();
        settings.moves = kinds.iter().map(|kind| kind.name().to_owned()).collect();
        (settings.max_loss, settings.refit, settings.fidelity) = (Some(max_loss), true, None);
        let no_trials =
            "data do not pin down other values or later times, so `fidelity` has no effect";
        Ok(Self {
            roles,
            search: data::Settings {
                kinds,
                max_loss,
                is_timed: task.time_limit.is_some(),
                stop: watch.signals.stop.clone(),
                abandon: watch.signals.abandon.clone(),
            },
            settings,
            save_steps: task.save_steps,
            warnings: Vec::from_iter(task.fidelity.map(|_| no_trials.to_owned())),
        })
    }
}

/// The model in which a task may also name the parameters that only the tables have.
fn with_tables(problem: &Problem) -> Model {
    let mut model = problem.model();
    model.document.model = problem.petab.model.clone();
    model
}
