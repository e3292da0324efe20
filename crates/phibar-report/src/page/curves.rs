//! The original's curves under the reduced model's: a panel for each variable.
//!
//! Where not all fit, those that differ most are shown, so that the page never flatters a reduction.

use indexmap::IndexMap;
use phibar_model::Model;
use phibar_reduce::curve::scale;
use phibar_reduce::fitness::Chart;
use phibar_reduce::overview::{Survivor, Survivors};
use serde::Serialize;

use super::canvas::COLOURS;
use super::panel::{self, Axis, Pair};

const MOST_PANELS: usize = 12;

#[derive(Serialize)]
pub struct Panels {
    plots: Vec<String>,
    shown: usize,
    all: usize,
    are_responses: bool,
}

#[derive(Serialize)]
pub struct SurvivorPanels {
    plots: Vec<SurvivorPanel>,
    all: usize,
}

#[derive(Serialize)]
struct SurvivorPanel {
    svg: String,
    condition: String,
    /// `None` where the reduced curve is not finite.
    difference: Option<f64>,
}

pub fn observed([original, reduced]: [&Chart; 2], model: &Model) -> Panels {
    let mut variables: IndexMap<&str, Vec<Pair>> = IndexMap::new();
    for ((name, before), (_, after)) in original.curves.iter().zip(&reduced.curves) {
        // An id has no spaces, and is followed by its conditions.
        let (id, condition) = name.split_once(' ').unwrap_or((name, ""));
        let curves = [&before[..], after];
        variables
            .entry(id)
            .or_default()
            .push(Pair { condition, curves });
    }
    let mut variables: Vec<(&str, Vec<Pair>)> = variables.into_iter().collect();
    for (_, pairs) in &mut variables {
        keep_worst(pairs, COLOURS.len(), error);
    }
    keep_worst(&mut variables, MOST_PANELS, |(_, pairs)| {
        pairs.iter().map(error).fold(0.0, f64::max)
    });
    let axis = Axis {
        name: &original.axis,
        points: &original.points,
        is_logarithmic: original.logarithmic,
    };
    let draw = |(id, pairs): &(&str, Vec<Pair>)| panel::draw(model, id, axis, pairs);
    Panels {
        plots: variables.iter().filter_map(draw).collect(),
        shown: variables.iter().map(|(_, pairs)| pairs.len()).sum(),
        all: original.curves.len(),
        are_responses: original.logarithmic,
    }
}

pub fn survivors(survivors: &Survivors, model: &Model) -> SurvivorPanels {
    let axis = Axis {
        name: "time",
        points: &survivors.times,
        is_logarithmic: false,
    };
    let draw = |survivor: &Survivor| {
        let pair = Pair {
            condition: "",
            curves: survivor.curves.each_ref().map(Vec::as_slice),
        };
        Some(SurvivorPanel {
            svg: panel::draw(model, &model[survivor.symbol].id, axis, &[pair])?,
            condition: survivor.condition.clone(),
            difference: Some(survivor.difference).filter(|share| share.is_finite()),
        })
    };
    let worst = survivors.species.iter().take(MOST_PANELS);
    SurvivorPanels {
        plots: worst.filter_map(draw).collect(),
        all: survivors.species.len(),
    }
}

fn error(pair: &Pair) -> f64 {
    let [original, reduced] = pair.curves;
    let later = original.iter().zip(reduced).skip(original.len() / 100);
    later.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max) / scale(original, 0.0)
}

fn keep_worst<T>(items: &mut Vec<T>, most: usize, difference: impl Fn(&T) -> f64) {
    if items.len() > most {
        items.sort_by(|a, b| difference(b).total_cmp(&difference(a)));
        items.truncate(most);
    }
}
