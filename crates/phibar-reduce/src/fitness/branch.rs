//! One way of a dose response, as a line through points.

use crate::curve::extremes;
use crate::experiment::{NARROW, STEEP};

/// The logarithm of the dose, and the output in units of its scale.
type Point = (f64, f64);

/// A branch that covers less than this share of the scale is flat.
const FLAT: f64 = 1e-3;

/// By ascending dose.
pub(super) struct Branch(Vec<Point>);

impl Branch {
    /// `points` have the dose itself, and come in any order.
    pub fn through(points: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut points: Vec<Point> = points.map(|(dose, value)| (dose.ln(), value)).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self(points)
    }

    /// Where it jumps, in the logarithm of the dose.
    pub fn jumps(&self) -> impl Iterator<Item = f64> {
        let is_jump = |pair: &&[Point]| {
            pair[1].0 - pair[0].0 <= NARROW && (pair[1].1 - pair[0].1).abs() > STEEP
        };
        self.0
            .windows(2)
            .filter(is_jump)
            .map(|pair| pair[0].0.midpoint(pair[1].0))
    }

    /// Where it first passes this share of its range, in the logarithm of the dose.
    pub fn passing(&self, share: f64) -> Option<f64> {
        let (low, high) = extremes(&Vec::from_iter(self.0.iter().map(|point| point.1)));
        let level = Some(low + share * (high - low)).filter(|_| high - low > FLAT)?;
        let pair = self
            .0
            .windows(2)
            .find(|pair| (pair[0].1 < level) != (pair[1].1 < level))?;
        let [(u0, v0), (u1, v1)] = [pair[0], pair[1]];
        Some(u0 + (u1 - u0) * (level - v0) / (v1 - v0))
    }

    /// The distance from `other` of its furthest point.
    pub fn furthest_from(&self, other: &Branch) -> f64 {
        self.0
            .iter()
            .map(|point| other.distance(*point))
            .fold(0.0, f64::max)
    }

    /// To its nearest point, by the larger of the two differences.
    pub fn distance(&self, point: Point) -> f64 {
        let place = self
            .0
            .partition_point(|own| own.0 < point.0)
            .clamp(1, self.0.len() - 1);
        let to = |end: usize| distance_to_segment(point, self.0[end - 1], self.0[end]);
        let mut least = to(place);
        for end in (1..place).rev() {
            if point.0 - self.0[end].0 >= least {
                break;
            }
            least = least.min(to(end));
        }
        for end in place + 1..self.0.len() {
            if self.0[end - 1].0 - point.0 >= least {
                break;
            }
            least = least.min(to(end));
        }
        least
    }
}

/// The nearest point is an end, or one where both differences are equally large.
fn distance_to_segment(point: Point, from: Point, to: Point) -> f64 {
    let (u, v) = (from.0 - point.0, from.1 - point.1);
    let (du, dv) = (to.0 - from.0, to.1 - from.1);
    let shares = [0.0, 1.0, (v - u) / (du - dv), -(v + u) / (du + dv)];
    let within = shares
        .into_iter()
        .filter(|share| (0.0..=1.0).contains(share));
    within
        .map(|share| (u + share * du).abs().max((v + share * dv).abs()))
        .fold(f64::INFINITY, f64::min)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn switch_at(threshold: f64) -> Branch {
        let points = [
            (1.0, 0.0),
            (threshold, 0.0),
            (1.001 * threshold, 1.0),
            (100.0, 1.0),
        ];
        Branch::through(points.into_iter())
    }

    #[test]
    fn two_switches_are_as_far_apart_as_their_thresholds() {
        let gap = switch_at(10.0).furthest_from(&switch_at(10.4));
        assert!((gap - 1.04f64.ln()).abs() < 1e-4, "{gap}");
        assert_eq!(switch_at(10.0).jumps().count(), 1);
    }
}
