//! The search for a smaller problem that fits as well: which cuts are tried, and in which order.

use std::collections::VecDeque;

use phibar_model::Symbol;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::courses::Courses;
use super::cut::Cut;
use super::judge::{Judge, Step, Verdict};
use super::lab::Lab;
use super::nominate::nominees;
use super::outlook::Outlook;
use super::rounds::{Round, Scope, rounds};
use super::stage::Stage;
use super::standard::Standard;
use crate::moves::{Aggregate, Hints, Move, MoveKind};

/// Where a simulation has fewer experiments than this to share out, that many cuts are tried side by side.
const SIDE_BY_SIDE: usize = 4;
const HASTY_FITS: usize = 4;
/// A limit is nominated before its gain is known, and is given the benefit of this one.
const HOPED_GAIN: f64 = 2.0;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Idea {
    Cut(Cut),
    Profile(Symbol, i16),
}

pub(super) struct Search<'a> {
    lab: &'a Lab,
    kinds: &'a [MoveKind],
    budget: f64,
    original: &'a Stage,
    standard: &'a Standard,
    report: &'a (dyn Fn(usize, &Stage) + Sync),
    round: Round,
    steps: Vec<Step>,
    /// Each with the number of steps that there were then.
    verdicts: FxHashMap<Idea, (Verdict, usize)>,
    outlook: Option<(Outlook, Stage)>,
    is_outlook_stale: bool,
}

impl<'a> Search<'a> {
    /// `report` is told the number of steps and the stage, after each.
    pub fn new(
        lab: &'a Lab,
        (original, standard): (&'a Stage, &'a Standard),
        (kinds, budget): (&'a [MoveKind], f64),
        report: &'a (dyn Fn(usize, &Stage) + Sync),
    ) -> Self {
        Self {
            lab,
            kinds,
            budget,
            original,
            standard,
            report,
            round: Round::default(),
            steps: Vec::new(),
            verdicts: FxHashMap::default(),
            outlook: None,
            is_outlook_stale: true,
        }
    }

    pub fn run(mut self) -> Vec<Step> {
        for cut in [Cut::Tidy, Cut::Move(Aggregate.into()), Cut::Rescale] {
            if let Some(step) = self.judge().exact(cut) {
                self.take(step);
            }
        }
        let before = self.lab.effort();
        self.refresh_outlook();
        tracing::debug!("slopes take an effort of {}", self.lab.effort() - before);
        for round in rounds(self.lab.effort() - before) {
            self.round = round;
            if round.scope == Scope::Searching {
                self.forget_the_outdated();
            }
            // The cheapest way to find a cut comes first.
            while !self.lab.is_spent()
                && (self.cut_parameters() || self.cut_structure() || self.follow_profiles())
            {
            }
            tracing::debug!("the round at {} of the budget has ended", round.rate);
        }
        self.steps
    }

    fn now(&self) -> &Stage {
        self.steps.last().map_or(self.original, |step| &step.stage)
    }

    fn judge(&self) -> Judge<'_> {
        Judge {
            lab: self.lab,
            round: self.round,
            budget: self.budget,
            original: self.original,
            now: self.now(),
            outlook: self.outlook.as_ref(),
            standard: self.standard,
        }
    }

    fn take(&mut self, step: Step) {
        let deed = step.cut.wording(&self.now().network).deed;
        tracing::debug!(
            "step {}: {deed}; the log-likelihood is {:.3}",
            self.steps.len() + 1,
            -step.stage.misfit
        );
        (self.report)(self.steps.len() + 1, &step.stage);
        self.steps.push(step);
        self.is_outlook_stale = true;
    }

    /// A cut that was far too dear stays so. Others may have changed with the model.
    fn forget_the_outdated(&mut self) {
        let (steps, far) = (self.steps.len(), 10.0 * self.budget);
        self.verdicts.retain(|_, (verdict, then)| {
            *then == steps || matches!(verdict, Verdict::Fitted { cost, .. } if *cost > far)
        });
    }

    fn refresh_outlook(&mut self) {
        if std::mem::take(&mut self.is_outlook_stale) {
            let outlook = self.lab.outlook(self.now());
            self.outlook = outlook.map(|outlook| (outlook, self.now().clone()));
        }
    }

    /// Tries the limits that the slopes suggest. Like the next two, it says whether it took anything.
    fn cut_parameters(&mut self) -> bool {
        self.refresh_outlook();
        let Some((outlook, stage)) = self
            .outlook
            .as_ref()
            .filter(|_| self.kinds.contains(&MoveKind::LIMIT))
        else {
            return false;
        };
        let mut cuts = nominees(stage, outlook);
        cuts.retain(|(_, cost)| self.judge().is_promising(*cost, HOPED_GAIN));
        self.try_cheapest_first(cuts)
    }

