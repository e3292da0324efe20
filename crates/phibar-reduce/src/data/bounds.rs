//! Which values of a reduced model are estimated, and the bounds and scale that follow from their parts.

use phibar_expr::format_significant;
use phibar_model::study::{Estimate, Scale};
use phibar_model::{Expr, Symbol, Values};

use crate::network::Network;

/// Where the parts allow any value, a bound is this many times the present one: tools need finite bounds.
const WIDEST: f64 = 1e12;

const FEW_PARTS: usize = 6;
/// Further digits of a bound would only show the rounding of its parts.
const DIGITS: usize = 12;

/// The estimate for `symbol`, if it derives from any of the original's.
pub(super) fn derive(
    network: &Network,
    originals: &[Estimate],
    symbol: Symbol,
    value: f64,
) -> Option<Estimate> {
    let origin = network.origin(&symbol.into());
    let parts: Vec<&Estimate> = originals
        .iter()
        .filter(|part| origin.contains(part.symbol))
        .collect();
    match parts.as_slice() {
        [] => return None,
        [only] if origin.as_symbol().is_some() => return Some(Estimate { symbol, ..**only }),
        _ => {}
    }
    let extreme = |sign: f64| {
        let exact = sign * highest(&(&origin * sign), &parts, network.original_values());
        format_significant(exact, DIGITS).parse().unwrap_or(exact)
    };
    let reach = WIDEST * value.abs().max(f64::MIN_POSITIVE);
    let (lower, upper) = (
        extreme(-1.0).clamp(-reach, reach),
        extreme(1.0).clamp(-reach, reach),
    );
    // A value that follows from an undefined one has no range.
    (lower <= upper).then_some(())?;
    let scales = parts.iter().map(|part| part.scale);
    let scale = scales
        .filter(|_| lower > 0.0)
        .find(|scale| *scale != Scale::Linear);
    Some(Estimate {
        symbol,
        lower,
        upper,
        scale: scale.unwrap_or_default(),
    })
}

/// The highest value at a corner of the bounds. Of many parts, one is moved at a time: that is exact for
/// a formula that rises or falls with each, and is never more than the parts allow.
fn highest(formula: &Expr, parts: &[&Estimate], values: &Values) -> f64 {
    let mut corner: Vec<f64> = parts.iter().map(|part| values[part.symbol]).collect();
    let at = |corner: &[f64]| {
        let place = |symbol| parts.iter().position(|part| part.symbol == symbol);
        formula.evaluate(0.0, &|symbol| {
            place(symbol).map_or(values[symbol], |place| corner[place])
        })
    };
    let mut best = at(&corner);
    if parts.len() <= FEW_PARTS {
        let end = |corner: usize, place: usize| {
            [parts[place].lower, parts[place].upper][corner >> place & 1]
        };
        let corners = (0..1 << parts.len())
            .map(|corner| Vec::from_iter((0..parts.len()).map(|place| end(corner, place))));
        return corners.map(|corner| at(&corner)).fold(best, f64::max);
    }
    // The second round mends a choice that the first made before the others had moved.
    for place in (0..parts.len()).chain(0..parts.len()) {
        for bound in [parts[place].lower, parts[place].upper] {
            let before = std::mem::replace(&mut corner[place], bound);
            match at(&corner) {
                value if value > best => best = value,
                _ => corner[place] = before,
            }
        }
    }
    best
}
