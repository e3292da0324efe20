//! What happens between two of the times at which curves are compared.

use phibar_sim::Envelope;

use crate::curve;

/// The original's envelopes in one experiment, each with the scale of its curve.
pub(super) struct Between(Vec<(Envelope, f64)>);

impl Between {
    pub fn of(envelopes: Vec<Envelope>, curves: &[Vec<f64>], largest_peak: f64) -> Self {
        let with_scale = |(envelope, curve): (Envelope, &Vec<f64>)| {
            // As for the error, 1% of the peak is the least scale. Only the envelope shows a spike's.
            let peak = curve::peak(&envelope.highs).max(curve::peak(&envelope.lows));
            let scale = curve::scale(curve, largest_peak).max(0.01 * peak);
            (envelope, scale)
        };
        Self(envelopes.into_iter().zip(curves).map(with_scale).collect())
    }

    /// How far either model reaches beyond the other, in any interval after the first 1%.
    pub fn gap(&self, envelopes: &[Envelope]) -> f64 {
        let gaps = self
            .0
            .iter()
            .zip(envelopes)
            .map(|((original, scale), other)| {
                overshoot(original, other).max(overshoot(other, original)) / scale
            });
        gaps.fold(0.0, f64::max)
    }
}

/// How far `own` goes beyond what `other` reaches in the same interval or the next on either side.
/// So a jump may move by one interval. It is infinite where only `own` is undefined.
fn overshoot(own: &Envelope, other: &Envelope) -> f64 {
    let intervals = own.lows.len();
    let in_interval = |index: usize| {
        let near = index.saturating_sub(1)..intervals.min(index + 2);
        let (low, high) = (own.lows[index], own.highs[index]);
        if low.is_nan() || high.is_nan() {
            let is_shared = other.lows[near].iter().any(|value| value.is_nan());
            return if is_shared { 0.0 } else { f64::INFINITY };
        }
        let lowest = other.lows[near.clone()]
            .iter()
            .fold(f64::INFINITY, |a, b| a.min(*b));
        let highest = other.highs[near]
            .iter()
            .fold(f64::NEG_INFINITY, |a, b| a.max(*b));
        (lowest - low).max(high - highest)
    };
    (intervals / 100..intervals)
        .map(in_interval)
        .fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A curve at 0 that reaches 1 in the given interval.
    fn spike(interval: Option<usize>) -> Vec<Envelope> {
        let highs = (0..200).map(|index| f64::from(u8::from(Some(index) == interval)));
        vec![Envelope {
            lows: vec![0.0; 200],
            highs: highs.collect(),
        }]
    }

    #[test]
    fn a_spike_may_move_by_one_interval_but_not_appear_or_vanish() {
        let gap = |original, other| {
            Between::of(spike(original), &[vec![0.0, 1.0]], 1.0).gap(&spike(other))
        };
        assert_eq!(
            [49, 50, 51, 52].map(|other| gap(Some(50), Some(other))),
            [0.0, 0.0, 0.0, 1.0]
        );
        assert_eq!([gap(Some(50), None), gap(None, Some(50))], [1.0, 1.0]);
        assert_eq!([gap(Some(1), None), gap(Some(2), None)], [0.0, 1.0]);
    }
}
