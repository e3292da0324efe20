//! `W` numbers that go through the same operations.
//!
//! The compiler turns these loops into whatever vector instructions the calling kernel enables.
//! Nothing here fuses a product with a sum, so every width gives the same bits.

use std::ops::{Add, Deref, DerefMut, Div, Mul, Neg, Sub};

use phibar_expr::{Binary, Unary};

use super::math;
use crate::op::Number;

/// How many times of one run are evaluated at once.
pub(crate) const CHUNK: usize = 8;

#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub(crate) struct Lanes<const W: usize>(pub [f64; W]);

impl<const W: usize> Lanes<W> {
    pub const ZERO: Self = Self([0.0; W]);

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

impl<const W: usize> Number for Lanes<W> {
    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([value; W])
    }

    #[inline(always)]
    fn pow(self, exponent: Self, undefined: f64) -> Self {
        math::pow(self, exponent, undefined)
    }

    #[inline(always)]
    fn select(mut self, then: Self, otherwise: Self) -> Self {
        for lane in 0..W {
            self.0[lane] = self.0[lane].select(then.0[lane], otherwise.0[lane]);
        }
        self
    }

    #[inline(always)]
    fn unary(self, function: Unary) -> Self {
        match function {
            Unary::Exp => math::exp(self),
            Unary::Ln => math::ln(self),
            Unary::Log10 => math::ln(self) * Self::splat(std::f64::consts::LOG10_E),
            Unary::Abs => self.abs(),
            Unary::Not => self.map(|x| f64::from(x == 0.0)),
            _ => self.unary_by_lane(function),
        }
    }

    #[inline(always)]
    fn binary(self, function: Binary, other: Self) -> Self {
        macro_rules! vectorised {
            ($($name:ident),*) => {
                match function {
                    $(Binary::$name => self.zip(other, #[inline(always)] |a, b| Binary::$name.apply(a, b)),)*
                    _ => self.binary_by_lane(function, other),
                }
            };
        }
        vectorised!(Min, Max, Lt, Leq, Gt, Geq, Eq, Neq, And, Or)
    }
}

impl<const W: usize> Lanes<W> {
    #[inline(never)]
    fn unary_by_lane(self, function: Unary) -> Self {
        self.map(|x| function.apply(x))
    }

    #[inline(never)]
    fn binary_by_lane(self, function: Binary, other: Self) -> Self {
        self.zip(other, |a, b| function.apply(a, b))
    }
}

/// Vectors that start on a cache line. One that straddled two would take twice as long to load.
pub(crate) struct Buffer<const W: usize> {
    lines: Vec<CacheLine>,
    length: usize,
}

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct CacheLine([f64; 8]);

impl<const W: usize> Buffer<W> {
    pub fn zeros(length: usize) -> Self {
        Self {
            lines: vec![CacheLine([0.0; 8]); (length * W).div_ceil(8)],
            length,
        }
    }
}

#[allow(unsafe_code)]
impl<const W: usize> Deref for Buffer<W> {
    type Target = [Lanes<W>];

    #[inline(always)]
    fn deref(&self) -> &[Lanes<W>] {
        // SAFETY: both types are plain arrays of numbers, and the lines hold at least `length · W`.
        unsafe { std::slice::from_raw_parts(self.lines.as_ptr().cast(), self.length) }
    }
}

#[allow(unsafe_code)]
impl<const W: usize> DerefMut for Buffer<W> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Lanes<W>] {
        // SAFETY: as in `deref`.
        unsafe { std::slice::from_raw_parts_mut(self.lines.as_mut_ptr().cast(), self.length) }
    }
}
