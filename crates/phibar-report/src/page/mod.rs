//! `report.html`: a whole reduction on one page that loads nothing.

mod canvas;
mod curve_name;
mod curves;
mod data;
mod equations;
mod front;
mod heat_map;
mod layout;
mod naming;
mod network;
mod panel;
mod population;
mod progress;
mod units;

use minijinja::value::Serde;
use minijinja::{Environment, Value, context};
use phibar_model::{Expr, Model};
use phibar_reduce::fitness::Chart;
use phibar_reduce::overview::Survivors;
use phibar_reduce::population::Census;
use phibar_reduce::search::StepRecord;
use serde::Serialize;

pub use self::heat_map::FitnessMap;
pub use self::naming::Named;
use self::naming::Naming;
use self::network::Networks;
use crate::summary::Trial;
use crate::{Fits, StepRow, Summary, percent, rounded};

/// What the page shows. Both models use the same symbols.
pub struct Report<'a> {
    pub summary: &'a Summary,
    pub verdict: Option<Verdict>,
    /// For whom of a population it holds.
    pub coverage: Option<Verdict>,
    pub census: Option<&'a Census>,
    /// The names of the conditions that are regimens.
    pub regimens: Vec<&'a str>,
    pub purpose: Purpose,
    pub steps: &'a [StepRecord],
    pub original: &'a Model,
    pub reduced: &'a Model,
    /// The original's curves, then the reduced model's.
    pub charts: Option<[&'a Chart; 2]>,
    pub map: Option<&'a FitnessMap>,
    pub survivors: Option<&'a Survivors>,
    pub suggestions: &'a [Suggestion],
    /// For a problem with measured data, in the place of the curves and the trials.
    pub fits: Option<&'a Fits<'a>>,
}

/// What the reduced model may be used for.
#[derive(Serialize)]
pub struct Verdict {
    pub holds: bool,
    pub text: String,
}

/// A likely output, with the command that observes it alone.
#[derive(Clone, Debug)]
pub struct Suggestion {
    pub id: String,
    pub name: Option<String>,
    pub command: String,
}

impl Suggestion {
    /// Its name, with its id in brackets.
    pub fn title(&self) -> String {
        Named::new(&self.id, self.name.as_deref()).in_full()
    }
}

/// The fitness, in the words of its kind.
#[derive(Serialize)]
pub struct Purpose {
    pub name: &'static str,
    /// What the reduced model keeps, unless that is the original's curves.
    pub kept: Option<String>,
    /// Its settings, each with a label.
    pub facts: Vec<(String, String)>,
}

/// The trials of one quantity.
#[derive(Serialize)]
struct Trials<'a> {
    name: String,
    trials: &'a [Trial],
}

impl Report<'_> {
    pub fn to_html(&self) -> Vec<u8> {
        let mut environment = Environment::new();
        environment.add_filter("percent", percent);
        environment.add_filter("rounded", rounded);
        let original = self.original.clone();
        environment.add_filter("named", move |id: &str| {
            let variable = original.variables.find(id).map(|symbol| &original[symbol]);
            Named::new(id, variable.and_then(|each| each.label.name.as_deref())).in_full()
        });
        let templates = [
            ("report.html", include_str!("report.html")),
            ("graph.html", include_str!("graph.html")),
            ("data.html", include_str!("data.html")),
        ];
        let page = templates
            .into_iter()
            .try_for_each(|(name, source)| environment.add_template(name, source))
            .and_then(|()| {
                environment
                    .get_template("report.html")?
                    .render(self.context())
            });
        page.expect("the templates fit their context").into_bytes()
    }

    fn context(&self) -> Value {
        let Self {
            summary,
            ref verdict,
            ref coverage,
            census,
            ref regimens,
            ref purpose,
            steps,
            original,
            reduced,
            charts,
            map,
            survivors,
            suggestions,
            fits,
        } = *self;
        let naming = Naming::of(original);
        let in_full = |id: &str| naming.named(id).in_full();
        let settings = &summary.settings;
        let observed = settings.observe.iter().map(|id| in_full(id));
        let suggestions = suggestions.iter().map(|each| (each.title(), &each.command));
        let header = &original.header;
        let population = census
            .zip(charts)
            .map(|(census, [chart, _])| population::pictures(census, chart, original));
        let validity = summary
            .validity
            .chunk_by(|a, b| a.id == b.id)
            .map(|trials| Trials {
                name: in_full(&trials[0].id),
                trials,
            });
        context! {
                    title => header.label.name.as_deref().or(header.id.as_deref()).unwrap_or(&summary.input.file),
                    style => Value::from_safe_string(include_str!("report.css").to_owned()),
                    script => Value::from_safe_string(include_str!("report.js").to_owned()),
                    summary => Serde(summary),
                    verdicts => Serde(Vec::from_iter(verdict.iter().chain(coverage))),
                    population => Serde(population),
        fits => Serde(fits.map(data::pictures)),
                    suggestions => Serde(suggestions.collect::<Vec<_>>()),
                    observed => observed.collect::<Vec<_>>().join(", "),
                    time_units => units::of(original, &Expr::time()),
                    survivors => Serde(survivors.map(|survivors| curves::survivors(survivors, original))),
                    purpose => Serde(purpose),
                    steps => Serde(StepRow::all(steps)),
                    curves => Serde(charts.map(|charts| curves::observed(charts, original, regimens))),
                    networks => Serde(Networks::new(original, reduced, &settings.observe)),
                    progress => progress::plots(summary, steps),
                    front => front::plot(&summary.front),
                    equations => Serde(equations::of(reduced)),
                    parameters => Serde(equations::parameters(reduced, summary)),
                    definitions => Serde(equations::definitions(summary)),
                    starts => Serde(equations::initial_values(summary)),
                    map => map.and_then(|map| map.plot(summary, &naming)),
                    validity => Serde(validity.collect::<Vec<_>>()),
                }
    }
}
