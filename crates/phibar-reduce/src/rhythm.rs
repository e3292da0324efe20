//! Whether a curve oscillates, and how.

use crate::curve::{extremes, peak};

/// An oscillation is dying out if its last cycle swings less than this share of an earlier one.
const SUSTAINED: f64 = 0.95;
/// A swing below this share of the curve's peak may be no more than the solver's noise.
const LEAST_SWING: f64 = 1e-3;

/// Whether the second half of the curve has a period and an amplitude.
pub fn oscillates(curve: &[f64]) -> bool {
    oscillation(&curve[curve.len() / 2..]).is_some()
}

/// The period, in samples, and the swing of a sustained oscillation.
pub(crate) fn oscillation(curve: &[f64]) -> Option<(f64, f64)> {
    let (low, high) = extremes(curve);
    let (swing, middle) = (high - low, (low + high) / 2.0);
    // A rise counts only after a real trough, so that ripples around the middle are no cycles.
    let (mut rises, mut is_armed) = (Vec::new(), false);
    for (index, pair) in curve.windows(2).enumerate() {
        is_armed |= pair[0] < middle - swing / 10.0;
        if is_armed && pair[0] < middle && pair[1] >= middle {
            rises.push(index as f64 + (middle - pair[0]) / (pair[1] - pair[0]));
            is_armed = false;
        }
    }
    let [first, .., last] = rises[..] else {
        return None;
    };
    let period = (last - first) / (rises.len() - 1) as f64;
    let (last_low, last_high) =
        extremes(&curve[curve.len().saturating_sub(period.ceil() as usize + 1)..]);
    let (half_low, half_high) = extremes(&curve[curve.len() / 2..]);
    // With alternating cycles, the last one alone may be the small one.
    let late_swing = (last_high - last_low).max(if rises.len() > 4 {
        half_high - half_low
    } else {
        0.0
    });
    (swing > LEAST_SWING * peak(curve) && late_swing >= SUSTAINED * swing)
        .then_some((period, swing))
}
