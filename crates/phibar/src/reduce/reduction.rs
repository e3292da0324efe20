//! The result of a reduction, as the library's users see it.

use std::fmt;

use phibar_reduce::fitness::{Goal, Protocol};
use phibar_reduce::search::StepRecord;
use phibar_reduce::{Trials, perturb};
use phibar_report::Summary;
use phibar_report::summary::{Change, Status};

use super::audit::Audit;
use super::figures::Figures;
use super::front::{self, FrontModel};
use super::outcome::Outcome;
use super::population::Coverage;
use super::size::Size;
use super::watch::Watch;
use super::{remarks, summary};
use crate::plan::Plan;
use crate::{Error, Model, Task};

/// One row of the table of steps.
///
/// ```
/// use phibar::{Model, Task};
///
/// # let path = "../../fixtures/egf-signalling/model.xml";
/// let task = Task::default().observe(["pERK"]).time(30.0);
/// let reduction = Model::read(path)?.reduce(&task)?;
/// for step in reduction.steps() {
///     println!("{}: {}", step.kind, step.description);
/// }
/// assert_eq!(reduction.steps().last().unwrap().size, reduction.after());
/// # Ok::<(), phibar::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The kind of move, such as `limit` or `quasi-steady`.
    pub kind: String,
    /// What the move acted on.
    pub targets: Vec<String>,
    /// The fitness after the step.
    pub fitness: f64,
    /// The size after the step.
    pub size: Size,
    /// What was done, and what followed from it.
    pub description: String,
}

impl Step {
    pub(crate) fn of(record: &StepRecord) -> Self {
        Self {
            kind: record.kind.clone(),
            targets: record.targets.clone(),
            fitness: record.fitness_after,
            size: Size::of(record.size),
            description: record.description.clone(),
        }
    }
}

/// A verified reduced model, with the steps that led to it. It displays as a few lines of results.
///
/// ```
/// use phibar::{Model, Task};
///
/// # let path = "../../fixtures/egf-signalling/model.xml";
/// let task = Task::default().observe(["pERK"]).time(30.0);
/// let reduction = Model::read(path)?.reduce(&task)?;
/// assert!(reduction.is_reduced() && reduction.error().unwrap() <= 0.05);
/// println!("{reduction}{}", reduction.sbml());
/// # Ok::<(), phibar::Error>(())
/// ```
pub struct Reduction {
    pub(crate) plan: Plan,
    /// One for each run, each with its summary.
    pub(crate) outcomes: Vec<(Outcome, Summary)>,
    pub(crate) best: usize,
    /// That of the best run, with the list of runs and the tests of validity.
    pub(crate) summary: Summary,
    /// The models of the summary's front.
    pub(super) front: Vec<FrontModel>,
    pub(crate) figures: Figures,
    pub(super) save_steps: bool,
}

impl Reduction {
    pub(super) fn new(
        mut plan: Plan,
        outcomes: Vec<Outcome>,
        front: Vec<FrontModel>,
        watch: &Watch,
        task: &Task,
    ) -> Result<Self, Error> {
        let goal = plan.fitness.goal();

        let reason = watch.reason();
        let start = match goal {
            Goal::Within(_) => 1.0,
            Goal::Highest { .. } => {
                plan.fitness
                    .original_score()
                    .map_err(|unfit| plan.model.error(unfit))?
                    .value
            }
        };
        let best = Outcome::best(&outcomes, &plan);
        let chosen = &outcomes[best];
        let protocol = Protocol {
            stop: watch.end_trials.clone(),
            ..plan.protocol.clone()
        };
        let test = || {
            if chosen.steps.is_empty() {
                return Trials::default();
            }
            perturb(&chosen.run.path.last().network, &plan.fitness, &protocol)
        };
        let (figures, trials) = rayon::join(|| Figures::new(&plan, chosen, task), test);
        plan.warnings.extend(remarks::about_skipped(trials.skipped));
        let parameters = Change {
            before: plan.network.original_size().parameters,
            after: chosen.verified.size.parameters,
        };
        let warnings = plan.kind().warnings(
            &figures.original,
            &plan.dosed(&figures.original),
            parameters,
        );
        plan.warnings.extend(warnings);

        let summaries: Vec<Summary> = outcomes
            .iter()
            .map(|outcome| summary::summarise(&plan, outcome, start, reason))
            .collect();
        let mut summary = summaries[best].clone();
        summary.response = summary::response(&figures.original, figures.reduced.as_ref());
        summary.validity = trials
            .done
            .into_iter()
            .map(|trial| summary::trial(&plan, chosen.validity_tolerance(&plan), trial))
            .collect();
        summary.front = front::rows(&front);
        if plan.settings.runs > 1 {
            summary.runs = summary::list_runs(&outcomes, best);
            if outcomes.len() < plan.settings.runs
                || summaries.iter().any(|run| run.stopped == reason)
            {
                summary.stopped = reason;
                summary.conclusion = remarks::conclusion(&summary, goal, plan.limit);
            }
        }
        Ok(Self {
            plan,
            outcomes: outcomes.into_iter().zip(summaries).collect(),
            best,
            summary,
            front,
            figures,
            save_steps: task.save_steps,
        })
    }

    pub(crate) fn outcome(&self) -> &Outcome {
        &self.outcomes[self.best].0
    }

    /// The reduced model, as SBML.
    pub fn sbml(&self) -> &str {
        &self.outcome().written.sbml
    }

    /// The reduced model, to simulate or to reduce further.
    pub fn model(&self) -> Result<Model, Error> {
        Model::from_sbml(self.sbml())
    }

    /// Whether any step was taken.
    pub fn is_reduced(&self) -> bool {
        self.summary.status == Status::Reduced
    }

    /// The size of the original.
    pub fn before(&self) -> Size {
        Size::of(self.plan.network.original_size())
    }

    /// The size of the reduced model.
    pub fn after(&self) -> Size {
        Size::of(self.outcome().verified.size)
    }

    /// The fitness of the reduced model.
    pub fn fitness(&self) -> f64 {
        self.summary.fitness.after
    }

    /// Its error against the original, under a fitness that measures one.
    pub fn error(&self) -> Option<f64> {
        self.summary.error
    }

    /// Whether it holds as a mechanism, under a fitness that measures an error.
    pub fn audit(&self) -> Option<Audit> {
        self.summary.audit.as_ref().map(Audit::of)
    }

    /// How much of the population it holds for, where the task has one.
    pub fn coverage(&self) -> Option<Coverage> {
        self.summary.population.as_ref().and_then(Coverage::of)
    }

    /// The smallest model found at each error, from the least error to the most. Empty unless
    /// the task has [`front`](Task::front).
    pub fn front(&self) -> &[FrontModel] {
        &self.front
    }

    /// The horizon that was used, under a fitness that has one.
    pub fn time(&self) -> Option<f64> {
        self.summary.settings.time
    }

    /// The steps, in order.
    pub fn steps(&self) -> Vec<Step> {
        self.outcome().steps.iter().map(Step::of).collect()
    }

    /// The id of each new or renamed parameter, with its formula in the original's ids.
    pub fn definitions(&self) -> impl Iterator<Item = (&str, &str)> {
        self.summary
            .definitions
            .iter()
            .map(|(id, formula)| (id.as_str(), formula.as_str()))
    }

    /// What a user should know before relying on the result, beyond [`Model::warnings`].
    pub fn warnings(&self) -> &[String] {
        &self.summary.warnings[self.plan.model.warnings().len()..]
    }
}

impl fmt::Debug for Reduction {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter
            .debug_tuple("Reduction")
            .field(&self.summary.conclusion)
            .finish()
    }
}
