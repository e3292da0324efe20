//! The original under the three trials, and the examination of a candidate against it.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use phibar_sim::{Accuracy, Engine};

use super::afterwards::{Afterwards, HORIZONS};
use super::findings::{Gap, Trial};

use super::survivors::Survivors;
use crate::curve::even_times;
use crate::experiment::{Readout, Subject};
use crate::fitness::{
    Compiled, Detail, Fitness, Goal, INTERVALS, Likeness, Outcome, Rigour, Score, Unfit,
};
use crate::network::Network;

/// CVODE's relative tolerance. The limits of the trials are wide, and they take many runs.
const RELATIVE: f64 = 1e-7;
/// The original may take this many times the steps that it takes at its own values over one horizon,
/// and some more for what only happens later. Beyond that, it cannot be put through a trial.
const PATIENCE: usize = 100;
const SPARE_STEPS: usize = 100_000;

/// What the original does beyond what is observed: in its other species, and later.
pub struct Trials {
    pub(super) original: Network,
    likeness: Likeness,
    tolerance: f64,
    pub(super) horizon: f64,
    /// By experiment.
    pub(super) survivors: Vec<Survivors>,
    /// By experiment, or why the original cannot be followed so far.
    pub(super) afterwards: Result<Vec<Afterwards>, Unfit>,
    /// The most steps that the original takes over all horizons.
    late_steps: usize,
}

impl Trials {
    /// `None` for a fitness to which the trials do not apply. Once `stop` is set, the original
    /// counts as one that cannot be put through them.
    pub fn new(fitness: &Fitness, original: &Network, stop: &Arc<AtomicBool>) -> Option<Self> {
        let (Goal::Within(tolerance), likeness) = (fitness.goal(), fitness.likeness()?) else {
            return None;
        };
        let mut trials = Self {
            original: original.clone(),
            likeness,
            tolerance,
            horizon: fitness.horizon().unwrap_or_default(),
            survivors: Vec::new(),
            afterwards: Ok(Vec::new()),
            late_steps: 0,
        };
        let accuracy = exact(fitness, stop);
        if !trials.applies(Trial::Afterwards) {
            _ = trials.follow_original(fitness, 1, &accuracy);
        } else if let Err(cause) = trials.follow_original(fitness, HORIZONS, &accuracy) {
            _ = trials.follow_original(fitness, 1, &accuracy);
            trials.afterwards = Err(cause);
        }
        Some(trials)
    }

    fn follow_original(
        &mut self,
        fitness: &Fitness,
        horizons: usize,
        accuracy: &Accuracy,
    ) -> Result<(), Unfit> {
        let (study, model) = (fitness.study(), &self.original.model);
        let observed = &study.readout.observed;
        let readout = match self.applies(Trial::Afterwards) {
            true => Readout::curves(
                observed.clone(),
                horizons as f64 * self.horizon,
                horizons * INTERVALS,
            ),
            false => study.readout.clone(),
        };
        let compiled = fitness.compile(&self.original.reference(), &[], &[])?;
        let digest = |subject: Subject, outcome: Result<Outcome, Unfit>| {
            let blame = |cause: Unfit| cause.under(&study.experiments[subject.experiment]);
            let outcome = outcome.map_err(blame)?;
            outcome.finite_observation(&readout, model).map_err(blame)?;
            let mut curves = compiled.curves(&outcome);
            let mut others = curves.split_off(observed.len());
            others.retain(|(symbol, _)| {
                model[*symbol].species().is_some() && !observed.contains(symbol)
            });
            let first_horizon = others
                .iter()
                .map(|(symbol, curve)| (*symbol, &curve[..=(curve.len() - 1) / horizons]));
            let survivors = Survivors::of(first_horizon, self.likeness);
            Ok((
                (survivors, Afterwards::of(&curves, &others)),
                outcome.steps(),
            ))
        };
        let (engine, accuracy) = fitness.solver_for_draws(accuracy.clone());
        let solver = (engine, &accuracy);
        let runs = compiled.run_each(
            &study.nominal_subjects(),
            &readout,
            solver,
            Detail::Watched,
            digest,
        );
        let (references, steps): (Vec<_>, Vec<usize>) =
            runs.into_iter().collect::<Result<_, Unfit>>()?;
        let (survivors, afterwards) = references.into_iter().unzip();
        self.survivors = survivors;
        self.afterwards = Ok(afterwards);
        self.late_steps = steps.into_iter().max().unwrap_or(0);
        Ok(())
    }

