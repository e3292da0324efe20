//! One variable in both models, under one or more conditions.

use phibar_model::{Expr, Model};
use phibar_reduce::curve::extremes;
use plotters::style::{Color, RGBColor, ShapeStyle};

use super::canvas::{COLOURS, INK, Line, PIXEL, Plot, Scale, shortened};
use super::naming::Named;
use super::units;

/// A logarithmic axis goes down to this share of the peak.
const DEPTH: f64 = 1e-8;

/// The original's curve and the reduced model's, under one condition.
pub struct Pair<'a> {
    pub condition: &'a str,
    pub curves: [&'a [f64]; 2],
}

/// The horizontal axis.
#[derive(Clone, Copy)]
pub struct Axis<'a> {
    /// `time`, or the id of a dose.
    pub name: &'a str,
    pub points: &'a [f64],
    /// As for a dose.
    pub is_logarithmic: bool,
}

pub fn draw(model: &Model, id: &str, axis: Axis, pairs: &[Pair]) -> Option<String> {
    let floor = log_floor(axis, pairs);
    let across = |x: f64| if axis.is_logarithmic { x.log10() } else { x };
    // What is lower runs along the bottom, where a gap would hide it.
    let up = |y: f64| match floor {
        Some(floor) if !y.is_nan() => y.max(floor).log10(),
        _ => y,
    };
    let line = |(curve, style): (&[f64], _)| {
        let points = axis.points.iter().zip(curve);
        let points = points.map(|(x, y)| (across(*x), up(*y))).collect();
        Line { points, style }
    };
    let styled = (pairs.iter().zip(COLOURS))
        .flat_map(|(pair, colour)| pair.curves.into_iter().zip(styles(colour)));
    let scale = |is_logarithmic| {
        if is_logarithmic {
            Scale::Decades
        } else {
            Scale::Linear
        }
    };

    let (title, units) = describe(model, id);
    let (name, across_units) = match axis.is_logarithmic {
        true => describe(model, axis.name),
        false => (axis.name.to_owned(), units::of(model, &Expr::time())),
    };
    let log_scale = floor.map(|_| "log scale".to_owned());
    Plot {
        title: &title,
        axes: [
            &across_units.map_or_else(|| name.clone(), |units| format!("{name} ({units})")),
            &Vec::from_iter(units.into_iter().chain(log_scale)).join(", "),
        ],
        scales: [scale(axis.is_logarithmic), scale(floor.is_some())],
        lines: styled.map(line).collect(),
        legend: legend(pairs),
    }
    .svg()
}

/// The name and the units of a variable.
fn describe(model: &Model, id: &str) -> (String, Option<String>) {
    let Some(symbol) = model.variables.find(id) else {
        return (id.to_owned(), None);
    };
    let named = Named::new(id, model[symbol].label.name.as_deref());
    (named.in_full(), units::of(model, &symbol.into()))
}

/// The bottom of a logarithmic axis, if the curves call for one: a dose response does, and a time
/// course that spans three decades and mostly lies where a linear axis shows nothing.
fn log_floor(axis: Axis, pairs: &[Pair]) -> Option<f64> {
    let skipped = if axis.is_logarithmic {
        0
    } else {
        axis.points.len().div_ceil(100)
    };
    let originals = pairs.iter().map(|pair| &pair.curves[0][skipped..]);
    let (low, high) = extremes(&originals.clone().flatten().copied().collect::<Vec<_>>());
    let is_squashed = |curve: &[f64]| {
        2 * curve.iter().filter(|value| **value < 0.05 * high).count() > curve.len()
    };
    let spans_decades = high >= 1e3 * low && originals.clone().any(is_squashed);
    // Growth may span more than that. Decay that does has ended in the solver's noise.
    let has_no_noise =
        low > DEPTH * high || (low > 0.0 && originals.clone().all(<[f64]>::is_sorted));
    let is_wanted = (axis.is_logarithmic || spans_decades) && has_no_noise && high.is_finite();
    is_wanted.then(|| {
        let reduced = pairs.iter().flat_map(|pair| &pair.curves[1][skipped..]);
        let lowest = reduced.fold(low, |lowest, value| value.min(lowest));
        10f64.powf(lowest.max(low / 100.0).log10().floor())
    })
}

/// The original is a broad pale line, under the reduced model.
fn styles(colour: RGBColor) -> [ShapeStyle; 2] {
    [
        colour.mix(0.28).stroke_width(6 * PIXEL as u32),
        colour.stroke_width(6),
    ]
}

fn legend(pairs: &[Pair]) -> Vec<(String, ShapeStyle)> {
    let models = ["original", "reduced"].map(String::from).into_iter();
    let colour = if pairs.len() > 1 { INK } else { COLOURS[0] };
    let mut legend: Vec<_> = models.zip(styles(colour)).collect();
    if pairs.len() > 1 || !pairs[0].condition.is_empty() {
        for (pair, colour) in pairs.iter().zip(COLOURS) {
            let name = if pair.condition.is_empty() {
                "as given"
            } else {
                pair.condition
            };
            let name = shortened(&name.replace(['(', ')'], ""), 40);
            legend.push((name, colour.stroke_width(3 * PIXEL as u32)));
        }
    }
    legend
}

#[test]
fn only_curves_that_span_decades_get_a_log_scale() {
    let times = phibar_reduce::curve::even_times(10.0, 1000);
    let is_logarithmic = |shape: fn(f64) -> f64| {
        let curve: Vec<f64> = times.iter().map(|time| shape(*time)).collect();
        let axis = Axis {
            name: "time",
            points: &times,
            is_logarithmic: false,
        };
        let pair = Pair {
            condition: "",
            curves: [&curve, &curve],
        };
        log_floor(axis, &[pair]).is_some()
    };
    assert!(is_logarithmic(|time| (3.0 * time).exp()));
    assert!(is_logarithmic(|time| (-time).exp() - (-9.0 * time).exp()));
    assert!(!is_logarithmic(|time| 1.0 - (-time.powi(4)).exp()));
    assert!(!is_logarithmic(|time| (-0.4 * time).exp()));
    assert!(!is_logarithmic(|time| (-time).exp() * time.cos()));
}
