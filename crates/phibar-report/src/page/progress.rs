//! Size and fitness along the steps.

use phibar_reduce::search::StepRecord;
use plotters::style::{Color, RGBColor};

use super::canvas::{COLOURS, PIXEL, Plot, Scale, Series};
use crate::Summary;

pub fn plots(summary: &Summary, steps: &[StepRecord]) -> Vec<String> {
    let series = |start: f64, after: &dyn Fn(&StepRecord) -> f64| -> Vec<f64> {
        [start].into_iter().chain(steps.iter().map(after)).collect()
    };
    let sizes = vec![
        (
            "parameters",
            series(summary.parameters.before as f64, &|step| {
                step.size.parameters as f64
            }),
        ),
        (
            "ODEs",
            series(summary.odes.before as f64, &|step| step.size.odes as f64),
        ),
        (
            "reactions",
            series(summary.reactions.before as f64, &|step| {
                step.size.reactions as f64
            }),
        ),
    ];
    let quality = if summary.error.is_some() {
        let tolerance = 100.0 * summary.settings.tolerance;
        let errors = series(0.0, &|step| 100.0 * (1.0 - step.fitness_after));
        let mut lines = vec![("error", errors)];
        // A size limit takes the place of the tolerance.
        if summary.validity_tolerance.is_none() {
            lines.push(("tolerance", series(tolerance, &|_| tolerance)));
        }
        plot("Error, in %", Scale::Linear, lines)
    } else {
        let fitness = series(summary.fitness.before, &|step| step.fitness_after);
        let title = if summary.data.is_some() {
            "Log-likelihood"
        } else {
            "Fitness"
        };
        plot(title, Scale::Linear, vec![(&title.to_lowercase(), fitness)])
    };
    [plot("Size", Scale::Counts, sizes), quality]
        .into_iter()
        .flatten()
        .collect()
}

fn plot(title: &str, scale: Scale, series: Vec<(&str, Vec<f64>)>) -> Option<String> {
    let style = |colour: RGBColor| colour.stroke_width(2 * PIXEL as u32);
    let coloured = || series.iter().zip(COLOURS.map(style));
    let line = |values: &[f64], style| {
        Series::line((0..).map(f64::from).zip(values.to_vec()).collect(), style)
    };
    let lines = coloured()
        .map(|((_, values), style)| line(values, style))
        .collect();
    let legend = coloured()
        .map(|((name, _), style)| ((*name).to_owned(), style))
        .collect();
    Plot {
        title,
        axes: ["step", ""],
        scales: [Scale::Counts, scale],
        series: lines,
        legend,
    }
    .svg()
}
