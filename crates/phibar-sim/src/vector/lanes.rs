//! `W` numbers that go through the same operations.
//!
//! The compiler turns these loops into whatever vector instructions the calling kernel enables.
//! Nothing here fuses a product with a sum, so every width gives the same bits.

use std::ops::{Add, Div, Mul, Neg, Sub};

use crate::op::Number;

/// How many times of one run are evaluated at once.
pub(crate) const CHUNK: usize = 8;

#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub(crate) struct Lanes<const W: usize>(pub [f64; W]);

impl<const W: usize> Lanes<W> {
    pub const ZERO: Self = Self([0.0; W]);

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; W])
    }

    /// `then` in the lanes that are not zero, and `otherwise` in the rest.
    #[inline(always)]
    pub fn select(mut self, then: Self, otherwise: Self) -> Self {
        for lane in 0..W {
            self.0[lane] = self.0[lane].select(then.0[lane], otherwise.0[lane]);
        }
        self
    }

    /// The first `W` values, followed by zeros if there are fewer.
    #[inline(always)]
    pub fn load(values: &[f64]) -> Self {
        if let Some(chunk) = values.first_chunk() {
            return Self(*chunk);
        }
        let mut padded = Self::ZERO;
        padded.0[..values.len()].copy_from_slice(values);
        padded
    }

    #[inline(always)]
    pub fn map(mut self, function: impl Fn(f64) -> f64) -> Self {
        for lane in 0..W {
            self.0[lane] = function(self.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub fn zip(mut self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        for lane in 0..W {
            self.0[lane] = function(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.map(f64::abs)
    }

    /// `other` where either is NaN.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    /// `other` where either is NaN.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    #[inline(always)]
    pub fn finite_or_zero(self) -> Self {
        self.map(|x| if x.abs() < f64::INFINITY { x } else { 0.0 })
    }

    /// Zero from the lane `count` on.
    #[inline(always)]
    pub fn first(mut self, count: usize) -> Self {
        for lane in 0..W {
            self.0[lane] = if (lane as f64) < count as f64 {
                self.0[lane]
            } else {
                0.0
            };
        }
        self
    }

    /// How many of the first lanes are below `limit`.
    #[inline(always)]
    pub fn count_below(self, limit: f64) -> usize {
        let mut lanes = 0u32;
        for lane in 0..W {
            lanes |= u32::from(self.0[lane] < limit) << lane;
        }
        lanes.trailing_ones() as usize
    }

    #[inline(always)]
    pub fn any_above(self, limit: f64) -> bool {
        let mut any = false;
        for lane in 0..W {
            any |= self.0[lane] > limit;
        }
        any
    }
}

macro_rules! operator {
    ($($trait:ident::$method:ident),*) => {$(
        impl<const W: usize> $trait for Lanes<W> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.zip(other, f64::$method)
            }
        }
    )*};
}

operator!(Add::add, Sub::sub, Mul::mul, Div::div);

impl<const W: usize> Neg for Lanes<W> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.map(f64::neg)
    }
}
