//! What the trials found, and how much of that is allowed.

use phibar_model::Symbol;

/// The least share of draws that must hold.
pub(super) const LEAST_SHARE: f64 = 0.7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trial {
    /// The unobserved species that keep their ids stay near their originals.
    Survivors,
    /// The model ends up where the original does, four horizons later.
    Afterwards,
    /// The observed curves still hold at other values of the original's parameters.
    Nearby,
}

impl Trial {
    pub const ALL: [Trial; 3] = [Trial::Survivors, Trial::Afterwards, Trial::Nearby];

    pub fn name(self) -> &'static str {
        match self {
            Trial::Survivors => "survivors",
            Trial::Afterwards => "afterwards",
            Trial::Nearby => "nearby",
        }
    }
}

/// How far a variable is from its original. The default is that of no variable at all.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Gap {
    /// `None` also where the whole model cannot be simulated.
    pub symbol: Option<Symbol>,
    /// As a share of the original's peak or scale.
    pub size: f64,
    /// The size over its limit, so that up to 1 holds.
    pub strain: f64,
}

impl Gap {
    pub(super) const FAILURE: Gap = Gap {
        symbol: None,
        size: f64::INFINITY,
        strain: f64::INFINITY,
    };

    pub(super) fn new(symbol: Symbol, size: f64, limit: f64) -> Self {
        let size = if size.is_nan() { f64::INFINITY } else { size };
        Self {
            symbol: Some(symbol),
            size,
            strain: size / limit,
        }
    }

    pub(super) fn worst(gaps: impl IntoIterator<Item = Gap>) -> Gap {
        let worst = gaps
            .into_iter()
            .max_by(|a, b| a.strain.total_cmp(&b.strain));
        worst.unwrap_or_default()
    }
}

/// A trial that was not made has no finding.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Findings {
    pub survivors: Option<Gap>,
    pub afterwards: Option<Gap>,
    /// For each draw, its error over the two tolerances that it may have.
    pub draws: Vec<f64>,
    /// The further draws for which the original itself has no score.
    pub lost_draws: usize,
    /// For each individual of a population, its error over the tolerance.
    pub individuals: Vec<f64>,
}

/// How much a model may strain each trial.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Allowance {
    pub survivors: f64,
    pub afterwards: f64,
    /// The least share of the draws that must hold.
    pub nearby: f64,
    /// And of the individuals of a population.
    pub population: f64,
}

impl Allowance {
    /// What it means to pass.
    pub const PASSING: Allowance = Allowance {
        survivors: 1.0,
        afterwards: 1.0,
        nearby: LEAST_SHARE,
        population: 0.0,
    };
    pub const UNLIMITED: Allowance = Allowance {
        survivors: f64::INFINITY,
        afterwards: f64::INFINITY,
        nearby: 0.0,
        population: 0.0,
    };

    /// This allowance, widened to let these findings pass.
    pub fn admitting(self, findings: &Findings) -> Allowance {
        /// Another form of the same model differs by the solver's noise.
        const NOISE: f64 = 1.001;
        let strain = |gap: Option<Gap>| NOISE * gap.unwrap_or_default().strain;
        Allowance {
            survivors: self.survivors.max(strain(findings.survivors)),
            afterwards: self.afterwards.max(strain(findings.afterwards)),
            nearby: self.nearby.min(findings.share().unwrap_or(1.0)),
            population: self
                .population
                .min(share_holding(&findings.individuals).unwrap_or(1.0)),
        }
    }
}

fn share_holding(strains: &[f64]) -> Option<f64> {
    let holding = strains.iter().filter(|strain| **strain <= 1.0).count();
    (!strains.is_empty()).then(|| holding as f64 / strains.len() as f64)
}

impl Findings {
    /// The share of the individuals that hold, if that is too small.
    pub fn shortfall(&self, allowance: &Allowance) -> Option<f64> {
        share_holding(&self.individuals).filter(|share| *share < allowance.population)
    }

    pub fn holding_draws(&self) -> usize {
        self.draws.iter().filter(|strain| **strain <= 1.0).count()
    }

    /// The share of the draws that hold.
    pub fn share(&self) -> Option<f64> {
        share_holding(&self.draws)
    }

    /// `None` if the trial was not made.
    pub fn holds(&self, trial: Trial, allowance: &Allowance) -> Option<bool> {
        Some(match trial {
            Trial::Survivors => self.survivors?.strain <= allowance.survivors,
            Trial::Afterwards => self.afterwards?.strain <= allowance.afterwards,
            Trial::Nearby => self.share()? >= allowance.nearby,
        })
    }

    pub fn failed(&self, allowance: &Allowance) -> impl Iterator<Item = Trial> {
        Trial::ALL
            .into_iter()
            .filter(|trial| self.holds(*trial, allowance) == Some(false))
    }
}
