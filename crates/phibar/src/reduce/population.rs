//! How a result holds for its population: in the summary, in words, and individual by individual.

use std::collections::BTreeSet;

use phibar_model::Symbol;
use phibar_reduce::population::{Census, Members, Person, Verdict};
use phibar_report::summary;
use phibar_report::{Cell, csv, percent};

use crate::plan::Plan;

/// The individuals of a population for which a reduced model is within the tolerance.
///
/// ```
/// use phibar::{Model, Task};
///
/// # let path = "../../fixtures/egf-signalling/model.xml";
/// let task = Task::default().observe(["pERK"]).time(30.0).tolerance(0.1).spread(0.2);
/// let coverage = Model::read(path)?.reduce(&task)?.coverage().unwrap();
/// assert!(coverage.share >= 0.9);
/// # Ok::<(), phibar::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Coverage {
    /// Their share of those that were tested.
    pub share: f64,
    /// Fresh draws, or the rows of the table.
    pub tested: usize,
    /// Further individuals, for which the original has no score.
    pub lost: usize,
}

impl Coverage {
    pub(super) fn of(record: &summary::Population) -> Option<Self> {
        Some(Self {
            share: record.share?,
            tested: record.tested,
            lost: record.lost,
        })
    }
}

/// `None` without a population.
pub(super) fn record(plan: &Plan, census: Option<&Census>) -> Option<summary::Population> {
    let size = plan.cohort.as_ref()?.population.size();
    let count = |of: fn(&Census) -> usize| census.map_or(0, of);
    let (tested, lost) = (
        count(Census::tested),
        count(|census| census.count(|verdict| verdict == Verdict::Lost)),
    );
    let marks = census.iter().flat_map(|census| &census.marks).map(|mark| {
        let side = if mark.is_high { "high" } else { "low" };
        (
            plan.network.original()[mark.symbol].id.to_string(),
            side.to_owned(),
        )
    });
    Some(summary::Population {
        share: census.and_then(Census::share),
        holding: count(Census::holding),
        tested,
        lost,
        untested: size - tested - lost,
        marks: marks.collect(),
    })
}

/// `None` where nobody was tested.
pub(super) fn sentence(plan: &Plan, census: &Census) -> Option<String> {
    let whom = match plan.cohort.as_ref()?.population.members {
        Members::Drawn(_) => "individuals that the search never saw",
        Members::Listed { .. } => "individuals of the table",
    };
    let (share, limit) = (percent(census.share()?), percent(census.tolerance));
    Some(format!(
        "It is within {limit} for {share} of the population: {} of {} {whom}.",
        census.holding(),
        census.tested()
    ))
}

pub(super) fn warnings(record: &summary::Population, asked: f64) -> Vec<String> {
    let all = record.tested + record.lost + record.untested;
    let lost = format!(
        "{} of the {all} individuals are left out, because the original cannot be simulated or scored for them",
        record.lost
    );
    let untested = format!(
        "there was no time to test {} of the {all} individuals",
        record.untested
    );
    let short = format!(
        "the result holds for less than the {} of the population that was asked for",
        percent(asked)
    );
    let is_short = record.share.is_some_and(|share| share < asked);
    let warnings = [
        (record.lost > 0, lost),
        (record.untested > 0, untested),
        (is_short, short),
    ];
    warnings
        .into_iter()
        .filter_map(|(applies, text)| applies.then_some(text))
        .collect()
}

/// `population.csv`. `model` is the one that the census was taken of.
pub(super) fn table(plan: &Plan, census: &Census, model: &phibar_model::Model) -> Vec<u8> {
    let own = model.initial_values().unwrap_or_default();
    let differing = census.people.iter().flat_map(|person| &person.values);
    let columns: BTreeSet<Symbol> = differing
        .filter(|(symbol, value)| *value != own[*symbol])
        .map(|(symbol, _)| *symbol)
        .collect();
    let header = ["id", "error"]
        .into_iter()
        .chain(columns.iter().map(|symbol| &*model[*symbol].id));
    let ids = plan.cohort.as_ref().and_then(|cohort| cohort.ids.as_ref());
    let row = |(index, person): (usize, &Person)| {
        let id = ids.map_or(Cell::from(index + 1), |ids| ids[index].as_str().into());
        let error = match person.verdict {
            Verdict::Error(error) => error.into(),
            Verdict::Lost | Verdict::Untested => Cell::Empty,
        };
        let value =
            |symbol: &Symbol| match person.values.binary_search_by_key(symbol, |(own, _)| *own) {
                Ok(place) => Some(person.values[place].1)
                    .filter(|value| !value.is_nan())
                    .into(),
                Err(_) => own[*symbol].into(),
            };
        [id, error]
            .into_iter()
            .chain(columns.iter().map(value))
            .collect()
    };
    csv(
        &Vec::from_iter(header),
        census.people.iter().enumerate().map(row),
    )
}
