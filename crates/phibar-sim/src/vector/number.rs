//! The operations of a tape, on vectors.

use phibar_expr::{Binary, Unary};

use super::lanes::Lanes;
use super::math;
use crate::op::Number;

impl<const W: usize> Number for Lanes<W> {
    #[inline(always)]
    fn splat(value: f64) -> Self {
        Lanes::splat(value)
    }

    #[inline(always)]
    fn pow(self, exponent: Self, undefined: f64) -> Self {
        math::pow(self, exponent, undefined)
    }

    #[inline(always)]
    fn select(self, then: Self, otherwise: Self) -> Self {
        Lanes::select(self, then, otherwise)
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
