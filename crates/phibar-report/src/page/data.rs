//! The measurements over both fits, and their residuals.

use phibar_model::study::{self, Measurement};
use plotters::style::{Color, RGBColor, ShapeStyle};
use serde::Serialize;

use super::canvas::{COLOURS, INK, PIXEL, Plot, Scale, Series, Shape, shortened};
use super::panel::{guide, styles};
use crate::Fits;

const SERIES_PER_PLOT: usize = 4;
/// Beyond this many plots, an observable gets only its first.
const MOST_PLOTS: usize = 150;

#[derive(Serialize)]
pub struct Pictures {
    observables: Vec<Observable>,
    residuals: Vec<String>,
    plots_left_out: usize,
}

#[derive(Serialize)]
struct Observable {
    id: String,
    measurements: usize,
    /// What the reduction does to its share of the log-likelihood.
    change: f64,
    /// The root mean square of the residuals, before and after.
    spread: [f64; 2],
    plots: Vec<String>,
}

pub fn pictures(fits: &Fits) -> Pictures {
    let mut pictures = Pictures {
        observables: Vec::new(),
        residuals: residuals(fits),
        plots_left_out: 0,
    };
    let mut room = MOST_PLOTS;
    for (index, observable) in fits.study.observables.iter().enumerate() {
        let is_own = |row: &usize| fits.study.measurements[*row].observable == index;
        let rows = Vec::from_iter((0..fits.study.measurements.len()).filter(is_own));
        let series = (0..fits.series.len()).filter(|&series| is_own(&fits.series[series].rows[0]));
        let (courses, points): (Vec<usize>, Vec<usize>) =
            series.partition(|&series| !fits.series[series].times.is_empty());
        let drawing = Drawing { fits, observable };
        let chunks = courses.chunks(SERIES_PER_PLOT);
        let shown = chunks.len().min(room.max(1));
        pictures.plots_left_out += chunks.len() - shown;
        room = room.saturating_sub(shown);
        let plots = chunks.take(shown).map(|series| drawing.over_time(series));
        let sum = |of: &dyn Fn(usize) -> f64| rows.iter().map(|&row| of(row)).sum::<f64>();
        let [before, after] = fits.simulations;
        pictures.observables.push(Observable {
            id: observable.id.to_string(),
            measurements: rows.len(),
            change: sum(&|row| after.shares[row] - before.shares[row]),
            spread: fits
                .simulations
                .map(|each| (sum(&|row| each.residuals[row].powi(2)) / rows.len() as f64).sqrt()),
            plots: plots
                .chain([drawing.by_experiment(&points)])
                .flatten()
                .collect(),
        });
    }
    pictures
}

fn dots(points: Vec<(f64, f64)>, style: ShapeStyle) -> Series {
    Series {
        shape: Shape::Dots,
        points,
        style,
    }
}

fn legend_of_models(colour: RGBColor) -> Vec<(String, ShapeStyle)> {
    ["original", "reduced"]
        .map(String::from)
        .into_iter()
        .zip(styles(colour))
        .collect()
}

struct Drawing<'a> {
    fits: &'a Fits<'a>,
    observable: &'a study::Observable,
}

