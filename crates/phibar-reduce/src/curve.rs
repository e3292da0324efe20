//! The size of a sampled curve.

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
