//! An explanation as text.

use std::fmt;

use phibar_report::{percent, rounded};

use super::explanation::{Explanation, Mechanism, Output};

impl fmt::Display for Mechanism {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Mechanism::ProductionFeedforward => "production-feedforward",
            Mechanism::DegradationFeedforward => "degradation-feedforward",
            Mechanism::IntegralFeedback => "integral-feedback",
            Mechanism::None => "none",
        })
    }
}

pub(super) fn listed(items: &[String]) -> String {
    if items.is_empty() {
        "none".to_owned()
    } else {
        items.join(", ")
    }
}

impl Output {
    fn lines(&self) -> Vec<String> {
        let Some(form) = &self.closed_form else {
            return vec![format!("{}: no closed form found", self.id)];
        };
        let (sign, kind) = match &form.limit {
            None => ("=", "exact".to_owned()),
            Some(limit) => ("~", format!("only {limit}")),
        };
        let mut lines = vec![format!("{} {sign} {}", self.id, form.formula)];
        lines.extend(
            form.in_originals
                .iter()
                .map(|original| format!("  in the original's terms: {}", original.text)),
        );
        lines.push(format!(
            "  {kind}; the deviation from {} simulated steady state{} is {}",
            form.trials,
            if form.trials == 1 { "" } else { "s" },
            percent(form.deviation)
        ));
        lines
    }
}

impl Explanation {
    fn power_lines(&self) -> Vec<String> {
        let ids = |power: Option<f64>| {
            self.exponents
                .iter()
                .filter(|(_, p)| **p == power)
                .map(|(id, _)| id.clone())
                .collect()
        };
        let powers = self
            .exponents
            .iter()
            .filter_map(|(id, power)| Some((id, power.filter(|power| *power != 0.0)?)));
        let powers: Vec<String> = powers
            .map(|(id, power)| format!("{id}^{}", rounded(power, 4)))
            .collect();
        let groups = [
            ("proportional to", powers),
            ("independent of", ids(Some(0.0))),
            ("no power law in", ids(None)),
        ];
        groups
            .into_iter()
            .filter(|(_, ids)| !ids.is_empty())
            .map(|(label, ids)| format!("{label} {}", ids.join(", ")))
            .collect()
    }

    fn mechanism_lines(&self) -> Vec<String> {
        let Some(mechanism) = self.mechanism else {
            return Vec::new();
        };
        let reason = match mechanism {
            Mechanism::ProductionFeedforward => "the factors of its production move oppositely",
            Mechanism::DegradationFeedforward => {
                "its production and its loss both vary with the dose"
            }
            Mechanism::IntegralFeedback => "another species' balance fixes its level",
            Mechanism::None => {
                "no species on the way to the output adapts to within 10% over all the doses"
            }
        };
        let adapting = self.adapting.iter().map(|first| {
            format!(
                "{} adapts first (variation {}): ",
                first.species,
                percent(first.variation)
            )
        });
        vec![
            mechanism.to_string(),
            adapting.collect::<String>() + reason,
            format!("adaptation module: {}", listed(&self.modules.adaptation)),
            format!("kinetic sensing module: {}", listed(&self.modules.sensing)),
        ]
    }

    fn latex_lines(&self) -> Vec<String> {
        let forms = self
            .outputs
            .iter()
            .filter_map(|output| output.closed_form.as_ref());
        let forms = forms.map(|form| match form.limit {
            Some(_) => form.latex.replacen('=', r"\approx", 1),
            None => form.latex.clone(),
        });
        let rows: Vec<String> = self
            .equations
            .iter()
            .chain(&self.definitions)
            .map(|row| row.latex.clone())
            .chain(forms)
            .collect();
        vec![
            r"\begin{gather*}".to_owned(),
            rows.join(" \\\\\n  "),
            r"\end{gather*}".to_owned(),
        ]
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let first = self.outputs.first().map_or("", |output| &output.id);
        let sections = [
            (
                "Equations".to_owned(),
                self.equations.iter().map(|row| row.text.clone()).collect(),
            ),
            (
                "New parameters, in the original's terms".to_owned(),
                self.definitions
                    .iter()
                    .map(|row| row.text.clone())
                    .collect(),
            ),
            (
                "Steady state".to_owned(),
                self.outputs.iter().flat_map(Output::lines).collect(),
            ),
            (format!("Powers in {first}"), self.power_lines()),
            ("Mechanism".to_owned(), self.mechanism_lines()),
            ("Notes".to_owned(), self.notes.clone()),
            ("LaTeX".to_owned(), self.latex_lines()),
        ];
        let shown = sections.into_iter().filter(|(_, lines)| !lines.is_empty());
        let section =
            |(title, lines): (String, Vec<String>)| format!("{title}\n  {}\n", lines.join("\n  "));
        formatter.write_str(&Vec::from_iter(shown.map(section)).join("\n"))
    }
}
