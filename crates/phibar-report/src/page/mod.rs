//! `report.html`: a whole reduction on one page that loads nothing.

mod canvas;
mod curves;
mod equations;
mod heat_map;
mod layout;
mod network;
mod progress;

use minijinja::value::Serde;
use minijinja::{Environment, Value, context};
use phibar_model::Model;
use phibar_reduce::fitness::Chart;
use phibar_reduce::search::StepRecord;
use serde::Serialize;

pub use self::heat_map::FitnessMap;
use self::network::Networks;
use crate::summary::Trial;
use crate::{StepRow, Summary, percent, rounded};

/// What the page shows. Both models use the same symbols.
pub struct Report<'a> {
    pub summary: &'a Summary,
    pub purpose: Purpose,
    pub steps: &'a [StepRecord],
    pub original: &'a Model,
    pub reduced: &'a Model,
    /// The original's curves, then the reduced model's.
    pub charts: Option<[&'a Chart; 2]>,
    pub map: Option<&'a FitnessMap>,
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
    id: &'a str,
    trials: &'a [Trial],
}

impl Report<'_> {
    pub fn to_html(&self) -> Vec<u8> {
        let mut environment = Environment::new();
        environment.add_filter("percent", percent);
        environment.add_filter("rounded", rounded);
        let templates = [
            ("report.html", include_str!("report.html")),
            ("graph.html", include_str!("graph.html")),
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
            ref purpose,
            steps,
            original,
            reduced,
            charts,
            map,
        } = *self;
        let header = &original.header;
        let validity = summary
            .validity
            .chunk_by(|a, b| a.id == b.id)
            .map(|trials| Trials {
                id: &trials[0].id,
                trials,
            });
        context! {
            title => header.label.name.as_deref().or(header.id.as_deref()).unwrap_or(&summary.input.file),
            style => Value::from_safe_string(include_str!("report.css").to_owned()),
            script => Value::from_safe_string(include_str!("report.js").to_owned()),
            summary => Serde(summary),
            purpose => Serde(purpose),
            steps => Serde(StepRow::all(steps)),
            curves => Serde(charts.map(|charts| curves::panels(charts, original))),
            networks => Serde(Networks::new(original, reduced, &summary.settings.observe)),
            progress => progress::plots(summary, steps),
            equations => Serde(equations::of(reduced)),
            parameters => Serde(equations::parameters(reduced, summary)),
            definitions => Serde(equations::definitions(summary)),
            starts => Serde(equations::initial_values(summary)),
            map => map.and_then(|map| map.plot(summary)),
            validity => Serde(validity.collect::<Vec<_>>()),
        }
    }
}
