//! The verified result of one search. What is scored is the SBML text, read back.

use phibar_model::{Expr, Literals, Model, Size, Symbol};
use phibar_reduce::Network;
use phibar_reduce::fitness::{Goal, Rigour, Score};
use phibar_reduce::search::{Path, Run, State, StepRecord};
use phibar_sbml::Provenance;

use super::remarks;
use crate::plan::Plan;

/// A phenotype may differ by this share between the search's solver and CVODE.
const SOLVER_DIFFERENCE: f64 = 5e-3;

/// A network as a file.
pub(crate) struct Written {
    pub sbml: String,
    /// With the ids that the file has.
    pub model: Model,
    /// Each value that is new, changed or renamed, in the original's symbols.
    pub origins: Vec<(Symbol, Expr)>,
}

impl Written {
    pub fn new(plan: &Plan, network: &Network, steps: &[StepRecord]) -> Self {
        let (original, mut model) = (network.original(), network.model.clone());
        phibar_sbml::make_writable(&mut model);
        let mut origins: Vec<(Symbol, Expr)> = network
            .definitions()
            .map(|(symbol, origin)| (symbol, origin.clone()))
            .collect();
        let is_renamed = |symbol: &Symbol| {
            original
                .variables
                .get(*symbol)
                .is_some_and(|old| old.id != model[*symbol].id)
        };
        let renamed = model
            .variables
            .symbols()
            .filter(is_renamed)
            .filter(|symbol| model[*symbol].assignment().is_none());
        let renamed: Vec<Symbol> = renamed
            .filter(|symbol| origins.iter().all(|(known, _)| known != symbol))
            .collect();
        origins.extend(renamed.into_iter().map(|symbol| (symbol, symbol.into())));
        origins.retain(|(symbol, _)| model.variables.get(*symbol).is_some());
        origins.sort_by_key(|(symbol, _)| *symbol);

        let steps: Vec<String> = steps.iter().map(|step| step.description.clone()).collect();
        let provenance = Provenance {
            original,
            steps: &steps,
            definitions: &origins,
            remarks: &remarks::for_notes(plan),
        };
        Self {
            sbml: phibar_sbml::write(&model, Some(&provenance)),
            model,
            origins,
        }
    }
}

pub(crate) struct Outcome {
    pub run: Run,
    pub steps: Vec<StepRecord>,
    pub written: Written,
    /// Of the file, as it reads back.
    pub score: Score,
    pub size: Size,
    /// Steps that the search took and the verdict did not confirm.
    pub steps_given_up: usize,
}

impl Outcome {
    /// Steps back until the file holds. `None` if not even the original's does.
    pub fn settle(plan: &Plan, mut run: Run) -> Option<Self> {
        let literals = Literals::of(plan.network.original());
        let verdict = |path: &Path| {
            let steps: Vec<StepRecord> = path
                .records()
                .into_iter()
                .map(|(record, _)| record)
                .collect();
            let written = Written::new(plan, &path.last().network, &steps);
            let read_back = phibar_sbml::read_str(&written.sbml)
                .ok()?
                .model
                .with_symbols_of(&written.model);
            let roles = plan.network.roles();
            let has_its_id = |symbol: &Symbol| {
                read_back
                    .variables
                    .get(*symbol)
                    .is_some_and(|v| v.id == plan.network.model[*symbol].id)
            };
            [&roles.observed, &roles.inputs, &roles.kept]
                .into_iter()
                .flatten()
                .all(has_its_id)
                .then_some(())?;
            let score = plan.fitness.score(&read_back, Rigour::Verdict).ok()?;
            let size = read_back.size_against(&literals, &roles.inputs);
            (steps.is_empty() || holds(plan.fitness.goal(), &score, path.last()))
                .then_some((steps, written, score, size))
        };
        let ((mut steps, written, score, size), steps_given_up) =
            run.settle(plan.fitness.goal(), verdict)?;
        if let Some(last) = steps.last_mut() {
            (last.fitness_after, last.size) = (score.value, size);
        }
        Some(Self {
            run,
            steps,
            written,
            score,
            size,
            steps_given_up,
        })
    }

    pub fn state(&self) -> State {
        State {
            network: self.run.path.last().network.clone(),
            score: self.score.clone(),
            size: self.size,
        }
    }
}

fn holds(goal: Goal, verdict: &Score, searched: &State) -> bool {
    match goal {
        Goal::Within(tolerance) => verdict.error() <= tolerance,
        Goal::Highest { floor, .. } => {
            verdict.merit
                >= floor.max(searched.score.merit - SOLVER_DIFFERENCE * searched.score.merit.abs())
        }
    }
}
