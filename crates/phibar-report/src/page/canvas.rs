//! What all plots share: their scale, colours, axes and legend.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::rounded;

/// Plotters rounds to whole units, so a pixel is several of them, which keeps curves smooth.
pub const PIXEL: i32 = 4;
pub const INK: RGBColor = RGBColor(31, 41, 51);
const GRID: RGBColor = RGBColor(232, 235, 239);
/// After Okabe and Ito: they stay apart for colour-blind readers.
pub const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 140, 100),
    RGBColor(176, 80, 140),
    RGBColor(170, 120, 0),
    RGBColor(70, 70, 70),
];
const PLOT_SIZE: (i32, i32) = (340, 230);
const LEGEND_ROW: i32 = 15;
/// The usual width of a character of a label, in pixels.
pub const CHARACTER: f64 = 6.6;

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// An SVG of this size in pixels.
pub fn svg((width, height): (i32, i32), draw: impl FnOnce(&Area) -> Drawn) -> Option<String> {
    let mut text = String::new();
    let [across, down] = [width, height].map(|side| (side * PIXEL).unsigned_abs());
    {
        let area = SVGBackend::with_string(&mut text, (across, down)).into_drawing_area();
        area.fill(&WHITE)
            .and_then(|()| draw(&area))
            .and_then(|()| area.present())
            .ok()?;
    }
    let sized = |width, height| format!(r#"width="{width}" height="{height}""#);
    Some(text.replacen(
        &sized(across, down),
        &sized(across / PIXEL as u32, down / PIXEL as u32),
        1,
    ))
}

pub fn font(size: i32) -> TextStyle<'static> {
    // Plotters' SVG text is this much smaller than its nominal size.
    ("sans-serif", 1.24 * f64::from(size * PIXEL))
        .into_font()
        .color(&INK)
}

pub fn label(area: &Area, text: &str, (x, y): (i32, i32), style: TextStyle, side: HPos) -> Drawn {
    area.draw_text(
        text,
        &style.pos(Pos::new(side, VPos::Center)),
        (x * PIXEL, y * PIXEL),
    )
}

/// At most `most` characters, none of which XML forbids.
pub fn shortened(text: &str, most: usize) -> String {
    let characters: Vec<char> = text
        .chars()
        .filter(|character| !character.is_control())
        .collect();
    if characters.len() <= most {
        return characters.into_iter().collect();
    }
    // Ids often differ only at their ends.
    let head = &characters[..most / 2];
    let tail = &characters[characters.len() - (most - 1) / 2..];
    head.iter().chain(&['…']).chain(tail).collect()
}

pub struct Series {
    pub shape: Shape,
    pub points: Vec<(f64, f64)>,
    pub style: ShapeStyle,
}

#[derive(Clone, Copy)]
pub enum Shape {
    Line,
    Dots,
    /// The area that the points enclose.
    Area,
    /// A line from the bottom to the top, at each point.
    Uprights,
}

