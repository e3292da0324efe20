//! Places a directed graph in layers, and routes its edges between the boxes.

use std::collections::BTreeSet;
use std::sync::mpsc;
use std::time::Duration;

use rust_sugiyama::configure::Config;

pub const BOX_HEIGHT: f64 = 22.0;
const LAYER: f64 = 50.0;
const GAP: f64 = 10.0;
/// Unconnected parts are set side by side up to this width.
const SHELF: f64 = 480.0;
/// Far more than any graph of the page takes. It only keeps a stuck layout from holding up a result.
const PATIENCE: Duration = Duration::from_secs(1);

pub type Point = (f64, f64);

pub struct Layout {
    /// The middle of each box.
    pub places: Vec<Point>,
    /// The points that each edge passes between its ends.
    pub routes: Vec<Vec<Point>>,
    pub size: Point,
}

/// `None` if the library gave up. No edge may be a loop.
pub fn lay_out(widths: Vec<f64>, edges: Vec<(usize, usize)>) -> Option<Layout> {
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new()
        .spawn(move || sender.send(routed(widths, &edges)).ok())
        .ok()?;
    receiver.recv_timeout(PATIENCE).ok()
}

/// The library does not tell where long edges run. So a first pass finds the layers, and a second
/// places a thin box wherever an edge crosses one.
fn routed(mut widths: Vec<f64>, edges: &[(usize, usize)]) -> Layout {
    let (boxes, downwards) = (widths.len(), acyclic(widths.len(), edges));
    let mut layers = vec![0; boxes];
    for (index, (_, layer)) in parts(&widths, &downwards, false).into_iter().flatten() {
        layers[index] = layer;
    }
    let chain = |&(from, to): &(usize, usize)| {
        let first = widths.len();
        widths.resize(
            first + layers[from].abs_diff(layers[to]).saturating_sub(1),
            0.0,
        );
        [from]
            .into_iter()
            .chain(first..widths.len())
            .chain([to])
            .collect::<Vec<usize>>()
    };
    let chains: Vec<Vec<usize>> = downwards.iter().map(chain).collect();
    let links: Vec<(usize, usize)> = chains
        .iter()
        .flat_map(|c| c.windows(2).map(|pair| (pair[0], pair[1])))
        .collect();
    let (mut places, size) = shelved(parts(&widths, &links, true), &widths);
    let route = |&(from, to): &(usize, usize)| {
        let Some(chain) = chains
            .iter()
            .find(|c| [(from, to), (to, from)].contains(&(c[0], c[c.len() - 1])))
        else {
            return Vec::new();
        };
        let between = chain[1..chain.len() - 1].iter().map(|index| places[*index]);
        if chain[0] == from {
            between.collect()
        } else {
            between.rev().collect()
        }
    };
    let routes = edges.iter().map(route).collect();
    places.truncate(boxes);
    Layout {
        places,
        routes,
        size,
    }
}

/// Each pair of neighbours once. An edge that would close a cycle is turned round, so the earlier
/// edges decide which way the graph flows.
fn acyclic(boxes: usize, edges: &[(usize, usize)]) -> Vec<(usize, usize)> {
    let mut below = (0..boxes)
        .map(|index| BTreeSet::from([index]))
        .collect::<Vec<_>>();
    let mut kept = Vec::new();
    for &(from, to) in edges {
        let (from, to) = if below[to].contains(&from) {
            (to, from)
        } else {
            (from, to)
        };
        if !kept.contains(&(from, to)) {
            kept.push((from, to));
            let reached = below[to].clone();
            below
                .iter_mut()
                .filter(|set| set.contains(&from))
                .for_each(|set| set.extend(&reached));
        }
    }
    kept
}

/// A box, with its place across and its layer.
type Placed = (usize, (f64, usize));