    /// Steady states have no afterwards.
    pub fn applies(&self, trial: Trial) -> bool {
        trial != Trial::Afterwards || !matches!(self.likeness, Likeness::Responses { .. })
    }

    /// Why the original cannot be followed over five horizons, if it cannot.
    pub fn obstacle_afterwards(&self) -> Option<&Unfit> {
        self.afterwards.as_ref().err()
    }

    pub(crate) fn score_with_survivors(
        &self,
        fitness: &Fitness,
        network: &Network,
        compiled: &Compiled,
        rigour: Rigour,
    ) -> Result<(Score, Option<Gap>), Unfit> {
        let (score, gap) =
            self.survivors_within(self.tolerance, fitness, network, compiled, rigour)?;
        let own = fitness.tolerance_for(&score);
        // The tolerance is known only after the run, and says how far a dose response may shift.
        let may_shift = matches!(self.likeness, Likeness::Responses { .. });
        if own > self.tolerance && may_shift {
            return self.survivors_within(own, fitness, network, compiled, rigour);
        }
        Ok((score, gap))
    }

    fn survivors_within(
        &self,
        tolerance: f64,
        fitness: &Fitness,
        network: &Network,
        compiled: &Compiled,
        rigour: Rigour,
    ) -> Result<(Score, Option<Gap>), Unfit> {
        let gap = |experiment: usize, outcome: &Outcome| {
            let gaps = self
                .survivors
                .get(experiment)?
                .gaps(&compiled.watched_curves(outcome), tolerance);
            Some(Gap::worst(gaps))
        };
        let (score, gaps) = fitness.score_and(&network.model, compiled, rigour, gap)?;
        let gaps: Option<Vec<Gap>> = gaps.into_iter().collect();
        Ok((score, gaps.map(Gap::worst)))
    }

    /// For the lanes, over all horizons.
    pub(crate) fn late_accuracy(&self, fitness: &Fitness) -> Accuracy {
        let accuracy = fitness.accuracy(Rigour::Search);
        let max_steps = (HORIZONS * accuracy.max_steps).max(4 * self.late_steps);
        Accuracy {
            max_steps,
            ..accuracy
        }
    }

    /// `intervals` times in the last horizon, which leave out its start.
    pub(super) fn late_times(&self, intervals: usize) -> Vec<f64> {
        let mut times = even_times(HORIZONS as f64 * self.horizon, HORIZONS * intervals);
        times.split_off(times.len() - intervals)
    }

    pub(crate) fn afterwards(
        &self,
        fitness: &Fitness,
        compiled: &Compiled,
        solver: (Engine, &Accuracy),
        tolerance: f64,
    ) -> Option<Gap> {
        self.applies(Trial::Afterwards).then_some(())?;
        let (study, references) = (fitness.study(), self.afterwards.as_ref().ok()?);
        let readout = Readout {
            observed: study.readout.observed.clone(),
            times: self.late_times(INTERVALS),
            ..Readout::default()
        };
        let gap = |subject: Subject, outcome: Result<Outcome, Unfit>| match outcome {
            Ok(outcome) => Gap::worst(
                references[subject.experiment].gaps(&compiled.curves(&outcome), tolerance),
            ),
            Err(_) => Gap::FAILURE,
        };
        Some(Gap::worst(compiled.run_each(
            &study.nominal_subjects(),
            &readout,
            solver,
            Detail::Watched,
            gap,
        )))
    }
}

/// CVODE's accuracy for the trials.
pub(crate) fn exact(fitness: &Fitness, stop: &Arc<AtomicBool>) -> Accuracy {
    Accuracy {
        relative: RELATIVE,
        max_steps: PATIENCE * fitness.effort() + SPARE_STEPS,
        stop: Some(stop.clone()),
        ..Accuracy::tight()
    }
}
