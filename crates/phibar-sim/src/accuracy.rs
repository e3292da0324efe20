//! How accurately to integrate, and the tolerance for each state that follows from it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use phibar_model::Symbol;

use crate::Failure;
use crate::run::Run;

#[derive(Clone, Debug)]
pub struct Accuracy {
    pub relative: f64,
    pub absolute: Absolute,
    /// The most steps that one integration may take.
    pub max_steps: usize,
    /// Polled at every step. Once it is set, work ends with [`Failure::Stopped`].
    pub stop: Option<Arc<AtomicBool>>,
}

/// The absolute tolerance.
#[derive(Clone, Debug)]
pub enum Absolute {
    /// Scaled to each variable's own size, whatever the model's units.
    Automatic,
    Fixed(f64),
    /// A fraction of each variable's peak in an earlier run. Those without one are scaled automatically.
    OfPeaks {
        fraction: f64,
        peaks: Peaks,
    },
}

/// The largest magnitude of each integrated variable, by symbol, so that it also fits a reduced model.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Peaks(Arc<[f64]>);

impl Peaks {
    /// `None` for a symbol that was not integrated, or that stayed at zero.
    pub fn get(&self, symbol: Symbol) -> Option<f64> {
        self.at(symbol.index())
    }

    /// For each symbol the smaller of two runs' peaks, ignoring a run in which it has none.
    pub fn least(&self, other: &Peaks) -> Peaks {
        let smaller = |index| {
            let peaks = [self.at(index), other.at(index)].into_iter().flatten();
            peaks.reduce(f64::min).unwrap_or(0.0)
        };
        let symbols = self.0.len().max(other.0.len());
        Self((0..symbols).map(smaller).collect())
    }

    fn at(&self, index: usize) -> Option<f64> {
        let peak = *self.0.get(index)?;
        (peak > 0.0 && peak.is_finite()).then_some(peak)
    }

    pub(crate) fn of(run: &Run) -> Self {
        let mut by_symbol = vec![0.0; run.program.model.variables.bound()];
        for (state, peak) in run.program.states.iter().zip(&run.peaks) {
            by_symbol[state.symbol.index()] = peak / run.registers[state.unit].abs();
        }
        Self(by_symbol.into())
    }
}

impl Accuracy {
    /// For published numbers and final verdicts.
    pub fn tight() -> Self {
        Self {
            relative: 1e-9,
            absolute: Absolute::Automatic,
            max_steps: 10_000_000,
            stop: None,
        }
    }

    /// For probes, which only nominate.
    pub fn probe() -> Self {
        Self {
            relative: 1e-4,
            absolute: Absolute::Automatic,
            max_steps: 20_000,
            stop: None,
        }
    }

    pub(crate) fn check(&self) -> Result<(), Failure> {
        let absolute = match self.absolute {
            Absolute::Automatic => 1.0,
            Absolute::Fixed(tolerance)
            | Absolute::OfPeaks {
                fraction: tolerance,
                ..
            } => tolerance,
        };
        let is_valid =
            self.relative > 0.0 && self.relative < 1.0 && absolute > 0.0 && absolute.is_finite();
        is_valid.then_some(()).ok_or(Failure::BadAccuracy)
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.stop
            .as_ref()
            .is_some_and(|stop| stop.load(Ordering::Relaxed))
    }

    /// The share of its peak below which a state's error no longer counts.
    pub(crate) fn fraction(&self) -> f64 {
        match self.absolute {
            // 10⁻⁷ for a probe. Below 10⁻¹⁵ there is only rounding.
            Absolute::Automatic => self.relative.powf(1.75).max(1e-15),
            Absolute::Fixed(_) => 0.0,
            Absolute::OfPeaks { fraction, .. } => fraction,
        }
    }
}

/// Smaller tolerances would overflow once errors are divided by them and squared.
const SMALLEST_FLOOR: f64 = 1e-140;
/// How often a run is repeated with tolerances that fit its peaks better.
const MOST_REFINEMENTS: usize = 3;

/// A state may be off by `relative·|value| + max(floor, fraction·peak so far)`.
#[derive(Clone, Default)]
pub(crate) struct Tolerances {
    pub relative: f64,
    pub fraction: f64,
    pub floors: Vec<f64>,
    /// The states whose floor is only a guess, because they start at zero.
    guessed: Vec<usize>,
    pub refinements: usize,
}

