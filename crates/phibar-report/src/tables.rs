//! The tables of one reduction.

use phibar_reduce::fitness::Chart;
use phibar_reduce::search::StepRecord;

use crate::summary::{FrontRow, RunSummary};
use crate::table::{Cell, csv};

/// The search scores more coarsely than further digits would suggest.
fn fitness<'a>(value: f64) -> Cell<'a> {
    Cell::Number(format!("{value:.6}").parse().unwrap_or(value))
}

pub fn steps_csv(steps: &[StepRecord]) -> Vec<u8> {
    let header = [
        "step",
        "move",
        "targets",
        "limit",
        "fitness_before",
        "fitness_after",
        "parameters",
        "odes",
        "reactions",
        "description",
    ];
    let rows = steps.iter().zip(1usize..).map(|(step, number)| {
        vec![
            number.into(),
            step.kind.as_str().into(),
            step.targets.join(", ").into(),
            step.limit.as_str().into(),
            fitness(step.fitness_before),
            fitness(step.fitness_after),
            step.size.parameters.into(),
            step.size.odes.into(),
            step.size.reactions.into(),
            step.description.as_str().into(),
        ]
    });
    csv(&header, rows)
}

pub fn runs_csv(runs: &[RunSummary]) -> Vec<u8> {
    let header = [
        "run",
        "seed",
        "fitness",
        "parameters",
        "odes",
        "reactions",
        "steps",
        "same_as",
        "best",
        "variables",
        "folder",
    ];
    let rows = runs.iter().map(|run| {
        vec![
            run.run.into(),
            Cell::Count(run.seed),
            fitness(run.fitness),
            run.parameters.into(),
            run.odes.into(),
            run.reactions.into(),
            run.steps.into(),
            run.same_as.into(),
            if run.best { "yes" } else { "no" }.into(),
            run.variables.join(", ").into(),
            run.folder.as_str().into(),
        ]
    });
    csv(&header, rows)
}

pub fn front_csv(front: &[FrontRow]) -> Vec<u8> {
    let header = ["error", "parameters", "odes", "reactions", "file"];
    let rows = front.iter().map(|row| {
        vec![
            row.error.into(),
            row.parameters.into(),
            row.odes.into(),
            row.reactions.into(),
            row.file.as_str().into(),
        ]
    });
    csv(&header, rows)
}

pub fn chart_csv(chart: &Chart) -> Vec<u8> {
    let header: Vec<&str> = [&chart.axis]
        .into_iter()
        .chain(chart.curves.iter().map(|(name, _)| name))
        .map(String::as_str)
        .collect();
    let row = |(index, point): (usize, &f64)| {
        [*point]
            .into_iter()
            .chain(chart.curves.iter().map(|(_, curve)| curve[index]))
            .map(Cell::from)
            .collect()
    };
    csv(&header, chart.points.iter().enumerate().map(row))
}
