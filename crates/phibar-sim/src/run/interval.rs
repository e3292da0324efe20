//! Interval arithmetic: bounds on what a formula of time computes over a span of time.
//!
//! Rounding is monotonic, so the bounds need no widening. A single point gives exactly what the
//! same formula gives on plain numbers.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::ops::{Add, Div, Mul, Neg, Sub};

use phibar_expr::{Binary, Unary};

use crate::op::Number;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    const ANY: Self = Self {
        low: f64::NEG_INFINITY,
        high: f64::INFINITY,
    };
    const UNDECIDED: Self = Self {
        low: 0.0,
        high: 1.0,
    };

    /// Also true of a value that is NaN throughout.
    fn is_point(self) -> bool {
        self.low.to_bits() == self.high.to_bits() || self.low == self.high
    }

    fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    fn hull<const N: usize>(values: [f64; N]) -> Self {
        match values.iter().filter(|value| value.is_nan()).count() {
            0 => Self {
                low: values.into_iter().fold(values[0], f64::min),
                high: values.into_iter().fold(values[0], f64::max),
            },
            undefined if undefined == N => Self::splat(f64::NAN),
            _ => Self::ANY,
        }
    }

    /// The range of a function that is monotonic in each argument.
    fn corners(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        let (a, b) = (self, other);
        Self::hull([
            function(a.low, b.low),
            function(a.low, b.high),
            function(a.high, b.low),
            function(a.high, b.high),
        ])
    }

    fn including(self, value: f64) -> Self {
        Self::hull([self.low, self.high, value])
    }

    /// Whether it contains `phase` plus a multiple of `period`.
    fn meets(self, phase: f64, period: f64) -> bool {
        ((self.low - phase) / period).ceil() <= ((self.high - phase) / period).floor()
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::hull([self.low + other.low, self.high + other.high])
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(other.neg())
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self {
            low: -self.high,
            high: -self.low,
        }
    }
}

impl Mul for Interval {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        self.corners(other, f64::mul)
    }
}

impl Div for Interval {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        if other.contains(0.0) && !other.is_point() {
            Self::ANY
        } else {
            self.corners(other, f64::div)
        }
    }
}

impl Number for Interval {
    fn splat(value: f64) -> Self {
        Self {
            low: value,
            high: value,
        }
    }

    fn pow(self, exponent: Self, undefined: f64) -> Self {
        let ends = self.corners(exponent, |base, exponent| base.pow(exponent, undefined));
        match (self.low < 0.0, self.high >= 0.0) {
            (true, _) if !exponent.is_point() => Self::ANY,
            (true, true) if exponent.low < 0.0 => Self::ANY,
            (true, true) => ends.including(0f64.powf(exponent.low)),
            _ => ends,
        }
    }

    fn select(self, then: Self, otherwise: Self) -> Self {
        match self.contains(0.0) {
            false => then,
            true if self.is_point() => otherwise,
            true => Self::hull([then.low, then.high, otherwise.low, otherwise.high]),
        }
    }

    fn unary(self, function: Unary) -> Self {
        let ends = Self::hull([function.apply(self.low), function.apply(self.high)]);
        let wave = |crest: f64| {
            let bound = |phase: f64, extreme: f64, end: f64| {
                if self.meets(phase, TAU) { extreme } else { end }
            };
            Self {
                low: bound(crest + PI, -1.0, ends.low),
                high: bound(crest, 1.0, ends.high),
            }
        };
        match function {
            _ if self.is_point() => ends,
            Unary::Sin => wave(FRAC_PI_2),
            Unary::Cos => wave(0.0),
            Unary::Tan if self.meets(FRAC_PI_2, PI) => Self::ANY,
            Unary::Abs | Unary::Cosh | Unary::Not if self.contains(0.0) => {
                ends.including(function.apply(0.0))
            }
            // Undefined at both ends, but not in between.
            Unary::Arcsin | Unary::Arccos | Unary::Arctanh
                if ends.low.is_nan() && self.contains(0.0) =>
            {
                Self::ANY
            }
            _ => ends,
        }
    }

    fn binary(self, function: Binary, other: Self) -> Self {
        let ends = self.corners(other, |a, b| function.apply(a, b));
        match function {
            _ if self.is_point() && other.is_point() => ends,
            Binary::Eq | Binary::Neq if self.low <= other.high && other.low <= self.high => {
                Self::UNDECIDED
            }
            _ if function.is_relation() => ends,
            _ => Self::ANY,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_contains_the_value_at_each_of_its_points() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut range_and_point = || {
            let (low, width) = (8.0 * random.f64() - 4.0, 7.0 * random.f64().powi(3));
            (
                Interval {
                    low,
                    high: low + width,
                },
                low + width * random.f64(),
            )
        };
        for _ in 0..2000 {
            let ((a, x), (b, y)) = (range_and_point(), range_and_point());
            let mut cases = vec![
                (a + b, x + y),
                (a - b, x - y),
                (a * b, x * y),
                (a / b, x / y),
            ];
            cases.push((a.pow(b, f64::NAN), x.powf(y)));
            cases.extend(
                [-2.0, 0.5, 2.0, 3.0].map(|n| (a.pow(Interval::splat(n), f64::NAN), x.powf(n))),
            );
            cases.extend(Unary::ALL.map(|function| (a.unary(function), function.apply(x))));
            cases.extend(Binary::ALL.map(|function| (a.binary(function, b), function.apply(x, y))));
            for (case, (range, value)) in cases.into_iter().enumerate() {
                assert!(
                    value.is_nan() || range.contains(value),
                    "case {case}: {a:?}, {b:?} at {x}, {y}"
                );
            }
        }
    }
}
