//! The original's curves under the reduced model's: a panel for each variable, and one more
//! for each regimen or further dose response.
//!
//! Where not all fit, those that differ most are shown, so that the page never flatters a reduction.

use indexmap::IndexMap;
use phibar_model::Model;
use phibar_reduce::curve::{range, scale};
use phibar_reduce::fitness::Chart;
use phibar_reduce::overview::{Survivor, Survivors};
use serde::Serialize;

use super::canvas::COLOURS;
use super::curve_name::CurveName;
use super::panel::{Axis, Pair, Panel};

const MOST_PANELS: usize = 12;
/// A curve is flat beside another whose range is this many times its own.
const DWARFED: f64 = 1e3;

#[derive(Serialize)]
pub struct Panels {
    plots: Vec<String>,
    shown: usize,
    all: usize,
    are_responses: bool,
    /// Whether curves of the model without a dose are left out for being flat.
    hides_undosed: bool,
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

pub fn observed(charts: [&Chart; 2], model: &Model, regimens: &[&str]) -> Panels {
    let mut panels = group(charts, regimens);
    let count = |panels: &[Panel]| panels.iter().map(|panel| panel.pairs.len()).sum();
    if !regimens.is_empty() {
        drop_flat_undosed(&mut panels);
    }
    let all = count(&panels);
    for panel in &mut panels {
        keep_worst(&mut panel.pairs, COLOURS.len(), error);
    }
    keep_worst(&mut panels, MOST_PANELS, |panel| {
        panel.pairs.iter().map(error).fold(0.0, f64::max)
    });
    Panels {
        plots: panels
            .iter()
            .filter_map(|panel| panel.draw(model))
            .collect(),
        shown: count(&panels),
        all,
        are_responses: charts[0].logarithmic,
        hides_undosed: all < charts[0].curves.len(),
    }
}

/// The conditions of a variable share a panel. A regimen has one to itself, and so have the two ways of a sweep.
fn group<'a>([original, reduced]: [&'a Chart; 2], regimens: &[&str]) -> Vec<Panel<'a>> {
    let mut panels: IndexMap<(&str, &str), Panel> = IndexMap::new();
    for ((name, before), (_, after)) in original.curves.iter().zip(&reduced.curves) {
        let CurveName { id, way, condition } = CurveName::parse(name);
        let (under, condition) = match way {
            Some(way) => (condition, way),
            None if regimens.contains(&condition) => (condition, ""),
            None => ("", condition),
        };
        let panel = panels.entry((id, under)).or_insert_with(|| Panel {
            under,
            is_sweep: way.is_some(),
            landmarks: original.landmarks.as_ref().filter(|_| under.is_empty()),
            ..Panel::new(id, Axis::of(original))
        });
        let curves = [&before[..], after];
        panel.pairs.push(Pair { condition, curves });
    }
    panels.into_values().collect()
}

fn drop_flat_undosed(panels: &mut Vec<Panel>) {
    let mut widest: IndexMap<&str, f64> = IndexMap::new();
    for panel in panels.iter() {
        let width = widest.entry(panel.id).or_default();
        let ranges = panel.pairs.iter().map(|pair| range(pair.curves[0]));
        *width = ranges.fold(*width, f64::max);
    }
    panels.retain(|panel| {
        let is_flat = |curve: &[f64]| DWARFED * range(curve) < widest[panel.id];
        let mut curves = panel.pairs.iter().flat_map(|pair| pair.curves);
        panel.is_sweep || !panel.under.is_empty() || !curves.all(is_flat)
    });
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
        let panel = Panel {
            pairs: vec![pair],
            ..Panel::new(&model[survivor.symbol].id, axis)
        };
        Some(SurvivorPanel {
            svg: panel.draw(model)?,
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
