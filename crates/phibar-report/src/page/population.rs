//! A population in both models: the bands of its curves, and the values that mark those who fail.

use phibar_model::Model;
use phibar_reduce::curve::extremes;
use phibar_reduce::fitness::Chart;
use phibar_reduce::population::{Band, Census, Mark};
use plotters::style::Color;
use serde::Serialize;

use super::canvas::{COLOURS, PIXEL, Plot, Scale, Series, Shape};
use super::curve_name::CurveName;
use super::panel::{Axis, describe, guide, styles, title, with_units};

/// Errors are shown from this share of the tolerance up to this many times it.
const ERRORS: [f64; 2] = [1e-2, 1e2];
/// Values whose highest is so many times their lowest get a logarithmic axis.
const WIDE: f64 = 30.0;

#[derive(Serialize)]
pub struct Pictures {
    bands: Vec<String>,
    marks: Vec<String>,
}

/// `chart` is the original's, along whose axis the bands lie.
pub fn pictures(census: &Census, chart: &Chart, model: &Model) -> Pictures {
    let axis = Axis {
        points: &census.bands.points,
        ..Axis::of(chart)
    };
    let (bands, marks) = (census.bands.curves.iter(), census.marks.iter());
    Pictures {
        bands: bands.filter_map(|each| band(each, axis, model)).collect(),
        marks: marks
            .filter_map(|each| mark(each, census.tolerance, model))
            .collect(),
    }
}

fn band(band: &Band, axis: Axis, model: &Model) -> Option<String> {
    let points = |curve: &Vec<f64>| axis.points(curve.iter().copied());
    let [low, median, high] = band.original.each_ref().map(points);
    let [own_low, own_median, own_high] = band.reduced.each_ref().map(points);
    let ([pale, _], [_, solid]) = (styles(COLOURS[0]), styles(COLOURS[1]));
    let (shade, edge) = (COLOURS[0].mix(0.13), COLOURS[1].mix(0.8).stroke_width(2));
    let area = Series {
        shape: Shape::Area,
        points: low.into_iter().chain(high.into_iter().rev()).collect(),
        style: shade.filled(),
    };
    let lines = [
        (median, pale),
        (own_low, edge),
        (own_high, edge),
        (own_median, solid),
    ];
    let lines = lines.map(|(points, style)| Series::line(points, style));
    let legend = [
        ("original: median", pale),
        ("original: 5–95%", shade.stroke_width(11 * PIXEL as u32)),
        ("reduced: median", solid),
        ("reduced: 5–95%", edge),
    ];

    let CurveName { id, way, condition } = CurveName::parse(&band.name);
    let under = way
        .into_iter()
        .chain([condition])
        .filter(|part| !part.is_empty());
    let (name, units) = describe(model, id);
    Plot {
        title: &title(&name, &Vec::from_iter(under).join(", ")),
        axes: [&axis.label(model), &units.unwrap_or_default()],
        scales: [axis.scale(), Scale::Linear],
        series: [area].into_iter().chain(lines).collect(),
        legend: legend.map(|(name, style)| (name.to_owned(), style)).into(),
    }
    .svg()
}

fn mark(mark: &Mark, tolerance: f64, model: &Model) -> Option<String> {
    let (low, high) = extremes(&Vec::from_iter(mark.points.iter().map(|point| point.0)));
    let across = Scale::logarithmic_if(low > 0.0 && high > WIDE * low);
    let [least, most] = ERRORS.map(|factor| factor * tolerance);
    let place = |&(value, error): &(f64, f64)| {
        (
            across.place(value),
            (100.0 * error.max(least).min(most)).log10(),
        )
    };
    let dots = |holds: bool| {
        let points = mark
            .points
            .iter()
            .filter(|point| (point.1 <= tolerance) == holds);
        Series {
            shape: Shape::Dots,
            points: points.map(place).collect(),
            style: COLOURS[usize::from(!holds)].mix(0.55).filled(),
        }
    };
    let limit = [(low, tolerance), (high, tolerance)].each_ref().map(place);
    let key = |index: usize| COLOURS[index].stroke_width(4 * PIXEL as u32);
    let legend = [("holds", key(0)), ("fails", key(1)), ("tolerance", guide())];

    let described = describe(model, &model[mark.symbol].id);
    let side = if mark.is_high { "high" } else { "low" };
    Plot {
        title: &format!("Fails for {side} {}", described.0),
        axes: [&with_units(described), "error in %, log scale"],
        scales: [across, Scale::Decades],
        series: vec![dots(true), dots(false), Series::line(limit.into(), guide())],
        legend: legend.map(|(name, style)| (name.to_owned(), style)).into(),
    }
    .svg()
}
