//! Numbers in sentences and names: short, and rounded so that a bound stays a bound.

/// `value` with three significant digits.
pub(crate) fn about(value: f64) -> String {
    let rounded: f64 = format!("{value:.2e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e6).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// A bound may be passed by this share, so that the solver's error does not turn 900 into 890.
const SLACK: f64 = 1e-6;

fn two_digits(value: f64, round: impl Fn(f64) -> f64) -> String {
    let unit = 10f64.powf(value.log10().floor() - 1.0);
    about(round(value / unit) * unit)
}

/// A share in percent, rounded up. Smaller shares than the least are the solver's noise.
pub(crate) fn percent_at_most(share: f64) -> String {
    const LEAST: f64 = 1e-5;
    let round = |digits: f64| (digits * (1.0 - SLACK)).ceil();
    two_digits(100.0 * share.max(LEAST), round) + "%"
}

/// A factor, rounded down. Larger ones than the most say no more.
pub(crate) fn factor_at_least(factor: f64) -> String {
    const MOST: f64 = 1e5;
    two_digits(factor.min(MOST), |digits| (digits * (1.0 + SLACK)).floor())
}

/// A positive ratio, as in "40% of" or "3.2 times".
pub(crate) fn ratio(ratio: f64) -> String {
    match ratio {
        ..2.0 => format!("{} of", percent(ratio)),
        ..1000.0 => format!("{} times", two_digits(ratio, f64::round)),
        _ => "over 1000 times".to_owned(),
    }
}

/// A positive share.
pub(crate) fn percent(share: f64) -> String {
    two_digits(100.0 * share, f64::round) + "%"
}

#[test]
fn bounds_are_rounded_outwards() {
    assert_eq!(percent_at_most(0.001_21), "0.13%");
    assert_eq!(percent_at_most(0.0), "0.001%");
    assert_eq!(factor_at_least(899.0), "890");
    assert_eq!(factor_at_least(899.999_99), "900");
    assert_eq!(factor_at_least(f64::INFINITY), "100000");
    assert_eq!([0.04, 3e6, -1.2345].map(about), ["0.04", "3e6", "-1.23"]);
    assert_eq!([0.404, 3.21].map(ratio), ["40% of", "3.2 times"]);
}
