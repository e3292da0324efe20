//! What the three trials found, as the summary records it and in words.

use phibar_expr::format_significant;
use phibar_model::{Model, Symbol};
use phibar_reduce::experiment::never_drawn;
use phibar_reduce::fitness::Likeness;
use phibar_reduce::trial::{Allowance, Findings, Gap, HORIZONS, SPREAD, Trial, Trials};
use phibar_report::summary::{self, Draws, Drift};
use phibar_report::{Named, percent, rounded};

use crate::names::listed;
use crate::plan::Plan;

/// Whether a reduced model holds as a mechanism, by three trials of the written file.
///
/// ```
/// use phibar::{Model, Task};
///
/// # let path = "../../fixtures/egf-signalling/model.xml";
/// let reduction = Model::read(path)?.reduce(&Task::default().observe(["pERK"]).time(30.0))?;
/// let audit = reduction.audit().expect("the trials apply to curves");
/// assert!(audit.holds && audit.failed.is_empty(), "{}", audit.verdict);
/// # Ok::<(), phibar::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Audit {
    /// Whether it passed every trial that the original can be put through.
    pub holds: bool,
    /// Those that it failed, among `survivors`, `afterwards` and `nearby`.
    pub failed: Vec<String>,
    /// What the model may be used for, in a few sentences.
    pub verdict: String,
}

impl Audit {
    pub(super) fn of(audit: &summary::Audit) -> Self {
        Self {
            holds: audit.holds,
            failed: audit.failed().into_iter().map(str::to_owned).collect(),
            verdict: audit.verdict.clone(),
        }
    }
}

/// The findings on one model.
pub(super) struct Auditor<'a> {
    pub plan: &'a Plan,
    pub trials: &'a Trials,
    pub findings: &'a Findings,
    /// That of the trials.
    pub tolerance: f64,
    /// Whether a time limit or an interruption may have kept trials from being made.
    pub was_cut_short: bool,
}

