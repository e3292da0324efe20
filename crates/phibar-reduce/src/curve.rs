//! Sampled curves: their times and their sizes.

/// From 0 to `horizon`, both included.
pub fn even_times(horizon: f64, intervals: usize) -> Vec<f64> {
    let time = |index: usize| horizon * index as f64 / intervals as f64;
    (0..=intervals).map(time).collect()
}

/// `count` log-spaced values, both ends included.
pub fn log_spaced(from: f64, to: f64, count: usize) -> Vec<f64> {
    let step = (to / from).log10() / (count.max(2) - 1) as f64;
    (0..count)
        .map(|index| from * 10f64.powf(step * index as f64))
        .collect()
}

pub fn is_finite(curve: &[f64]) -> bool {
    curve.iter().all(|value| value.is_finite())
}

/// The largest magnitude.
pub fn peak(curve: &[f64]) -> f64 {
    curve.iter().fold(0.0, |peak, value| peak.max(value.abs()))
}

/// The lowest and the highest value.
pub fn extremes(curve: &[f64]) -> (f64, f64) {
    curve
        .iter()
        .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
            (low.min(*value), high.max(*value))
        })
}

pub fn range(curve: &[f64]) -> f64 {
    let (low, high) = extremes(curve);
    high - low
}

/// The largest magnitude in any of `curves`.
pub fn largest_peak(curves: &[Vec<f64>]) -> f64 {
    curves.iter().map(|curve| peak(curve)).fold(0.0, f64::max)
}

/// What differences from `curve` are divided by to give an error. `largest_peak` is that of all
/// observed curves, so that one which is next to nothing beside them is not held to its own noise.
pub fn scale(curve: &[f64], largest_peak: f64) -> f64 {
    let floor = (0.01 * peak(curve)).max(1e-9 * largest_peak);
    range(curve).max(floor).max(f64::MIN_POSITIVE)
}
