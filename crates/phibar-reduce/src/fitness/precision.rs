//! How accurately, and for how many steps, candidates are integrated.

use phibar_sim::{Absolute, Accuracy, Engine};

/// Past this, the lanes are slower than CVODE and no more accurate.
const TIGHTEST: f64 = 1e-8;
/// A candidate that is followed to its end may take this many times the steps of the original.
pub(super) const PATIENCE: f64 = 8.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rigour {
    /// In the lanes, and good enough to nominate a step.
    Rough,
    /// In the lanes, and good enough to accept a step.
    Search,
    /// CVODE at tight tolerances. It goes on for a while after the search is stopped.
    Verdict,
}

impl Rigour {
    pub(crate) fn engine(self) -> Engine {
        match self {
            Rigour::Rough | Rigour::Search => Engine::Lanes,
            Rigour::Verdict => Engine::Cvode,
        }
    }
}

/// The accuracy of the search, with the steps that the original takes at it.
#[derive(Clone, Debug)]
pub(super) struct Precision {
    pub accuracy: Accuracy,
    /// Whether a rough run may be less accurate than that.
    pub has_slack: bool,
    /// That of the verdict.
    pub tight: Accuracy,
    /// By experiment. Empty where only steady states are measured.
    pub steps: Vec<usize>,
    /// Whether the lanes reproduce what CVODE makes of the original.
    pub is_faithful: bool,
}

impl Precision {
    pub fn accuracy_for(&self, rigour: Rigour) -> Accuracy {
        self.with_patience(rigour, PATIENCE)
    }

    /// Allows about `patience` times the original's steps, and some more for transients that it lacks.
    pub fn with_patience(&self, rigour: Rigour, patience: f64) -> Accuracy {
        let mut accuracy = self.accuracy.clone();
        match rigour {
            Rigour::Verdict => return self.tight.clone(),
            Rigour::Rough if self.has_slack => loosen(&mut accuracy),
            Rigour::Rough | Rigour::Search => {}
        }
        if let Some(&steps) = self.steps.iter().max() {
            accuracy.max_steps = (patience * (steps as f64 + 20.0 * patience)) as usize;
        }
        accuracy
    }

    pub fn is_tightest(&self) -> bool {
        self.accuracy.relative < 2.0 * TIGHTEST
    }

    pub fn tighten(&mut self) {
        self.accuracy.relative /= 10.0;
        if let Absolute::OfPeaks { fraction, .. } = &mut self.accuracy.absolute {
            *fraction /= 30.0;
        }
    }
}

/// This spares two in five of the steps.
fn loosen(accuracy: &mut Accuracy) {
    accuracy.relative *= 10.0;
    if let Absolute::OfPeaks { fraction, .. } = &mut accuracy.absolute {
        *fraction *= 100.0;
    }
}
