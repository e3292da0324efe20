//! The exponential, the logarithm and the power without branches, so that they vectorise.
//!
//! The first two are good to about 10⁻¹⁵. A power loses that times its logarithm.

use std::f64::consts::{FRAC_1_SQRT_2, LOG2_E};

use super::lanes::Lanes;

/// ln 2 in two parts, of which the first has an exact product with any exponent.
const LN_2: [f64; 2] = [0.693_145_751_953_125, 1.428_606_820_309_417_3e-6];
/// Adding this rounds to a whole number, and leaves that number in the lowest bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
const BIAS: u64 = 1023;

/// Splits into even and odd powers, which halves the chain of dependent operations.
#[inline(always)]
fn polynomial<const W: usize, const N: usize>(x: Lanes<W>, pairs: [[f64; 2]; N]) -> Lanes<W> {
    let square = x * x;
    let (mut even, mut odd) = (Lanes::splat(pairs[N - 1][0]), Lanes::splat(pairs[N - 1][1]));
    for pair in (0..N - 1).rev() {
        even = even * square + Lanes::splat(pairs[pair][0]);
        odd = odd * square + Lanes::splat(pairs[pair][1]);
    }
    even + odd * x
}

/// Results below 10⁻³⁰⁷ are zero, and those above 10³⁰⁸ infinite.
#[inline(always)]
pub(super) fn exp<const W: usize>(x: Lanes<W>) -> Lanes<W> {
    const TAYLOR: [[f64; 2]; 7] = [
        [1.0, 1.0],
        [1.0 / 2.0, 1.0 / 6.0],
        [1.0 / 24.0, 1.0 / 120.0],
        [1.0 / 720.0, 1.0 / 5040.0],
        [1.0 / 40_320.0, 1.0 / 362_880.0],
        [1.0 / 3_628_800.0, 1.0 / 39_916_800.0],
        [1.0 / 479_001_600.0, 1.0 / 6_227_020_800.0],
    ];
    let rounded = x * Lanes::splat(LOG2_E) + Lanes::splat(ROUNDER);
    let whole = rounded - Lanes::splat(ROUNDER);
    let rest = x - whole * Lanes::splat(LN_2[0]) - whole * Lanes::splat(LN_2[1]);
    let power_of_two =
        rounded.map(|rounded| f64::from_bits(rounded.to_bits().wrapping_add(BIAS) << 52));
    let value = polynomial(rest, TAYLOR) * power_of_two;
    value
        .zip(x, |value, x| if x < -707.0 { 0.0 } else { value })
        .zip(x, |value, x| if x > 709.4 { f64::INFINITY } else { value })
}

/// Arguments below 10⁻³⁰⁸ count as zero.
#[inline(always)]
pub(super) fn ln<const W: usize>(x: Lanes<W>) -> Lanes<W> {
    // ln m = 2 artanh s, with s = (m − 1) / (m + 1) and m between 1/√2 and √2.
    const SERIES: [[f64; 2]; 5] = [
        [2.0, 2.0 / 3.0],
        [2.0 / 5.0, 2.0 / 7.0],
        [2.0 / 9.0, 2.0 / 11.0],
        [2.0 / 13.0, 2.0 / 15.0],
        [2.0 / 17.0, 2.0 / 19.0],
    ];
    let biased = |x: f64| {
        x.to_bits()
            .wrapping_add(1f64.to_bits() - FRAC_1_SQRT_2.to_bits())
            >> 52
    };
    let whole = x.map(|x| f64::from_bits(ROUNDER.to_bits() | biased(x)) - (ROUNDER + BIAS as f64));
    let mantissa =
        x.map(|x| f64::from_bits(x.to_bits().wrapping_sub(biased(x).wrapping_sub(BIAS) << 52)));
    let s = (mantissa - Lanes::splat(1.0)) / (mantissa + Lanes::splat(1.0));
    let value = whole * Lanes::splat(LN_2[0])
        + (s * polynomial(s * s, SERIES) + whole * Lanes::splat(LN_2[1]));
    value
        .zip(x, |value, x| if x < f64::INFINITY { value } else { x })
        .zip(x, |value, x| {
            if x < f64::MIN_POSITIVE {
                f64::NEG_INFINITY
            } else {
                value
            }
        })
        .zip(x, |value, x| if x < 0.0 { f64::NAN } else { value })
}

#[inline(always)]
pub(super) fn pow<const W: usize>(base: Lanes<W>, exponent: Lanes<W>, undefined: f64) -> Lanes<W> {
    // Anything to the power 0 is 1, though 0 times an infinite logarithm is not 0.
    let logarithm = exponent.select(exponent * ln(base.abs()), Lanes::ZERO);
    let size = exp(logarithm);
    if !(-base).any_above(0.0) {
        return size;
    }
    let is_whole = |x: f64| x + ROUNDER - ROUNDER == x;
    let sign = exponent.map(|exponent| if is_whole(0.5 * exponent) { 1.0 } else { -1.0 });
    let if_whole = |value, exponent| if is_whole(exponent) { value } else { undefined };
    let of_negative = (sign * size).zip(exponent, if_whole);
    let is_negative = base.map(|base| f64::from(base < 0.0));
    is_negative.select(of_negative, size)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_close(Lanes([found]): Lanes<1>, exact: f64, tolerance: f64) {
        let same = found == exact || (found.is_nan() && exact.is_nan());
        assert!(
            same || (found / exact - 1.0).abs() < tolerance,
            "{found} is not {exact}"
        );
    }

    #[test]
    fn the_functions_agree_with_the_standard_library() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..10_000 {
            let (x, n) = (
                1400.0 * (random.f64() - 0.5) * random.f64().powi(8),
                8.0 * random.f64() - 4.0,
            );
            assert_close(exp(Lanes([x])), x.exp(), 1e-15);
            assert_close(ln(Lanes([x.exp()])), x.exp().ln(), 1e-15);
            assert_close(pow(Lanes([x]), Lanes([n]), f64::NAN), x.powf(n), 1e-12);
        }
    }

    #[test]
    fn special_values_are_those_of_the_standard_library() {
        for x in [0.0, 1.0, -1.0, -2.0, 1e3, -1e3, f64::INFINITY, f64::NAN] {
            assert_close(exp(Lanes([x])), x.exp(), 1e-15);
            assert_close(ln(Lanes([x])), x.ln(), 1e-15);
            for n in [0.0, 1.0, 2.0, 3.0, -1.0, -2.0, 0.5] {
                assert_close(pow(Lanes([x]), Lanes([n]), f64::NAN), x.powf(n), 1e-14);
            }
        }
    }
}
