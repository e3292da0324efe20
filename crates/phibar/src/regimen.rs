//! A task's regimen, applied to one model.

use phibar_reduce::experiment;
use phibar_reduce::trial::HORIZONS;

use crate::error::{Error, Fault};
use crate::resolver::Resolver;
use crate::task::Regimen;

/// Every dose restarts the solver.
const MOST_DOSES: usize = 100_000;

#[derive(Debug, thiserror::Error)]
enum RegimenError {
    #[error(
        "no dose can be added to `{0}`, because it is fixed or a formula gives it; name a species that reactions may change, or a variable with a rate rule"
    )]
    Fixed(String),
    #[error(
        "a regimen needs a positive `amount`, no negative time, from 1 to {MOST_DOSES} doses, and `every` if there are several"
    )]
    OutOfRange,
    #[error(
        "a regimen with `every` goes on to the horizon; give the horizon with --time, or the number of doses with `times`"
    )]
    Endless,
}

impl Fault for RegimenError {}

impl Regimen {
    /// `key` is where a task file has it.
    pub(crate) fn resolve(
        &self,
        key: &str,
        resolver: &Resolver,
    ) -> Result<experiment::Regimen, Error> {
        let key = format!("{key}.to");
        let blame = |error| resolver.blame(&key, &self.to, error);
        let to = resolver.variable(&key, &self.to)?;
        if !experiment::Regimen::can_dose(&resolver.model.inner()[to]) {
            return Err(blame(RegimenError::Fixed(self.to.clone())));
        }
        let times = match (self.times, self.every) {
            (Some(times), _) => times,
            (None, None) => 1,
            // The trials look further than the horizon.
            (None, Some(every)) => {
                let horizon = resolver.model.given_horizon(resolver.time)?;
                let end = HORIZONS as f64 * horizon.ok_or_else(|| blame(RegimenError::Endless))?;
                (((end - self.start) / every).ceil() as usize).max(1)
            }
        };
        let every = self.every.filter(|_| times > 1).unwrap_or(0.0);
        let is_time = |time: f64| time.is_finite() && time >= 0.0;
        let is_sound = self.amount.is_finite()
            && self.amount > 0.0
            && [self.start, self.over, every].into_iter().all(is_time)
            && (1..=MOST_DOSES).contains(&times)
            && (times == 1 || every > 0.0);
        let Self {
            amount,
            start,
            over,
            ..
        } = *self;
        let regimen = experiment::Regimen {
            to,
            amount,
            start,
            every,
            times,
            over,
        };
        is_sound
            .then_some(regimen)
            .ok_or_else(|| blame(RegimenError::OutOfRange))
    }
}
