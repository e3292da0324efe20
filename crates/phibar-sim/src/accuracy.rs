//! How accurately to integrate.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use phibar_model::Symbol;

use crate::failure::Failure;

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

    pub(crate) fn by_symbol(peaks: Vec<f64>) -> Self {
        Self(peaks.into())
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

    pub fn is_stopped(&self) -> bool {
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
