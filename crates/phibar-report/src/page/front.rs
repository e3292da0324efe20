//! Size against error, for the models of a front.

use plotters::style::{Color, RGBColor};

use super::canvas::{COLOURS, PIXEL, Plot, Scale, Series, Shape};
use super::panel::guide;
use crate::summary::FrontRow;

/// An exact model has no place on a logarithmic axis, and lies here.
const LEAST_ERROR: f64 = 1e-4;

fn place(row: &FrontRow) -> f64 {
    Scale::Decades.place(100.0 * row.error.max(LEAST_ERROR))
}

pub fn plot(front: &[FrontRow]) -> Option<String> {
    front.first()?;
    let points = |count: fn(&FrontRow) -> usize| {
        Vec::from_iter(front.iter().map(|row| (place(row), count(row) as f64)))
    };
    let sizes = [
        ("parameters", points(|row| row.parameters)),
        ("ODEs", points(|row| row.odes)),
        ("both", points(|row| row.parameters + row.odes)),
    ];
    let line = |colour: RGBColor| colour.stroke_width(PIXEL as u32);
    let (mut series, mut legend) = (Vec::new(), Vec::new());
    for ((name, points), colour) in sizes.into_iter().zip(COLOURS) {
        legend.push((name.to_owned(), line(colour)));
        series.push(Series::line(points.clone(), line(colour)));
        series.push(Series {
            shape: Shape::Dots,
            points,
            style: colour.filled(),
        });
    }
    if let Some(knee) = front.iter().find(|row| row.knee) {
        let points = vec![(place(knee), f64::NAN)];
        legend.push(("knee".to_owned(), guide()));
        series.insert(
            0,
            Series {
                shape: Shape::Uprights,
                points,
                style: guide(),
            },
        );
    }
    Plot {
        title: "Size against error",
        axes: ["error, in %", ""],
        scales: [Scale::Decades, Scale::Counts],
        series,
        legend,
    }
    .svg()
}