impl Series {
    pub fn line(points: Vec<(f64, f64)>, style: ShapeStyle) -> Self {
        Self {
            shape: Shape::Line,
            points,
            style,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Linear,
    Counts,
    /// The values are already logarithms to base 10.
    Decades,
}

impl Scale {
    pub fn logarithmic_if(is_logarithmic: bool) -> Self {
        if is_logarithmic {
            Scale::Decades
        } else {
            Scale::Linear
        }
    }

    /// Where a value lies along such an axis.
    pub fn place(self, value: f64) -> f64 {
        if self == Scale::Decades {
            value.log10()
        } else {
            value
        }
    }

    /// A range that holds `values`, and that is never too narrow or too wide to put ticks on.
    fn range(self, values: impl Iterator<Item = f64>, margin: f64) -> Range<f64> {
        let finite = values
            .filter(|value| value.is_finite())
            .map(|value| value.clamp(-1e100, 1e100));
        let (low, high) = finite
            .fold(None, |ends, v| {
                ends.or(Some((v, v))).map(|(a, b)| (v.min(a), v.max(b)))
            })
            .unwrap_or_default();
        let peak = low.abs().max(high.abs());
        match self {
            Scale::Decades => {
                (low + 1e-9).floor()..(high - 1e-9).ceil().max((low + 1e-9).floor() + 1.0)
            }
            Scale::Counts => 0.0..high.max(1.0) * (1.0 + margin),
            Scale::Linear if peak < 1e-100 => 0.0..1.0,
            Scale::Linear => {
                let room = (margin * (high - low)).max((0.01 * peak - (high - low)) / 2.0);
                low - room..high + room
            }
        }
    }

    fn tick(self, value: f64, range: &Range<f64>) -> String {
        let is_whole = (value - value.round()).abs() < 1e-6;
        match self {
            Scale::Decades if !is_whole && range.end - range.start < 1.5 && value.abs() < 4.5 => {
                rounded(10f64.powf(value), 3)
            }
            Scale::Counts | Scale::Decades if !is_whole => String::new(),
            Scale::Decades if value.abs() > 4.5 => format!("1e{}", value.round()),
            Scale::Decades => rounded(10f64.powf(value.round()), 1),
            _ if value.abs() < 1e-9 * (range.end - range.start) => "0".to_owned(),
            _ if value.abs() >= 1e6 => format!("{:e}", rounded(value, 4).parse().unwrap_or(value)),
            _ => rounded(value, 4),
        }
    }
}

pub struct Plot<'a> {
    pub title: &'a str,
    /// The labels of the horizontal and the vertical one. An empty one takes no room.
    pub axes: [&'a str; 2],
    pub scales: [Scale; 2],
    pub series: Vec<Series>,
    pub legend: Vec<(String, ShapeStyle)>,
}

impl Plot<'_> {
    pub fn svg(&self) -> Option<String> {
        let places = self.legend_places();
        let top = 26 + places.last().map_or(0, |(_, row)| (row + 1) * LEGEND_ROW);
        svg((PLOT_SIZE.0, PLOT_SIZE.1 + top - 26), |area| {
            label(
                area,
                &shortened(self.title, 42),
                (8, 12),
                font(13),
                HPos::Left,
            )?;
            for ((name, style), (x, row)) in self.legend.iter().zip(places) {
                let y = 30 + row * LEGEND_ROW;
                area.draw(&PathElement::new(
                    [x, x + 16].map(|x| (x * PIXEL, y * PIXEL)),
                    *style,
                ))?;
                label(area, name, (x + 21, y), font(11), HPos::Left)?;
            }
            self.draw_series(&area.margin((top + 4) * PIXEL, 0, 0, 18 * PIXEL))
        })
    }

    /// The left edge and the row of each entry.
    fn legend_places(&self) -> Vec<(i32, i32)> {
        let (mut x, mut row) = (8, 0);
        let place = |(name, _): &(String, ShapeStyle)| {
            let width = 30 + (CHARACTER * name.chars().count() as f64) as i32;
            if x > 8 && x + width > PLOT_SIZE.0 {
                (x, row) = (8, row + 1);
            }
            x += width;
            (x - width, row)
        };
        self.legend.iter().map(place).collect()
    }

    fn draw_series(&self, area: &Area) -> Drawn {
        let points = || self.series.iter().flat_map(|series| &series.points);
        let [across, up] = self.scales;
        let xs = across.range(points().map(|p| p.0), 0.0);
        let ys = up.range(points().map(|p| p.1), 0.04);
        let mut chart = ChartBuilder::on(area)
            .x_label_area_size(38 * PIXEL)
            .y_label_area_size(if self.axes[1].is_empty() { 58 } else { 72 } * PIXEL)
            .build_cartesian_2d(xs.clone(), ys.clone())?;
        chart
            .configure_mesh()
            .x_labels(6)
            .y_labels(6)
            .max_light_lines(0)
            .bold_line_style(GRID.stroke_width(PIXEL as u32))
            .axis_style(INK.stroke_width(2))
            .set_all_tick_mark_size(3 * PIXEL)
            .label_style(font(11))
            .x_desc(shortened(self.axes[0], 40))
            .y_desc(shortened(self.axes[1], 28))
            .x_label_formatter(&|value| across.tick(*value, &xs))
            .y_label_formatter(&|value| up.tick(*value, &ys))
            .draw()?;
        let is_drawable = |(x, y): &(f64, f64)| x.is_finite() && y.abs() <= 1e100;
        for Series {
            shape,
            points,
            style,
        } in &self.series
        {
            let drawable = points.iter().copied().filter(is_drawable);
            match shape {
                Shape::Line => {
                    let stretches = points.split(|point| !is_drawable(point));
                    let line = |stretch| thinned(stretch, (ys.end - ys.start) / 1000.0);
                    chart.draw_series(stretches.map(|each| PathElement::new(line(each), *style)))?
                }
                Shape::Dots => chart
                    .draw_series(drawable.map(|point| Circle::new(point, 2 * PIXEL, *style)))?,
                Shape::Area => {
                    chart.draw_series([Polygon::new(Vec::from_iter(drawable), *style)])?
                }
                Shape::Uprights => {
                    let upright = |(x, _): &(f64, f64)| [(*x, ys.start), (*x, ys.end)];
                    let uprights = points.iter().map(upright);
                    chart.draw_series(uprights.map(|ends| PathElement::new(ends, *style)))?
                }
            };
        }
        Ok(())
    }
}

/// Leaves out the points that lie within `tolerance` of a line between those that stay.
fn thinned(points: &[(f64, f64)], tolerance: f64) -> Vec<(f64, f64)> {
    let (mut kept, mut spans) = (Vec::from_iter(points.first().copied()), vec![points]);
    while let Some(span) = spans.pop() {
        let &[(x0, y0), .., (x1, y1)] = span else {
            continue;
        };
        let distance = |index: &usize| {
            (span[*index].1 - y0 - (y1 - y0) * (span[*index].0 - x0) / (x1 - x0)).abs()
        };
        match (1..span.len() - 1).max_by(|a, b| distance(a).total_cmp(&distance(b))) {
            Some(farthest) if distance(&farthest) > tolerance => {
                spans.extend([&span[farthest..], &span[..=farthest]])
            }
            _ => kept.push((x1, y1)),
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_a_spike_and_drops_what_is_straight() {
        let points: Vec<(f64, f64)> = (0..=100)
            .map(|x| (f64::from(x), f64::from(x == 40)))
            .collect();
        assert_eq!(
            thinned(&points, 0.01),
            [
                (0.0, 0.0),
                (39.0, 0.0),
                (40.0, 1.0),
                (41.0, 0.0),
                (100.0, 0.0)
            ]
        );
    }

    #[test]
    fn any_values_can_be_plotted() {
        for values in [
            [0.0, 0.0],
            [5.0, 5.0],
            [1e-320, 2e-320],
            [f64::MIN, f64::MAX],
            [f64::NAN, f64::INFINITY],
        ] {
            let line = Series::line(vec![(0.0, values[0]), (1e-300, values[1])], INK.into());
            let plot = Plot {
                title: "<",
                axes: [""; 2],
                scales: [Scale::Linear; 2],
                series: vec![line],
                legend: Vec::new(),
            };
            assert!(
                plot.svg()
                    .is_some_and(|svg| svg.contains("&lt;") && !svg.contains("NaN")),
                "{values:?}"
            );
        }
    }
}
