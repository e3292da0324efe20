//! Numbers for people to read.

use phibar_expr::format_number;

/// `value` to so many significant digits.
pub fn rounded(value: f64, digits: usize) -> String {
    format_number(
        format!("{value:.*e}", digits.saturating_sub(1))
            .parse()
            .unwrap_or(value),
    )
}

pub fn percent(share: f64) -> String {
    let percent = 100.0 * share;
    if percent < 1e-4 {
        return "under 0.0001%".to_owned();
    }
    let digits = (1.0 - percent.log10().floor()).max(0.0) as usize;
    format!("{percent:.digits$}%").replace(".0%", "%")
}
