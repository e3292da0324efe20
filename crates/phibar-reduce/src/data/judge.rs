//! Whether one cut is cheap enough: first as it is, then by a guess, and only then by a fit.

use std::collections::BTreeSet;

use phibar_model::Symbol;
use rustc_hash::FxHashSet;

use super::cut::Cut;
use super::fitter::Patience;
use super::lab::Lab;
use super::outlook::Outlook;
use super::profile::walk;
use super::rounds::{ODE, Round, Scope, gain};
use super::stage::Stage;
use super::standard::Standard;
use crate::moves::MoveKind;

/// The lanes may be off by this much, so the search leaves it unspent.
const MARGIN: f64 = 0.01;
/// Far from a fit, they may also be off by this share of the misfit.
const SHARE: f64 = 1e-6;
/// A cut that costs less as it is needs no refit.
const FREE: f64 = 2e-3;

/// An approximation that fits better by more than this is none: it has changed what the model predicts.
/// A parameter's limit may, since a bound or a fixed value can have kept the fit from there.
const LEAP: f64 = 10.0;

pub(super) struct Step {
    pub cut: Cut,
    pub stage: Stage,
}

/// What is known of a cut that was not taken. The stage may have moved on since, so it is only a guide.
#[derive(Clone, Copy)]
pub(super) enum Verdict {
    Hopeless,
    OnlyReactions,
    /// From one simulation.
    Guessed {
        cost: f64,
        gain: f64,
    },
    /// With the fingerprint of the model, to which other cuts may lead too.
    Fitted {
        cost: f64,
        gain: f64,
        model: Option<u64>,
    },
}

pub(super) struct Judge<'a> {
    pub lab: &'a Lab,
    pub round: Round,
    pub budget: f64,
    pub original: &'a Stage,
    pub now: &'a Stage,
    /// With the stage that it is of, which may be an earlier one.
    pub outlook: Option<&'a (Outlook, Stage)>,
    pub standard: &'a Standard,
}