impl Drawing<'_> {
    /// The noise is added on this scale, so a residual looks as large as it counts.
    fn scale(&self) -> Scale {
        Scale::logarithmic_if(self.observable.scale != study::Scale::Linear)
    }

    fn measurement(&self, row: usize) -> &Measurement {
        &self.fits.study.measurements[row]
    }

    fn plot(
        &self,
        (across, scale): (&str, Scale),
        series: Vec<Series>,
        legend: Vec<(String, ShapeStyle)>,
    ) -> Option<String> {
        let up = if self.scale() == Scale::Linear {
            ""
        } else {
            "log scale"
        };
        let title = shortened(&self.observable.id, 40);
        Plot {
            title: &title,
            axes: [across, up],
            scales: [scale, self.scale()],
            series,
            legend,
        }
        .svg()
    }

    fn over_time(&self, indices: &[usize]) -> Option<String> {
        let (mut drawn, mut legend) = (Vec::new(), legend_of_models(INK));
        for (&index, colour) in indices.iter().zip(COLOURS) {
            let series = &self.fits.series[index];
            let mut rows = series.rows.clone();
            rows.sort_by(|a, b| {
                self.measurement(*a)
                    .time
                    .total_cmp(&self.measurement(*b).time)
            });
            let at_rows = |value: &dyn Fn(usize) -> f64| -> Vec<(f64, f64)> {
                rows.iter()
                    .map(|&row| (self.measurement(row).time, self.scale().place(value(row))))
                    .collect()
            };
            for (model, style) in styles(colour).into_iter().enumerate() {
                let points = match self.fits.curves {
                    Some(curves) => {
                        let values = curves[model][index]
                            .iter()
                            .map(|value| self.scale().place(*value));
                        series.times.iter().copied().zip(values).collect()
                    }
                    None => at_rows(&|row| self.fits.simulations[model].values[row]),
                };
                drawn.push(Series::line(points, style));
            }
            drawn.push(dots(
                at_rows(&|row| self.measurement(row).value),
                colour.filled(),
            ));
            let experiment = &self.fits.study.experiments[self.measurement(rows[0]).experiment];
            legend.push((
                shortened(&experiment.name, 40),
                colour.stroke_width(3 * PIXEL as u32),
            ));
        }
        self.plot(("time", Scale::Linear), drawn, legend)
    }

    /// Steady states, and experiments with one time each, such as the doses of a dose response.
    fn by_experiment(&self, indices: &[usize]) -> Option<String> {
        indices.first()?;
        let places = || {
            indices
                .iter()
                .map(|&index| &self.fits.series[index].rows)
                .zip((1..).map(f64::from))
        };
        let mut drawn = Vec::new();
        for (simulation, style) in self.fits.simulations.iter().zip(styles(COLOURS[0])) {
            for (rows, place) in places() {
                let level = self.scale().place(simulation.values[rows[0]]);
                drawn.push(Series::line(
                    vec![(place - 0.4, level), (place + 0.4, level)],
                    style,
                ));
            }
        }
        let measured = places().flat_map(|(rows, place)| {
            rows.iter()
                .map(move |&row| (place, self.scale().place(self.measurement(row).value)))
        });
        drawn.push(dots(measured.collect(), INK.mix(0.8).filled()));
        self.plot(
            ("experiment, in the table's order", Scale::Counts),
            drawn,
            legend_of_models(COLOURS[0]),
        )
    }
}

fn residuals(fits: &Fits) -> Vec<String> {
    let [before, after] = fits.simulations.map(|simulation| &simulation.residuals);
    let rows = after.len() as f64;
    let style = COLOURS[0].mix(0.6).filled();
    let by_row = Plot {
        title: "Residuals of the reduced model",
        axes: ["row of the measurement table", "widths of the noise"],
        scales: [Scale::Counts, Scale::Linear],
        series: vec![
            Series::line(vec![(0.0, 0.0), (rows, 0.0)], guide()),
            dots(
                (1..).map(f64::from).zip(after.iter().copied()).collect(),
                style,
            ),
        ],
        legend: Vec::new(),
    };
    let (low, high) = phibar_reduce::curve::extremes(before);
    let compared = Plot {
        title: "Residuals in both models",
        axes: ["original", "reduced"],
        scales: [Scale::Linear; 2],
        series: vec![
            Series::line(vec![(low, low), (high, high)], guide()),
            dots(
                before.iter().copied().zip(after.iter().copied()).collect(),
                style,
            ),
        ],
        legend: Vec::new(),
    };
    [by_row.svg(), compared.svg()]
        .into_iter()
        .flatten()
        .collect()
}
