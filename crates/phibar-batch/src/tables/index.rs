//! The page that lists all models and leads to their reports.

use minijinja::value::Serde;
use minijinja::{Environment, context};

use super::Tally;
use crate::Row;

/// `missing` names the shards whose rows are not among these.
pub(super) fn render(rows: &[Row], missing: Option<String>) -> String {
    let mut environment = Environment::new();
    environment.add_filter("fixed", |number: f64, digits: usize| {
        format!("{number:.digits$}")
    });
    environment.add_filter("percent", percent);
    let has_fitness = rows
        .iter()
        .flat_map(|row| &row.result)
        .any(|result| result.error.is_none());
    let page = context! {
        rows => Serde(rows),
        tally => Serde(Tally::of(rows)),
        missing,
        has_fitness,
        version => env!("CARGO_PKG_VERSION"),
        style => include_str!("index.css"),
        script => include_str!("index.js"),
    };
    // The extension turns escaping on.
    environment
        .render_named_str("index.html", include_str!("index.html"), page)
        .expect("the template fits any rows")
}

/// An error that is not zero never shows as zero.
fn percent(share: f64) -> String {
    if share > 0.0 && share < 1e-4 {
        "<0.01%".to_owned()
    } else {
        format!("{:.2}%", 100.0 * share)
    }
}