impl Judge<'_> {
    fn ceiling(&self) -> f64 {
        self.original.misfit + self.budget - MARGIN.min(self.budget / 2.0)
    }

    /// What a cut of this gain may cost.
    fn allowance(&self, gain: f64) -> f64 {
        (self.round.rate * self.budget * gain).min(self.ceiling() - self.now.misfit)
    }

    pub fn is_promising(&self, cost: f64, gain: f64) -> bool {
        cost <= 2.0 * self.allowance(gain) + self.round.doubt * self.budget
    }

    pub fn would_reconsider(&self, verdict: Verdict) -> bool {
        let counts = |gain: f64| gain >= ODE || self.round.scope == Scope::Reactions;
        match verdict {
            Verdict::Hopeless => false,
            Verdict::OnlyReactions => counts(0.0),
            Verdict::Guessed { cost, gain } => counts(gain) && self.is_promising(cost, gain),
            Verdict::Fitted { cost, gain, .. } => counts(gain) && cost <= self.allowance(gain),
        }
    }

    fn apply(&self, cut: &Cut, from: &Stage) -> Option<Stage> {
        cut.apply(from, &self.original.study.estimates, || {
            self.lab.is_stopped()
        })
    }

    /// For a cut that should change no prediction.
    pub fn exact(&self, cut: Cut) -> Option<Step> {
        let mut stage = self.apply(&cut, self.now)?;
        (cut == Cut::Tidy || gain(self.now.size(), stage.size()) > 0.0).then_some(())?;
        self.lab.predict(&mut stage)?;
        let is_same = (stage.misfit - self.now.misfit).abs() <= MARGIN + SHARE * stage.misfit.abs();
        is_same.then_some(Step { cut, stage })
    }

    pub fn guess(&self, cut: &Cut) -> Verdict {
        let examined = self.examine(cut, self.now);
        examined.map_or_else(
            |verdict| verdict,
            |(_, cost, gain)| Verdict::Guessed { cost, gain },
        )
    }

    /// The stage after a cut as it is, with a guess at what it costs after a refit, and its gain.
    fn examine(&self, cut: &Cut, from: &Stage) -> Result<(Stage, f64, f64), Verdict> {
        if self.lab.is_stopped() {
            return Err(Verdict::Hopeless);
        } else if self.round.scope != Scope::Reactions && cut.removes_only_a_reaction(from) {
            return Err(Verdict::OnlyReactions);
        }
        let stage = self.apply(cut, from);
        let mut stage = stage.ok_or(Verdict::Hopeless)?;
        let gain = gain(self.now.size(), stage.size());
        if gain <= 0.0 {
            return Err(Verdict::Hopeless);
        } else if gain < ODE && self.round.scope != Scope::Reactions {
            return Err(Verdict::OnlyReactions);
        }
        let predictions = self.lab.predict(&mut stage).ok_or(Verdict::Hopeless)?;
        let mut cost = stage.misfit - self.now.misfit;
        if let Some((outlook, earlier)) = self.outlook.filter(|_| cost > FREE) {
            // An estimate can make up for the cut if it is left, alone or as part of another.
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
            let since = self.now.misfit - earlier.misfit;
            cost = cost
                .min(outlook.cost_of_shift(&outlook.slopes.shift(&predictions), is_left) - since);
        }
        Ok((stage, cost, gain))
    }

    /// `from` is the present stage, perhaps at other values. `failed` has the models that were fitted in vain.
    pub fn attempt(
        &self,
        cut: &Cut,
        from: &Stage,
        failed: &FxHashSet<u64>,
    ) -> Result<Step, Verdict> {
        let (mut stage, guess, gain) = self.examine(cut, from)?;
        let (now, allowance) = (self.now.misfit, self.allowance(gain));
        if stage.misfit - now > FREE.min(allowance) {
            let model = matches!(cut, Cut::Move(_)).then(|| stage.network.fingerprint());
            if model.is_some_and(|model| failed.contains(&model)) {
                return Err(Verdict::Hopeless);
            } else if !self.is_promising(guess, gain) {
                return Err(Verdict::Guessed { cost: guess, gain });
            }
            // The fit goes on while the cut may be within the budget, so that later rounds know its price.
            self.lab
                .fit(&mut stage, Patience::between(now + FREE, self.ceiling()));
            let cost = stage.misfit - now;
            if cost > allowance {
                tracing::debug!(
                    "{}: it would cost {cost:.3}",
                    cut.wording(&self.now.network).deed
                );
                return Err(Verdict::Fitted { cost, gain, model });
            }
        }
        let is_another_model = cut.kind() != MoveKind::LIMIT && now - stage.misfit > LEAP;
        let is_sound = !is_another_model && self.standard.is_met(self.lab, &stage);
        is_sound
            .then(|| Step {
                cut: cut.clone(),
                stage,
            })
            .ok_or(Verdict::Hopeless)
    }

    /// Follows an estimate towards infinity or 0, as `order` is 1 or −1, and takes the limit that is there.
    pub fn attempt_profile(&self, symbol: Symbol, order: i16) -> Result<Step, Verdict> {
        let now = self.now;
        now.study
            .estimates
            .iter()
            .find(|estimate| estimate.symbol == symbol)
            .ok_or(Verdict::Hopeless)?;
        let too_dear = |misfit: f64| Verdict::Fitted {
            cost: misfit - now.misfit,
            gain: 1.0,
            model: None,
        };
        let patience = Patience::between(now.misfit + FREE, self.ceiling());
        let end = walk(self.lab, now, (symbol, order), patience).map_err(too_dear)?;
        if end.stage.misfit - now.misfit > self.allowance(1.0) {
            return Err(too_dear(end.stage.misfit));
        }
        let attempt = |limit| {
            self.attempt(&Cut::Move(limit), &end.stage, &FxHashSet::default())
                .ok()
        };
        end.limits()
            .into_iter()
            .find_map(attempt)
            .ok_or(Verdict::Hopeless)
    }
}
