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

/// At most `most` of the indices below `count`, from the first to the last.
pub(crate) fn evenly_picked(count: usize, most: usize) -> impl Iterator<Item = usize> {
    let picks = count.min(most);
    (0..picks).map(move |pick| pick * (count - 1) / (picks - 1).max(1))
}

/// With no early exit, so that it is vectorised.
pub(crate) fn holds_throughout(curve: &[f64], test: impl Fn(f64) -> bool) -> bool {
    curve.iter().fold(true, |all, value| all & test(*value))
}

pub fn is_finite(curve: &[f64]) -> bool {
    holds_throughout(curve, |value| value.abs() < f64::INFINITY)
}

/// The highest `height` of any value, and at least `floor`. NaN does not count.
fn highest(curve: &[f64], floor: f64, height: impl Fn(f64) -> f64) -> f64 {
    let higher = |top: f64, next: f64| if next > top { next } else { top };
    // Several maxima at once, since each step of a single one would wait for the last.
    let (chunks, rest) = curve.as_chunks::<8>();
    let mut tops = [floor; 8];
    for chunk in chunks {
        tops = std::array::from_fn(|lane| higher(tops[lane], height(chunk[lane])));
    }
    let rest = rest.iter().map(|value| height(*value));
    tops.into_iter().chain(rest).fold(floor, higher)
}

/// The largest magnitude.
pub fn peak(curve: &[f64]) -> f64 {
    highest(curve, 0.0, f64::abs)
}

/// The lowest and the highest value.
pub fn extremes(curve: &[f64]) -> (f64, f64) {
    let towards = |sign: f64| sign * highest(curve, f64::NEG_INFINITY, |value| sign * value);
    (towards(-1.0), towards(1.0))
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
