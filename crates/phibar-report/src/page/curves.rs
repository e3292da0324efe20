//! The original's curves under the reduced model's: a panel for each variable.

use indexmap::IndexMap;
use phibar_model::Model;
use phibar_reduce::fitness::Chart;
use plotters::style::{Color, RGBColor};
use serde::Serialize;

use super::canvas::{COLOURS, INK, Line, PIXEL, Plot, Scale, shortened};

const MOST_PANELS: usize = 12;
/// A dose response is shown down to this share of its peak.
const DEPTH: f64 = 1e-8;

#[derive(Serialize)]
pub struct Panels {
    plots: Vec<String>,
    shown: usize,
    all: usize,
    are_responses: bool,
}

/// One variable under one condition, in both models.
struct Pair<'a> {
    condition: &'a str,
    curves: [&'a [f64]; 2],
    /// As a share of the original's range.
    difference: f64,
}

impl<'a> Pair<'a> {
    fn new(condition: &'a str, curves @ [original, reduced]: [&'a [f64]; 2]) -> Self {
        let (low, high) = original
            .iter()
            .fold((f64::MAX, f64::MIN), |(low, high), y| {
                (y.min(low), y.max(high))
            });
        let later = original.iter().zip(reduced).skip(original.len() / 100);
        let largest = later.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        let scale = (high - low).max(0.01 * high.abs()).max(f64::MIN_POSITIVE);
        Self {
            condition,
            curves,
            difference: largest / scale,
        }
    }
}

/// Where not all fit, those that differ most are shown, so that the page never flatters a reduction.
pub fn panels([original, reduced]: [&Chart; 2], model: &Model) -> Panels {
    let mut variables: IndexMap<&str, Vec<Pair>> = IndexMap::new();
    for ((name, before), (_, after)) in original.curves.iter().zip(&reduced.curves) {
        // An id has no spaces, and is followed by its conditions.
        let (id, condition) = name.split_once(' ').unwrap_or((name, ""));
        variables
            .entry(id)
            .or_default()
            .push(Pair::new(condition, [before, after]));
    }
    let mut variables: Vec<(&str, Vec<Pair>)> = variables.into_iter().collect();
    variables
        .iter_mut()
        .for_each(|(_, pairs)| keep_worst(pairs, COLOURS.len(), |pair| pair.difference));
    keep_worst(&mut variables, MOST_PANELS, |(_, pairs)| {
        pairs.iter().map(|pair| pair.difference).fold(0.0, f64::max)
    });
    Panels {
        plots: variables
            .iter()
            .filter_map(|(id, pairs)| panel(original, &title(model, id), pairs))
            .collect(),
        shown: variables.iter().map(|(_, pairs)| pairs.len()).sum(),
        all: original.curves.len(),
        are_responses: original.logarithmic,
    }
}

fn keep_worst<T>(items: &mut Vec<T>, most: usize, difference: impl Fn(&T) -> f64) {
    if items.len() > most {
        items.sort_by(|a, b| difference(b).total_cmp(&difference(a)));
        items.truncate(most);
    }
}

/// An id such as `x82` says little without its name.
fn title(model: &Model, id: &str) -> String {
    let name = model
        .variables
        .find(id)
        .and_then(|symbol| model[symbol].label.name.as_deref());
    name.filter(|name| *name != id)
        .map_or_else(|| id.to_owned(), |name| format!("{id}: {name}"))
}

fn panel(chart: &Chart, title: &str, pairs: &[Pair]) -> Option<String> {
    let styles = |colour: RGBColor| {
        [
            colour.mix(0.28).stroke_width(6 * PIXEL as u32),
            colour.stroke_width(6),
        ]
    };
    let values = || pairs.iter().flat_map(|pair| pair.curves).flatten().copied();
    let peak = values().fold(0.0, f64::max);
    let scale = |is_logarithmic| {
        if is_logarithmic {
            Scale::Decades
        } else {
            Scale::Linear
        }
    };
    let scales = [
        scale(chart.logarithmic),
        scale(chart.logarithmic && values().all(|value| value > DEPTH * peak)),
    ];
    let place = |value: f64, scale| {
        if scale == Scale::Decades {
            value.log10()
        } else {
            value
        }
    };
    let line = |(curve, style): (&[f64], _)| Line {
        points: chart
            .points
            .iter()
            .zip(curve)
            .map(|(x, y)| (place(*x, scales[0]), place(*y, scales[1])))
            .collect(),
        style,
    };
    let coloured = || pairs.iter().zip(COLOURS);
    let lines = coloured()
        .flat_map(|(pair, colour)| pair.curves.into_iter().zip(styles(colour)))
        .map(line)
        .collect();
    let models = ["original", "reduced"].map(String::from).into_iter();
    let mut legend: Vec<_> = models
        .zip(styles(if pairs.len() > 1 { INK } else { COLOURS[0] }))
        .collect();
    if pairs.len() > 1 || !pairs[0].condition.is_empty() {
        legend.extend(coloured().map(|(pair, colour)| {
            let name = if pair.condition.is_empty() {
                "as given"
            } else {
                pair.condition
            };
            (
                shortened(&name.replace(['(', ')'], ""), 40),
                colour.stroke_width(3 * PIXEL as u32),
            )
        }));
    }
    Plot {
        title,
        axis: &chart.axis,
        scales,
        lines,
        legend,
    }
    .svg()
}