impl Auditor<'_> {
    /// That of a model with no step, which needs no trial.
    pub fn of_original() -> summary::Audit {
        let drift = Drift {
            holds: true,
            worst: Some(0.0),
            id: None,
        };
        summary::Audit {
            holds: true,
            verdict: "It is the original, and may be used for all that the original may.".into(),
            survivors: Some(drift.clone()),
            afterwards: Some(drift),
            nearby: Some(Draws {
                holds: true,
                share: 1.0,
                draws: 0,
            }),
        }
    }

    pub fn record(&self) -> summary::Audit {
        let findings = self.findings;
        let drift = |trial, gap: Option<Gap>| {
            Some(Drift {
                holds: self.holds(trial)?,
                worst: Some(gap?.size).filter(|size| size.is_finite()),
                id: gap?
                    .symbol
                    .map(|symbol| self.original()[symbol].id.to_string()),
            })
        };
        let draws = |(holds, share)| Draws {
            holds,
            share,
            draws: findings.draws.len(),
        };
        summary::Audit {
            holds: self.passes(),
            verdict: self.verdict(),
            survivors: drift(Trial::Survivors, findings.survivors),
            afterwards: drift(Trial::Afterwards, findings.afterwards),
            nearby: self.holds(Trial::Nearby).zip(findings.share()).map(draws),
        }
    }

    /// About the trials and draws that were left out.
    pub fn warnings(&self) -> Vec<String> {
        let warning = |trial: Trial| {
            let cause = match (trial, self.trials.obstacle_afterwards()) {
                _ if self.lacked_time(trial) => {
                    "the reduction was stopped before it was done".into()
                }
                (Trial::Nearby, _) => "the original has no score for most other values".into(),
                (_, Some(cause)) => format!("the original cannot be followed so far: {cause}"),
                (_, None) => "the original cannot be put through it".to_owned(),
            };
            format!("the trial `{}` is left out, because {cause}", trial.name())
        };
        let mut warnings: Vec<String> = self.with(None).map(warning).collect();
        let (lost, kept) = (self.findings.lost_draws, self.findings.draws.len());
        if lost > 0 && kept > 0 {
            let all = lost + kept;
            warnings.push(format!("{lost} of the audit's {all} draws are left out, because the original has no score for them"));
        }
        warnings
    }

    fn original(&self) -> &Model {
        self.plan.network.original()
    }

    fn holds(&self, trial: Trial) -> Option<bool> {
        self.findings.holds(trial, &Allowance::PASSING)
    }

    /// The trials with this result.
    fn with(&self, result: Option<bool>) -> impl Iterator<Item = Trial> {
        Trial::ALL
            .into_iter()
            .filter(move |trial| self.trials.applies(*trial) && self.holds(*trial) == result)
    }

    fn lacked_time(&self, trial: Trial) -> bool {
        let is_impossible =
            trial == Trial::Afterwards && self.trials.obstacle_afterwards().is_some();
        self.was_cut_short
            && self.holds(trial).is_none()
            && !is_impossible
            && self.trials.applies(trial)
    }

    fn passes(&self) -> bool {
        let passes = |trial| self.holds(trial) != Some(false) && !self.lacked_time(trial);
        Trial::ALL.into_iter().all(passes)
    }

    fn verdict(&self) -> String {
        let mut sentences = vec![match (self.passes(), self.with(Some(false)).next()) {
            (true, _) => "It passes the audit.".to_owned(),
            (false, None) => "The audit was cut short.".to_owned(),
            (false, Some(_)) if self.plan.limit.is_some() => {
                "It fails the audit, and is no mechanism.".to_owned()
            }
            (false, Some(_)) => {
                "It fails the audit: it is within the tolerance, but is no mechanism.".to_owned()
            }
        }];
        sentences.extend(self.with(Some(false)).map(|trial| self.failure(trial)));
        let uses: Vec<String> = self
            .with(Some(true))
            .filter_map(|trial| self.allowed_use(trial))
            .collect();
        if !uses.is_empty() {
            sentences.push(format!("It may be used {}.", joined(&uses, "and")));
        }
        let fixed = never_drawn(&self.plan.network).into_iter();
        let fixed: Vec<String> = fixed.map(|symbol| self.name(symbol)).collect();
        if self.holds(Trial::Nearby) == Some(true) && !fixed.is_empty() {
            sentences.push(format!(
                "The draws leave out inputs, exponents and thresholds: {}.",
                listed(&fixed)
            ));
        }
        let untested: Vec<String> = self.with(None).map(|trial| self.scope(trial)).collect();
        if !untested.is_empty() {
            sentences.push(format!("It was not tested {}.", joined(&untested, "or")));
        }
        sentences.join(" ")
    }

    fn horizons(&self, count: usize) -> String {
        let time = count as f64 * self.plan.settings.time.unwrap_or_default();
        // Five times 0.07 is not 0.35.
        format_significant(time, 12)
    }

    /// The use that a trial is about.
    fn scope(&self, trial: Trial) -> String {
        match trial {
            Trial::Survivors => "for species that were not observed".to_owned(),
            Trial::Afterwards => format!("after time {}", self.horizons(1)),
            Trial::Nearby => "at other parameter values".to_owned(),
        }
    }

    fn draws(&self) -> String {
        let (holding, all) = (self.findings.holding_draws(), self.findings.draws.len());
        let limit = percent(2.0 * self.tolerance);
        format!("{holding} of {all} random draws stay within {limit}")
    }

    fn allowed_use(&self, trial: Trial) -> Option<String> {
        Some(match trial {
            Trial::Survivors => {
                let worst = self.off(Some(
                    self.findings.survivors.filter(|gap| gap.symbol.is_some())?,
                ));
                let part = match self.plan.objective.likeness() {
                    Some(Likeness::Extremes) => "the lowest and highest values of ",
                    _ => "",
                };
                let span = match self.plan.settings.time {
                    Some(_) => format!("up to time {}", self.horizons(1)),
                    None => "at steady state".to_owned(),
                };
                format!("for {part}its other species {span} (at worst, {worst})")
            }
            Trial::Afterwards => {
                let worst = self.off(self.findings.afterwards);
                format!("for its levels {} (at worst, {worst})", self.last_horizon())
            }
            Trial::Nearby => {
                let spread = percent(SPREAD);
                format!(
                    "at parameter values that vary by about {spread} ({})",
                    self.draws()
                )
            }
        })
    }

    fn last_horizon(&self) -> String {
        let [start, end] = [HORIZONS - 1, HORIZONS].map(|count| self.horizons(count));
        format!("from time {start} to {end}")
    }

    fn failure(&self, trial: Trial) -> String {
        let late = || format!("{}, ", self.last_horizon());
        let reason = match trial {
            Trial::Survivors => self.off(self.findings.survivors),
            Trial::Afterwards => late() + &self.off(self.findings.afterwards),
            Trial::Nearby => format!("only {}", self.draws()),
        };
        format!("Do not use it {}: {reason}.", self.scope(trial))
    }

    fn off(&self, gap: Option<Gap>) -> String {
        let Some((symbol, size)) = gap.and_then(|gap| Some((gap.symbol?, gap.size))) else {
            return "it cannot be simulated".to_owned();
        };
        let is_observed = self.plan.network.roles().observed.contains(&symbol);
        let (name, unit) = (
            self.name(symbol),
            if is_observed { "scale" } else { "peak" },
        );
        match size {
            ..2.0 => format!(
                "{name} is off by {} of its original's {unit}",
                percent(size)
            ),
            f64::INFINITY => format!("{name} is infinite or undefined"),
            _ => format!(
                "{name} is off by {} times its original's {unit}",
                rounded(size, 2)
            ),
        }
    }

    fn name(&self, symbol: Symbol) -> String {
        let variable = &self.original()[symbol];
        let in_full = || Named::new(&variable.id, variable.label.name.as_deref()).in_full();
        let aliases = &self.plan.aliases;
        aliases
            .get(&variable.id)
            .map_or_else(in_full, str::to_owned)
    }
}

/// `a; b; and c`
fn joined(parts: &[String], conjunction: &str) -> String {
    match parts {
        [rest @ .., last] if !rest.is_empty() => {
            format!("{}; {conjunction} {last}", rest.join("; "))
        }
        _ => parts.concat(),
    }
}