    /// Tries every other kind of move. Each that is new costs a simulation, which gives the order.
    fn cut_structure(&mut self) -> bool {
        let (now, judge) = (self.now(), self.judge());
        let courses = Courses::record(&now.network.model, &now.study, &self.lab.accuracy);
        let hints = Hints {
            samples: courses.as_ref().map(|courses| &courses.samples),
            ..Hints::default()
        };
        let kinds = Vec::from_iter(
            self.kinds
                .iter()
                .copied()
                .filter(|kind| *kind != MoveKind::EXACT),
        );
        let mut moves = Move::candidates(&now.network, &kinds, hints);
        moves.retain(|candidate| !matches!(candidate, Move::Limit(_)));

        let price = |candidate: Move| {
            let cut = Cut::Move(candidate);
            match self.verdicts.get(&Idea::Cut(cut.clone())) {
                Some((Verdict::OnlyReactions, _)) if self.round.scope == Scope::Reactions => {
                    (judge.guess(&cut), self.steps.len(), cut)
                }
                Some(&(verdict, then)) => (verdict, then, cut),
                None => (judge.guess(&cut), self.steps.len(), cut),
            }
        };
        let priced: Vec<_> = moves.into_par_iter().map(price).collect();
        let mut cuts = Vec::new();
        for (verdict, then, cut) in priced {
            if let Verdict::Guessed { cost, gain } | Verdict::Fitted { cost, gain, .. } = verdict {
                cuts.push((cut.clone(), cost / gain));
            }
            self.verdicts.insert(Idea::Cut(cut), (verdict, then));
        }
        self.try_cheapest_first(cuts)
    }

    fn follow_profiles(&mut self) -> bool {
        let now = self.now();
        let symbols = now.study.estimates.iter().map(|estimate| estimate.symbol);
        let symbols = symbols.filter(|symbol| !now.network.is_protected(*symbol));
        let ideas = symbols
            .flat_map(|symbol| [-1, 1].map(|order| Idea::Profile(symbol, order)))
            .collect();
        self.round.scope == Scope::Searching
            && self.kinds.contains(&MoveKind::LIMIT)
            && self.try_in_turn(ideas)
    }

    fn try_cheapest_first(&mut self, mut cuts: Vec<(Cut, f64)>) -> bool {
        cuts.sort_by(|a, b| a.1.total_cmp(&b.1));
        self.try_in_turn(cuts.into_iter().map(|(cut, _)| Idea::Cut(cut)).collect())
    }

    fn try_in_turn(&mut self, mut queue: VecDeque<Idea>) -> bool {
        let width = if self.original.study.experiments.len() < SIDE_BY_SIDE {
            SIDE_BY_SIDE
        } else {
            1
        };
        let (before, mut failed) = (self.steps.len(), FxHashSet::default());
        let mut in_vain = 0;
        while !queue.is_empty()
            && !self.lab.is_spent()
            && (self.round.scope != Scope::Hasty || in_vain < HASTY_FITS)
        {
            let judge = self.judge();
            let is_open = |idea: &Idea| {
                self.verdicts
                    .get(idea)
                    .is_none_or(|(verdict, _)| judge.would_reconsider(*verdict))
            };
            let batch = Vec::from_iter(
                std::iter::from_fn(|| queue.pop_front())
                    .filter(is_open)
                    .take(width),
            );
            let attempt = |idea: &Idea| match idea {
                Idea::Cut(cut) => judge.attempt(cut, judge.now, &failed),
                Idea::Profile(symbol, order) => judge.attempt_profile(*symbol, *order),
            };
            let outcomes: Vec<_> = batch.par_iter().map(attempt).collect();
            let then = self.steps.len();
            for (idea, outcome) in batch.into_iter().zip(outcomes) {
                match outcome {
                    // It was tried on a stage that is no longer the last.
                    Ok(_) if self.steps.len() > then => queue.push_front(idea),
                    Ok(step) => {
                        in_vain = 0;
                        self.take(step)
                    }
                    Err(verdict) => {
                        if let Verdict::Fitted { model, .. } = verdict {
                            failed.extend(model);
                            in_vain += 1;
                        }
                        self.verdicts.insert(idea, (verdict, then));
                    }
                }
            }
        }
        self.steps.len() > before
    }
}
