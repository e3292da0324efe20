//! One variable in both models, under one or more conditions.

use phibar_model::{Expr, Model};
use phibar_reduce::curve::extremes;
use phibar_reduce::fitness::{Chart, Landmarks};
use plotters::style::{Color, RGBColor, ShapeStyle};

use super::canvas::{COLOURS, INK, PIXEL, Plot, Scale, Series, Shape, shortened};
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

impl<'a> Axis<'a> {
    pub fn of(chart: &'a Chart) -> Self {
        Self {
            name: &chart.axis,
            points: &chart.points,
            is_logarithmic: chart.logarithmic,
        }
    }

    pub fn scale(self) -> Scale {
        Scale::logarithmic_if(self.is_logarithmic)
    }

    pub fn label(self, model: &Model) -> String {
        match self.is_logarithmic {
            true => with_units(describe(model, self.name)),
            false => with_units((self.name.to_owned(), units::of(model, &Expr::time()))),
        }
    }

    /// A curve's points, as they lie along this axis.
    pub fn points(self, values: impl IntoIterator<Item = f64>) -> Vec<(f64, f64)> {
        let places = self.points.iter().map(|point| self.scale().place(*point));
        places.zip(values).collect()
    }
}

pub struct Panel<'a> {
    pub id: &'a str,
    /// What all its curves are under, if anything.
    pub under: &'a str,
    pub axis: Axis<'a>,
    pub pairs: Vec<Pair<'a>>,
    /// Whether the pairs are the two ways of a dose response, whose error is on a linear scale.
    pub is_sweep: bool,
    /// The original's, if this panel has the curves that they describe.
    pub landmarks: Option<&'a Landmarks>,
}

impl<'a> Panel<'a> {
    pub fn new(id: &'a str, axis: Axis<'a>) -> Self {
        Self {
            id,
            under: "",
            axis,
            pairs: Vec::new(),
            is_sweep: false,
            landmarks: None,
        }
    }

    pub fn draw(&self, model: &Model) -> Option<String> {
        let Self { axis, pairs, .. } = self;
        let floor = log_floor(*axis, pairs).filter(|_| !self.is_sweep);
        // What is lower runs along the bottom, where a gap would hide it.
        let up = |y: &f64| match floor {
            Some(floor) if !y.is_nan() => y.max(floor).log10(),
            _ => *y,
        };
        let line =
            |(curve, style): (&[f64], _)| Series::line(axis.points(curve.iter().map(up)), style);
        let styled = (pairs.iter().zip(COLOURS))
            .flat_map(|(pair, colour)| pair.curves.into_iter().zip(styles(colour)));
        let (mut series, mut legend) = (Vec::from_iter(styled.map(line)), legend(pairs));
        if let Some((name, uprights)) = self.uprights() {
            legend.push((name.to_owned(), uprights.style));
            series.insert(0, uprights);
        }

        let (name, units) = describe(model, self.id);
        let log_scale = floor.map(|_| "log scale".to_owned());
        Plot {
            title: &title(&name, self.under),
            axes: [
                &axis.label(model),
                &Vec::from_iter(units.into_iter().chain(log_scale)).join(", "),
            ],
            scales: [axis.scale(), Scale::logarithmic_if(floor.is_some())],
            series,
            legend,
        }
        .svg()
    }

    /// A jump lies between two doses, where the curves cannot show it.
    fn uprights(&self) -> Option<(&'static str, Series)> {
        let landmarks = self.landmarks?;
        let (name, doses) = match &landmarks.thresholds[..] {
            [] => ("original's EC50", vec![landmarks.ec50?]),
            thresholds => ("original's thresholds", thresholds.to_vec()),
        };
        let point = |dose| (self.axis.scale().place(dose), f64::NAN);
        let uprights = Series {
            shape: Shape::Uprights,
            points: doses.into_iter().map(point).collect(),
            style: guide(),
        };
        Some((name, uprights))
    }
}

/// Each part is cut by itself, so that a long name cannot push out the other.
pub fn title(name: &str, under: &str) -> String {
    if under.is_empty() {
        return name.to_owned();
    }
    let under = shortened(under, 40usize.saturating_sub(name.chars().count()).max(22));
    format!("{}: {under}", shortened(name, 40 - under.chars().count()))
}

/// That of a line which marks a value.
pub fn guide() -> ShapeStyle {
    INK.mix(0.6).stroke_width(PIXEL as u32)
}

pub fn with_units((name, units): (String, Option<String>)) -> String {
    units.map_or_else(|| name.clone(), |units| format!("{name} ({units})"))
}

/// The name and the units of a variable.
pub fn describe(model: &Model, id: &str) -> (String, Option<String>) {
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
pub fn styles(colour: RGBColor) -> [ShapeStyle; 2] {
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
            let name = shortened(name, 40);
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