impl Tolerances {
    /// Fits the tolerances to a run that has just started.
    pub fn reset(&mut self, accuracy: &Accuracy, run: &Run) {
        (self.relative, self.fraction) = (accuracy.relative, accuracy.fraction());
        self.floors.clear();
        self.guessed.clear();
        self.refinements = 0;
        let mut guess = None;
        for (index, (state, value)) in run.program.states.iter().zip(run.states()).enumerate() {
            let earlier = match &accuracy.absolute {
                Absolute::Automatic => None,
                Absolute::OfPeaks { peaks, .. } => peaks.get(state.symbol),
                Absolute::Fixed(tolerance) => {
                    self.floors.push(tolerance.max(SMALLEST_FLOOR));
                    continue;
                }
            };
            let scale = match earlier {
                Some(peak) => peak * run.registers[state.unit].abs(),
                None if *value != 0.0 => value.abs(),
                None => {
                    self.guessed.push(index);
                    *guess.get_or_insert_with(|| 1e-3 * typical_size(run.states()))
                }
            };
            self.floors
                .push((self.fraction * scale).max(SMALLEST_FLOOR));
        }
    }

    pub fn allowed(&self, state: usize, value: f64, peak: f64) -> f64 {
        self.relative * value.abs() + self.absolute(state, peak)
    }

    pub fn absolute(&self, state: usize, peak: f64) -> f64 {
        self.floors[state].max(self.fraction * peak)
    }

    /// Resolves the `dips` from which states have grown back, and says if any was not resolved.
    /// What grows from a dip, as an epidemic does, inherits the relative error that it had there.
    pub fn deepen(&mut self, peaks: &[f64], dips: &[f64]) -> bool {
        let is_coarse =
            |state: usize| self.absolute(state, peaks[state]) > 1e3 * self.relative * dips[state];
        let coarse: Vec<usize> = (0..dips.len()).filter(|&state| is_coarse(state)).collect();
        if coarse.is_empty() || self.refinements >= MOST_REFINEMENTS {
            return false;
        }
        self.floors = (0..peaks.len())
            .map(|state| self.absolute(state, peaks[state]))
            .collect();
        (self.fraction, self.refinements) = (0.0, self.refinements + 1);
        for state in coarse {
            // A dip below the tolerance may really be far deeper.
            let is_seen = dips[state] > 10.0 * self.floors[state];
            let floor = if is_seen {
                self.relative * dips[state]
            } else {
                1e-20 * self.floors[state]
            };
            self.floors[state] = floor.max(SMALLEST_FLOOR);
        }
        true
    }

    /// Lowers the guesses that a finished run has shown to be too coarse, and says if there were any.
    pub fn refine(&mut self, peaks: &[f64]) -> bool {
        let is_coarse = |&state: &usize| {
            let wanted = (self.relative * peaks[state]).max(SMALLEST_FLOOR);
            peaks[state] > 0.0 && self.floors[state] > 10.0 * wanted
        };
        let any_coarse = self.refinements < MOST_REFINEMENTS && self.guessed.iter().any(is_coarse);
        self.refinements += usize::from(any_coarse);
        for &state in self
            .guessed
            .iter()
            .filter(|&&state| any_coarse && peaks[state] > 0.0)
        {
            self.floors[state] = self.floors[state]
                .min(self.fraction * peaks[state])
                .max(SMALLEST_FLOOR);
        }
        any_coarse
    }

    /// If `state` has held nothing but the rounding error of larger states, stops asking for more
    /// than that of it, and says so.
    pub fn excuse(&mut self, state: usize, peaks: &[f64]) -> bool {
        let noise = 8.0 * f64::EPSILON * peaks.iter().copied().fold(0.0, f64::max);
        // A state with a value of its own is real, however far others have outgrown it.
        let is_noise = self.guessed.contains(&state)
            && self.floors[state] < noise
            && peaks[state] < 1e3 * noise;
        if is_noise {
            self.floors[state] = noise;
        }
        is_noise
    }
}

/// The median magnitude of the values that are not zero, or 1 without any.
fn typical_size(values: &[f64]) -> f64 {
    let mut sizes: Vec<f64> = values
        .iter()
        .map(|value| value.abs())
        .filter(|size| size.is_normal())
        .collect();
    let middle = sizes.len() / 2;
    if sizes.is_empty() {
        1.0
    } else {
        *sizes.select_nth_unstable_by(middle, f64::total_cmp).1
    }
}
