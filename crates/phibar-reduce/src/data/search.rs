//! The search for a smaller problem that fits as well.
//!
//! It goes in rounds, each of which takes every cut that costs at most its rate for each parameter
//! or ODE that goes. So what is free goes first, and the budget is spent on what is cheapest.

use std::collections::{BTreeSet, VecDeque};

use phibar_model::study::Estimate;
use phibar_model::{Size, Symbol};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::courses::Courses;
use super::cut::Cut;
use super::fitter::Patience;
use super::lab::Lab;
use super::nominate::nominees;
use super::outlook::Outlook;
use super::profile::walk;
use super::stage::Stage;
use crate::moves::{Aggregate, Hints, Limit, Manner, Move, MoveKind, Orders, ScaledLimit};
use crate::search::Ending;

#[derive(Clone, Copy)]
struct Round {
    /// As a share of the whole budget.
    rate: f64,
    /// A cut is fitted if its cost is guessed to be at most this many budgets more than it may be.
    doubt: f64,
    /// Whether it takes cuts that remove only reactions.
    is_thorough: bool,
    /// Whether it follows profiles, which takes many fits.
    walks: bool,
}

const fn round(rate: f64, doubt: f64, is_thorough: bool) -> Round {
    Round {
        rate,
        doubt,
        is_thorough,
        walks: doubt >= 3.0,
    }
}

const ROUNDS: [Round; 8] = [
    round(0.005, 0.02, false),
    round(0.03, 0.2, false),
    round(0.1, 1.0, false),
    round(0.1, 20.0, false),
    round(0.3, 3.0, false),
    round(1.0, 20.0, false),
    round(0.1, 0.0, true),
    round(1.0, 500.0, false),
];
/// What an ODE and a reaction count for, beside a parameter. It is parameters that data leave open.
const ODE: f64 = 0.5;
const REACTION: f64 = 0.1;
/// The lanes may be off by this much, so the search leaves it unspent.
const MARGIN: f64 = 0.01;
/// And by this share, far from a fit.
const SHARE: f64 = 1e-6;
/// A cut that costs less as it is needs no refit.
const FREE: f64 = 2e-3;
/// Where one simulation is fewer runs than this, that many cuts are tried side by side.
const SIDE_BY_SIDE: usize = 4;
/// Without a time limit, in formula nodes times solver steps.
const MOST_EFFORT: u64 = 400_000_000_000;

pub(super) struct Step {
    pub cut: Cut,
    pub stage: Stage,
}

/// What is known of a cut's cost. The stage has moved on since, so it is only a guide.
#[derive(Clone, Copy)]
enum Known {
    Hopeless,
    /// From one simulation, for a cut of this gain.
    Guessed {
        cost: f64,
        gain: f64,
    },
    Fitted {
        cost: f64,
        gain: f64,
    },
}

pub(super) struct Search<'a> {
    pub lab: &'a Lab,
    pub kinds: &'a [MoveKind],
    pub budget: f64,
    pub is_timed: bool,
    pub report: &'a (dyn Fn(usize, &Stage) + Sync),
}

/// A search under way.
struct Descent<'a> {
    search: &'a Search<'a>,
    original: &'a Stage,
    steps: Vec<Step>,
    /// The highest misfit met on the way along each profile that was given up.
    profiles: FxHashMap<(Symbol, i16), f64>,
    known: FxHashMap<Cut, Known>,
    /// The species that are negative in the original.
    negative: Vec<Symbol>,
    /// With the stage that it is of, which may be an earlier one.
    outlook: Option<(Outlook, Stage)>,
    is_outlook_stale: bool,
}

impl Search<'_> {
    pub fn run(&self, original: &Stage) -> (Vec<Step>, Ending) {
        let courses = Courses::record(&original.network.model, &original.study, &self.lab.accuracy);
        let mut descent = Descent {
            search: self,
            original,
            steps: Vec::new(),
            profiles: FxHashMap::default(),
            known: FxHashMap::default(),
            negative: courses.map(|courses| courses.negative).unwrap_or_default(),
            outlook: None,
            is_outlook_stale: true,
        };
        descent.take_exact(Cut::Tidy);
        descent.take_exact(Cut::Move(Aggregate.into()));
        descent.take_exact(Cut::Rescale);
        for round in ROUNDS {
            while !self.must_end() && descent.advance(round) {}
            tracing::debug!(
                "a round at the rate {} ends after an effort of {}",
                round.rate,
                self.lab.effort()
            );
        }
        let ending = match self.must_end() {
            true if self.lab.is_stopped() => Ending::Stopped,
            true => Ending::OutOfEffort,
            false => Ending::Exhausted,
        };
        (descent.steps, ending)
    }

    fn must_end(&self) -> bool {
        self.lab.is_stopped() || !self.is_timed && self.lab.effort() > MOST_EFFORT
    }
}

