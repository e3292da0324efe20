//! A reduction as a few lines for the terminal.

use std::fmt;

use phibar_expr::format_number;
use phibar_report::summary::{Change, FrontRow, Population};
use phibar_report::{Summary, percent, rounded};

use super::population;
use super::reduction::Reduction;
use crate::names::{counted, listed};

impl fmt::Display for Reduction {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let summary = &self.summary;
        let settings = &summary.settings;
        let aliases = &self.plan.aliases;
        let sizes = |size: Change<usize>| Some(format!("{} -> {}", size.before, size.after));
        let score = match summary.error {
            Some(error) if let Some(limit) = self.plan.limit => (
                "error",
                Some(format!("{} (the least found with {limit})", percent(error))),
            ),
            Some(error) => {
                let (error, tolerance) = (percent(error), percent(settings.tolerance));
                ("error", Some(format!("{error} (tolerance {tolerance})")))
            }
            None => {
                let Change { before, after } = summary.fitness;
                let kind = self.plan.kind().name();
                (
                    "fitness",
                    Some(format!("{before:.4} -> {after:.4} ({kind})")),
                )
            }
        };
        let response = summary.response.as_ref();
        let lines = [
            ("parameters", sizes(summary.parameters)),
            ("ODEs", sizes(summary.odes)),
            ("reactions", sizes(summary.reactions)),
            score,
            ("observed", Some(listed(&settings.observe))),
            (
                "fidelity",
                self.plan
                    .settings
                    .fidelity
                    .map(|fidelity| fidelity.to_string()),
            ),
            ("horizon", settings.time.map(format_number)),
            (
                "EC50",
                response.and_then(|each| {
                    landmark(each.ec50.before.as_slice(), each.ec50.after.as_slice())
                }),
            ),
            (
                "Hill",
                response.and_then(|each| {
                    landmark(each.hill.before.as_slice(), each.hill.after.as_slice())
                }),
            ),
            (
                "thresholds",
                response.and_then(|each| landmark(&each.thresholds.before, &each.thresholds.after)),
            ),
            ("fails for", summary.population.as_ref().and_then(marks)),
            ("runs", runs(summary)),
            ("validity", validity(summary)),
            ("front", front(summary)),
        ];
        writeln!(formatter, "{}", summary.conclusion)?;
        if let Some(audit) = &summary.audit {
            writeln!(formatter, "{}", audit.verdict)?;
        }
        let census = self.outcome().census.as_ref();
        if let Some(sentence) = census.and_then(|census| population::sentence(&self.plan, census)) {
            writeln!(formatter, "{sentence}")?;
        }
        writeln!(formatter)?;
        for (label, text) in lines {
            if let Some(text) = text {
                writeln!(formatter, "  {label:<11} {}", aliases.apply(&text))?;
            }
        }
        write!(formatter, "{}", self.figures.suggestions)
    }
}

/// `None` where neither model has any.
fn landmark(before: &[f64], after: &[f64]) -> Option<String> {
    let text = |values: &[f64]| match values {
        [] => "none".to_owned(),
        _ => Vec::from_iter(values.iter().map(|value| rounded(*value, 3))).join(", "),
    };
    (before.len() + after.len() > 0).then(|| format!("{} -> {}", text(before), text(after)))
}

fn marks(population: &Population) -> Option<String> {
    let marks = population
        .marks
        .iter()
        .map(|(id, side)| format!("{side} {id}"));
    Some(Vec::from_iter(marks).join(", ")).filter(|text| !text.is_empty())
}

/// `None` if there was only one.
fn runs(summary: &Summary) -> Option<String> {
    let runs = &summary.runs;
    let best = runs.iter().find(|run| run.best)?;
    let alike = runs
        .iter()
        .filter(|run| run.same_as == best.same_as)
        .count();
    let (best, all) = (best.run, runs.len());
    Some(format!(
        "run {best} is the best; {alike} of {all} ended like it"
    ))
}

/// A line for each model. `None` without any.
fn front(summary: &Summary) -> Option<String> {
    let line = |row: &FrontRow| {
        let (parameters, odes) = (
            counted(row.parameters, "parameter"),
            counted(row.odes, "ODE"),
        );
        let (error, knee) = (
            percent(row.error),
            if row.knee { " (the knee)" } else { "" },
        );
        format!("{}: {parameters}, {odes}, error {error}{knee}", row.file)
    };
    let lines = Vec::from_iter(summary.front.iter().map(line));
    (!lines.is_empty()).then(|| lines.join(&format!("\n{:14}", "")))
}

/// Where the reduced model stops holding. `None` if nothing was tried.
fn validity(summary: &Summary) -> Option<String> {
    let tried = summary.validity.len();
    if tried == 0 {
        return None;
    }
    let failing = summary.validity.iter().filter(|trial| !trial.holds);
    let mut ids: Vec<String> = failing.map(|trial| trial.id.clone()).collect();
    let held = tried - ids.len();
    ids.dedup();
    let mut text =
        format!("holds in {held} of {tried} trials with values that the search never saw");
    if !ids.is_empty() {
        text += &format!("; it stops holding for other values of {}", listed(&ids));
    }
    Some(text)
}
