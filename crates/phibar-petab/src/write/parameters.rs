//! The parameter table.

use std::collections::BTreeSet;

use phibar_model::study::{Estimate, Scale};
use phibar_model::{Study, Symbol, abridged};

use super::draft::Draft;
use super::split::{Split, plain_value};
use crate::columns::*;
use crate::manifest::Version;
use crate::problem::Problem;
use crate::read::SCALES;

const PRIORS: [&str; 6] = [
    "initializationPriorType",
    "initializationPriorParameters",
    OBJECTIVE_PRIOR,
    "objectivePriorParameters",
    PRIOR_DISTRIBUTION,
    "priorParameters",
];

fn estimate_of(study: &Study, symbol: Symbol) -> Option<&Estimate> {
    study
        .estimates
        .iter()
        .find(|estimate| estimate.symbol == symbol)
}

/// Those that need a row, whether or not they had one.
fn required(problem: &Problem, split: &Split) -> BTreeSet<Symbol> {
    let study = &split.study;

    let changes = study.conditions.iter().flat_map(|each| &each.changes);
    let values = changes.filter(|_| problem.version == Version::Two);
    let outside = split
        .outside
        .keys()
        .filter(|symbol| !split.placeholders.contains(symbol));
    let estimated = study.estimates.iter().map(|estimate| estimate.symbol);
    values
        .flat_map(|(_, value)| value.symbols())
        .chain(outside.copied())
        .chain(estimated)
        .collect()
}

/// `overriding` are the parameters that the measurement table names.
pub fn table(
    problem: &Problem,
    split: &Split,
    overriding: &BTreeSet<Symbol>,
    warnings: &mut Vec<String>,
) -> Draft {
    let layout = if problem.version == Version::One {
        PARAMETERS_1
    } else {
        PARAMETERS_2
    };
    let mut draft = Draft::of(
        &problem.tables.parameters,
        &[layout.required, layout.optional].concat(),
    );
    let mut rows: Vec<(usize, Symbol)> = problem.parameters.iter().copied().enumerate().collect();
    for &symbol in required(problem, split).union(overriding) {
        if !problem.parameters.contains(&symbol) {
            let row = draft.add_row();
            let name = split
                .variable(symbol)
                .and_then(|variable| variable.label.name.as_deref());
            let has_names = problem
                .tables
                .parameters
                .columns()
                .any(|column| column == PARAMETER_NAME);
            draft.set(
                row,
                PARAMETER_NAME,
                name.filter(|_| has_names).unwrap_or_default(),
            );
            rows.push((row, symbol));
        }
    }

    let (targets, mut standing) = (split.targets(), Vec::new());
    for (row, symbol) in rows {
        let value = split.variable(symbol).and_then(plain_value);
        let Some(value) = value.filter(|_| !targets.contains(&symbol)) else {
            draft.drop_row(row);
            continue;
        };
        let estimate = estimate_of(&split.study, symbol);
        draft.set(row, PARAMETER_ID, split.id(symbol));
        draft.set_number(row, NOMINAL_VALUE, value);
        if estimate == estimate_of(&problem.study, symbol) {
            standing.extend(
                problem
                    .parameters
                    .get(row)
                    .map(|_| problem.tables.parameters.text(row, PARAMETER_ID)),
            );
        } else {
            PRIORS.iter().for_each(|column| draft.set(row, column, ""));
        }
        set_estimate(&mut draft, row, estimate, problem.version);
        if problem.version == Version::One {
            let scale = scale(&draft, row, estimate, value);
            draft.set(row, PARAMETER_SCALE, scale);
        }
    }

    let lost: Vec<&str> = problem
        .priors
        .iter()
        .map(String::as_str)
        .filter(|id| !standing.contains(id))
        .collect();
    if !lost.is_empty() {
        let ids = abridged(&lost, 5, ", ");
        warnings.push(format!("the written problem lacks the priors of parameters that are gone or have changed: {ids}"));
    }
    draft
}

fn set_estimate(draft: &mut Draft, row: usize, estimate: Option<&Estimate>, version: Version) {
    let flag = match version {
        Version::One => u8::from(estimate.is_some()).to_string(),
        Version::Two => estimate.is_some().to_string(),
    };
    draft.set(row, ESTIMATE, flag);
    if let Some(estimate) = estimate {
        draft.set_number(row, LOWER_BOUND, estimate.lower);
        draft.set_number(row, UPPER_BOUND, estimate.upper);
    }
}

/// Tools take the logarithm of a fixed value too, and draw starts between those of the bounds.
fn scale(draft: &Draft, row: usize, estimate: Option<&Estimate>, value: f64) -> &'static str {
    let has_own_starts = !draft.text(row, PRIORS[0]).is_empty();
    let is_meant = |(word, scale): &&(&str, Scale)| match estimate {
        Some(estimate) => *scale == estimate.scale && (estimate.lower > 0.0 || has_own_starts),
        None => *word == draft.text(row, PARAMETER_SCALE) && value > 0.0,
    };
    SCALES.iter().find(is_meant).unwrap_or(&SCALES[0]).0
}