fn gain(before: Size, after: Size) -> f64 {
    let extent = |size: Size| size.parameters as f64 + ODE * size.odes as f64;
    match extent(before) - extent(after) {
        0.0 if after.parameters <= before.parameters => {
            REACTION * (before.reactions as f64 - after.reactions as f64).min(1.0)
        }
        gain => gain,
    }
}

impl Descent<'_> {
    fn now(&self) -> &Stage {
        self.steps.last().map_or(self.original, |step| &step.stage)
    }

    fn originals(&self) -> &[Estimate] {
        &self.original.study.estimates
    }

    fn apply(&self, cut: &Cut, from: &Stage) -> Option<Stage> {
        cut.apply(from, self.originals(), || self.search.lab.is_stopped())
    }

    fn take(&mut self, cut: Cut, stage: Stage) {
        tracing::debug!(
            "{}: the misfit is {:.3}",
            cut.wording(&self.now().network).deed,
            stage.misfit
        );

        (self.search.report)(self.steps.len() + 1, &stage);
        self.steps.push(Step { cut, stage });
        self.is_outlook_stale = true;
    }

    fn take_exact(&mut self, cut: Cut) {
        let Some(mut stage) = self.apply(&cut, self.now()) else {
            return;
        };
        let is_smaller = cut == Cut::Tidy || gain(self.now().size(), stage.size()) > 0.0;
        if is_smaller
            && self.search.lab.predict(&mut stage).is_some()
            && (stage.misfit - self.now().misfit).abs() <= MARGIN + SHARE * stage.misfit.abs()
        {
            self.take(cut, stage);
        }
    }

    fn ceiling(&self) -> f64 {
        self.original.misfit + self.search.budget - MARGIN.min(self.search.budget / 2.0)
    }

    /// What a cut of this gain may cost.
    fn allowance(&self, round: Round, gain: f64) -> f64 {
        (round.rate * self.search.budget * gain).min(self.ceiling() - self.now().misfit)
    }

    fn is_promising(&self, round: Round, cost: f64, gain: f64) -> bool {
        cost <= 2.0 * self.allowance(round, gain) + round.doubt * self.search.budget
    }

    fn is_worth_trying(&self, round: Round, cut: &Cut) -> bool {
        match self.known.get(cut) {
            None => true,
            Some(Known::Hopeless) => false,
            Some(Known::Guessed { gain, .. } | Known::Fitted { gain, .. })
                if *gain < ODE && !round.is_thorough =>
            {
                false
            }
            Some(&Known::Guessed { cost, gain }) => self.is_promising(round, cost, gain),
            Some(&Known::Fitted { cost, gain }) => cost <= self.allowance(round, gain),
        }
    }

    fn refresh_outlook(&mut self) {
        if std::mem::take(&mut self.is_outlook_stale) {
            let outlook = self.search.lab.outlook(self.now());
            self.outlook = outlook.map(|outlook| (outlook, self.now().clone()));
        }
    }

    /// Tries the cheapest kind of cut that gives anything, and says whether any did.
    fn advance(&mut self, round: Round) -> bool {
        self.cut_parameters(round) || self.cut_structure(round) || self.follow_profiles(round)
    }

    /// Tries the limits that the slopes suggest, and says whether it took any.
    fn cut_parameters(&mut self, round: Round) -> bool {
        self.refresh_outlook();
        let Some((outlook, stage)) = self
            .outlook
            .as_ref()
            .filter(|_| self.search.kinds.contains(&MoveKind::LIMIT))
        else {
            return false;
        };
        let mut cuts = nominees(stage, outlook);
        cuts.retain(|(_, cost)| self.is_promising(round, *cost, 2.0));
        self.try_in_order(round, cuts)
    }

    /// Tries every other kind of move. Each that is new costs a simulation, which gives the order.
    fn cut_structure(&mut self, round: Round) -> bool {
        self.refresh_outlook();
        let now = self.now();
        let courses = Courses::record(&now.network.model, &now.study, &self.search.lab.accuracy);
        let hints = Hints {
            samples: courses.as_ref().map(|courses| &courses.samples),
            ..Hints::default()
        };
        let kinds = Vec::from_iter(
            self.search
                .kinds
                .iter()
                .copied()
                .filter(|kind| *kind != MoveKind::EXACT),
        );
        let mut moves = Move::candidates(&now.network, &kinds, hints);
        // Of the limits, those of Hill coefficients have no slope that would tell.
        moves.retain(|candidate| !matches!(candidate, Move::Limit(_)));
        let cuts: Vec<Cut> = moves.into_iter().map(Cut::Move).collect();

        let needs_guess = |cut: &&Cut| match self.known.get(cut) {
            Some(Known::Guessed { cost, .. }) => round.is_thorough && *cost == f64::INFINITY,
            known => known.is_none(),
        };
        let unknown: Vec<&Cut> = cuts.iter().filter(needs_guess).collect();
        let guess = |cut: &&Cut| {
            let known = self
                .examine(round, cut, now)
                .map_or_else(|known| known, |(_, known)| known);
            ((*cut).clone(), known)
        };
        let guesses: Vec<(Cut, Known)> = unknown.par_iter().map(guess).collect();
        self.known.extend(guesses);
        let priced = |cut: Cut| match self.known[&cut] {
            Known::Hopeless => None,
            Known::Guessed { cost, gain } | Known::Fitted { cost, gain } => {
                Some((cut, cost / gain))
            }
        };
        self.try_in_order(round, cuts.into_iter().filter_map(priced).collect())
    }

    /// Follows the profile of each estimate of the model in both directions, and takes the limits that it finds.
    fn follow_profiles(&mut self, round: Round) -> bool {
        if !round.walks || !self.search.kinds.contains(&MoveKind::LIMIT) {
            return false;
        }
        let symbols = self
            .now()
            .study
            .estimates
            .iter()
            .map(|estimate| estimate.symbol);
        let mut queue = VecDeque::from_iter(symbols.flat_map(|symbol| [(symbol, -1), (symbol, 1)]));
        let before = self.steps.len();
        while !queue.is_empty() && !self.search.must_end() {
            let (now, allowance) = (self.now(), self.allowance(round, 1.0));
            let is_open = |way: &(Symbol, i16)| {
                now.study
                    .estimates
                    .iter()
                    .any(|estimate| estimate.symbol == way.0)
                    && !now.network.is_protected(way.0)
                    && self.profiles.get(way).is_none_or(|cost| *cost <= allowance)
            };
            let batch = Vec::from_iter(
                std::iter::from_fn(|| queue.pop_front())
                    .filter(is_open)
                    .take(self.width()),
            );
            let outcomes: Vec<_> = batch
                .par_iter()
                .map(|way| self.limit_of_profile(round, *way))
                .collect();
            let mut has_taken = false;
            for (way, outcome) in batch.into_iter().zip(outcomes) {
                match outcome {
                    Ok(_) if has_taken => queue.push_front(way),
                    Ok((cut, stage)) => {
                        has_taken = true;
                        self.take(cut, stage);
                    }
                    Err(cost) => _ = self.profiles.insert(way, cost),
                }
            }
        }
        self.steps.len() > before
    }

    /// Fails with what the limit would cost.
    fn limit_of_profile(&self, round: Round, way: (Symbol, i16)) -> Result<(Cut, Stage), f64> {
        let now = self.now();
        let end = walk(self.search.lab, now, way, self.ceiling())
            .map_err(|misfit| misfit - now.misfit)?;
        let cost = end.stage.misfit - now.misfit;
        tracing::trace!(
            "profile {} {} costs {cost}",
            now.network.id(way.0),
            end.orders
                .iter()
                .map(|(s, o)| format!("{}:{o} ", now.network.id(*s)))
                .collect::<String>()
        );
        if cost > self.allowance(round, 1.0) {
            return Err(cost);
        }
        // Scales and noise that follow are refitted, and so are those that only wander.
        let scaled = ScaledLimit {
            parameters: end.orders.clone(),
            along: end.along,
        };
        let mut orders = end.orders;
        orders.retain(|(symbol, _)| !now.network.is_protected(*symbol));
        let pairs = orders[1..].iter().map(|other| vec![way, *other]);
        let mut tries: Vec<Orders> = [orders.clone(), vec![way]]
            .into_iter()
            .chain(pairs)
            .collect();
        tries.dedup();
        let limits = tries.into_iter().map(|orders| {
            Move::from(Limit {
                orders,
                manner: Manner::Strict,
            })
        });
        let attempt = |limit: Move| {
            let cut = Cut::Move(limit);
            let stage = self
                .attempt(round, (&cut, &end.stage), &FxHashSet::default())
                .ok()?;
            Some((cut, stage))
        };
        limits
            .chain([scaled.into()])
            .find_map(attempt)
            .ok_or(f64::INFINITY)
    }

    fn width(&self) -> usize {
        if self.original.study.experiments.len() < SIDE_BY_SIDE {
            SIDE_BY_SIDE
        } else {
            1
        }
    }

    fn try_in_order(&mut self, round: Round, mut cuts: Vec<(Cut, f64)>) -> bool {
        cuts.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut queue: VecDeque<Cut> = cuts.into_iter().map(|(cut, _)| cut).collect();
        let width = self.width();
        let (before, mut failed) = (self.steps.len(), FxHashSet::default());
        while !queue.is_empty() && !self.search.must_end() {
            let next = std::iter::from_fn(|| queue.pop_front());
            let batch: Vec<Cut> = next
                .filter(|cut| self.is_worth_trying(round, cut))
                .take(width)
                .collect();
            let outcomes: Vec<_> = batch
                .par_iter()
                .map(|cut| self.attempt(round, (cut, self.now()), &failed))
                .collect();
            let mut has_taken = false;
            for (cut, outcome) in batch.into_iter().zip(outcomes) {
                match outcome {
                    Ok(_) if has_taken => queue.push_front(cut),
                    Ok(stage) => {
                        has_taken = true;
                        self.take(cut, stage);
                    }
                    Err((known, fingerprint)) => {
                        failed.extend(fingerprint);
                        if let Some(known) = known {
                            self.known.insert(cut, known);
                        }
                    }
                }
            }
        }
        self.steps.len() > before
    }

    /// The stage after a cut as it is, with a guess at what it costs after a refit.
    fn examine(&self, round: Round, cut: &Cut, from: &Stage) -> Result<(Stage, Known), Known> {
        let stage = (!self.search.must_end())
            .then(|| self.apply(cut, from))
            .flatten();
        let mut stage = stage.ok_or(Known::Hopeless)?;
        let gain = gain(self.now().size(), stage.size());
        if gain <= 0.0 {
            return Err(Known::Hopeless);
        } else if gain < ODE && !round.is_thorough {
            return Err(Known::Guessed {
                cost: f64::INFINITY,
                gain,
            });
        }
        let predictions = self.search.lab.predict(&mut stage).ok_or(Known::Hopeless)?;
        let mut cost = stage.misfit - self.now().misfit;
        if let Some((outlook, earlier)) = self.outlook.as_ref().filter(|_| cost > FREE) {
            let parts =
                |stage: &Stage, symbol: Symbol| stage.network.origin(&symbol.into()).symbols();
            let left = BTreeSet::from_iter(
                stage
                    .study
                    .estimates
                    .iter()
                    .flat_map(|e| parts(&stage, e.symbol)),
            );
            let is_left = |column: usize| {
                parts(earlier, outlook.symbols[column])
                    .iter()
                    .any(|part| left.contains(part))
            };
            let since = self.now().misfit - earlier.misfit;
            cost = cost
                .min(outlook.cost_of_shift(&outlook.slopes.shift(&predictions), is_left) - since);
        }
        Ok((stage, Known::Guessed { cost, gain }))
    }

    /// The stage after a cut if that is cheap enough. Otherwise what was learnt, and the model that was fitted in vain.
    fn attempt(
        &self,
        round: Round,
        (cut, from): (&Cut, &Stage),
        failed: &FxHashSet<u64>,
    ) -> Result<Stage, (Option<Known>, Option<u64>)> {
        let (mut stage, known) = self
            .examine(round, cut, from)
            .map_err(|known| (Some(known), None))?;
        let Known::Guessed { cost, gain } = known else {
            return Err((Some(known), None));
        };
        let (now, allowance) = (self.now().misfit, self.allowance(round, gain));
        if stage.misfit - now > FREE.min(allowance) {
            let fingerprint = matches!(cut, Cut::Move(_)).then(|| stage.network.fingerprint());
            if fingerprint.is_some_and(|fingerprint| failed.contains(&fingerprint)) {
                return Err((Some(Known::Hopeless), None));
            } else if !self.is_promising(round, cost, gain) {
                return Err((Some(known), None));
            }
            // The fit goes on while the cut may be within the budget, so that later rounds know its price.
            let patience = Patience {
                iterations: 40,
                slow: 5e-3,
                enough: now + FREE,
                needed: self.ceiling(),
                hope: 12.0,
            };
            self.search.lab.fit(&mut stage, patience);
            let cost = stage.misfit - now;
            if cost > allowance {
                tracing::trace!(
                    "{} would cost {cost:.3}",
                    cut.wording(&self.now().network).deed
                );
                return Err((Some(Known::Fitted { cost, gain }), fingerprint));
            }
        }
        let courses = Courses::record(
            &stage.network.model,
            &stage.study,
            &self.search.lab.accuracy,
        );
        let is_sound = courses.is_some_and(|c| {
            c.negative
                .iter()
                .all(|species| self.negative.contains(species))
        });
        is_sound
            .then_some(stage)
            .ok_or((Some(Known::Hopeless), None))
    }
}