/// The connected parts, the largest first.
fn parts(widths: &[f64], edges: &[(usize, usize)], is_final: bool) -> Vec<Vec<Placed>> {
    let boxes: Vec<(u32, Point)> = (0..)
        .zip(widths.iter().map(|width| (*width, LAYER - GAP)))
        .collect();
    let edges: Vec<(u32, u32)> = edges
        .iter()
        .map(|&(from, to)| (from as u32, to as u32))
        .collect();
    let config = Config {
        vertex_spacing: GAP,
        transpose: is_final && widths.len() <= 60,
        ..Config::default()
    };
    let layered = |(places, ..): (Vec<(usize, Point)>, f64, f64)| {
        let placed = places
            .into_iter()
            .map(|(index, (x, y))| (index, (x, (y.abs() / LAYER).round() as usize)));
        let mut placed: Vec<Placed> = placed.collect();
        placed.sort_by_key(|(index, _)| *index);
        placed
    };
    let mut parts: Vec<_> = rust_sugiyama::from_vertices_and_edges(&boxes, &edges, &config)
        .into_iter()
        .map(layered)
        .collect();
    parts.sort_by_key(|part| {
        (
            std::cmp::Reverse(part.len()),
            part.first().map(|(index, _)| *index),
        )
    });
    parts
}

/// Sets the parts in rows.
fn shelved(parts: Vec<Vec<Placed>>, widths: &[f64]) -> (Vec<Point>, Point) {
    let mut places = vec![(0.0, 0.0); widths.len()];
    let mut corner = (0.0, 0.0);
    let mut size = (0.0f64, 0.0f64);
    for part in parts {
        let sides = |sign: f64| {
            part.iter()
                .map(move |(index, (x, _))| x + sign * (widths[*index] + GAP) / 2.0)
        };
        let left = sides(-1.0).fold(f64::MAX, f64::min);
        let width = sides(1.0).fold(f64::MIN, f64::max) - left;
        if corner.0 > 0.0 && corner.0 + width > size.0.max(SHELF) {
            corner = (0.0, size.1);
        }
        for &(index, (x, layer)) in &part {
            places[index] = (
                corner.0 + x - left,
                corner.1 + (BOX_HEIGHT + GAP) / 2.0 + LAYER * layer as f64,
            );
            size.1 = size.1.max(places[index].1 + (BOX_HEIGHT + GAP) / 2.0);
        }
        corner.0 += width;
        size.0 = size.0.max(corner.0);
    }
    (places, size)
}

impl Layout {
    /// The SVG path of an edge, from the rim of one box to that of the other.
    pub fn path(&self, edge: usize, (from, to): (usize, usize), shift: f64) -> String {
        let mut points = [
            &[self.places[from]],
            self.routes[edge].as_slice(),
            &[self.places[to]],
        ]
        .concat();
        let last = points.len() - 1;
        for (end, next) in [(0, 1), (last, last - 1)] {
            let across = points[next].0 - points[end].0;
            let down = points[next].1 - points[end].1;
            points[end].0 += (across / 6.0).clamp(-11.0, 11.0);
            points[end].1 += (BOX_HEIGHT / 2.0 + 1.0).copysign(down);
        }
        points.iter_mut().for_each(|point| point.0 += shift);
        // Curves through the midpoints round off each waypoint.
        let mut path = format!("M{:.0} {:.0}", points[0].0, points[0].1);
        for (index, pair) in points.windows(2).enumerate().skip(1) {
            let ((x, y), next) = (pair[0], pair[1]);
            let end = if index + 1 == last {
                next
            } else {
                (x.midpoint(next.0), y.midpoint(next.1))
            };
            path += &format!("Q{x:.0} {y:.0} {:.0} {:.0}", end.0, end.1);
        }
        if last == 1 {
            format!("{path}L{:.0} {:.0}", points[1].0, points[1].1)
        } else {
            path
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cycle_flows_down_and_its_last_edge_passes_beside_the_boxes() {
        let Layout { places, routes, .. } = routed(vec![40.0; 4], &[(0, 1), (1, 2), (2, 0)]);
        assert!(places[0].1 < places[1].1 && places[1].1 < places[2].1);
        assert_eq!(routes.iter().map(Vec::len).collect::<Vec<_>>(), [0, 0, 1]);
        assert!((routes[2][0].0 - places[1].0).abs() > 20.0);
        assert!(
            places[..3]
                .iter()
                .all(|place| (place.0 - places[3].0).abs() > 40.0)
        );
    }
}
