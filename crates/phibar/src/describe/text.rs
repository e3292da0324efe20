//! A description as text for the terminal.

use std::fmt::{self, Display, Formatter};

use phibar_expr::format_number;

use super::equations::Equation;
use super::{Description, EventSummary, Quantity};

impl Display for Description {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let title = match (&self.name, &self.id) {
            (Some(name), Some(id)) if name != id => format!("{name} ({id})"),
            (name, id) => name
                .as_deref()
                .or(id.as_deref())
                .unwrap_or("Unnamed model")
                .to_owned(),
        };
        writeln!(
            out,
            "{title}, SBML Level {} Version {}",
            self.level, self.version
        )?;
        let size = &self.size;
        let counts = [
            ("parameters", size.parameters),
            ("ODEs", size.odes),
            ("reactions", size.reactions),
            ("species", size.species),
            ("conservation laws", size.conservation_laws),
            ("events", size.events),
        ];
        section(
            out,
            "Size",
            counts.map(|(what, count)| [what.to_owned(), count.to_string()]),
        )?;
        section(
            out,
            "Unsupported, so the model cannot be simulated or reduced",
            self.unsupported.iter().map(|it| [it.clone()]),
        )?;
        section(
            out,
            "Compartments",
            self.compartments.iter().map(Quantity::row),
        )?;
        section(out, "Species", self.species.iter().map(Quantity::row))?;
        section(out, "Parameters", self.parameters.iter().map(Quantity::row))?;
        let reactions = self.reactions.iter().map(|reaction| {
            [
                reaction.id.clone(),
                reaction.equation.clone(),
                reaction
                    .rate
                    .clone()
                    .unwrap_or_else(|| "no rate".to_owned()),
            ]
        });
        section(out, "Reactions", reactions)?;
        section(
            out,
            "Initial assignments",
            self.initial_assignments
                .iter()
                .map(|rule| [rule.to_string()]),
        )?;
        section(
            out,
            "Assignment rules",
            self.rules.iter().map(|rule| [rule.to_string()]),
        )?;
        section(
            out,
            "Events",
            self.events.iter().map(|event| [event.to_string()]),
        )?;
        let laws = self.conservation_laws.iter().map(|law| {
            [format!(
                "{} = {} = {}",
                law.total,
                law.sum,
                brief(law.value)
            )]
        });
        section(out, "Conservation laws", laws)?;
        let odes = self
            .odes
            .iter()
            .map(|ode| [format!("d{}/dt = {}", ode.variable, ode.formula)]);
        section(
            out,
            "Equations",
            odes.chain(
                self.conservation_laws
                    .iter()
                    .map(|law| [law.dependent.to_string()]),
            ),
        )
    }
}

/// Twelve significant digits, which hides the rounding of computed values.
fn brief(value: f64) -> String {
    format_number(format!("{value:.11e}").parse().unwrap_or(value))
}

/// A heading and aligned rows, or nothing if there are no rows.
fn section<const N: usize>(
    out: &mut Formatter,
    heading: &str,
    rows: impl IntoIterator<Item = [String; N]>,
) -> fmt::Result {
    // One long cell should not push all other rows off the screen.
    const WIDEST: usize = 40;
    let rows: Vec<[String; N]> = rows.into_iter().collect();
    let widths: [usize; N] = std::array::from_fn(|column| {
        rows.iter()
            .map(|row| row[column].chars().count())
            .filter(|width| *width <= WIDEST)
            .max()
            .unwrap_or(0)
    });
    if !rows.is_empty() {
        writeln!(out, "\n{heading}")?;
    }
    rows.iter().try_for_each(|row| {
        let line: String = row
            .iter()
            .zip(widths)
            .map(|(cell, width)| format!("  {cell:width$}"))
            .collect();
        writeln!(out, "{}", line.trim_end())
    })
}

impl Quantity {
    fn row(&self) -> [String; 4] {
        let value = self.value.map_or_else(|| "no value".to_owned(), brief);
        let place = self
            .measure
            .zip(self.compartment.as_ref())
            .map(|(measure, place)| format!("{measure} in {place}"));
        // Species usually change, and other variables usually do not.
        let unusual = (self.changes != place.is_some())
            .then(|| if self.changes { "changes" } else { "constant" }.to_owned());
        let remarks: Vec<String> = place.into_iter().chain(unusual).collect();
        [
            self.id.clone(),
            value,
            remarks.join(", "),
            self.name
                .clone()
                .filter(|name| *name != self.id)
                .unwrap_or_default(),
        ]
    }
}

impl Display for Equation {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "{} = {}", self.variable, self.formula)
    }
}

impl Display for EventSummary {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        self.id.iter().try_for_each(|id| write!(out, "{id}: "))?;
        write!(out, "when {}", self.trigger)?;
        self.delay
            .iter()
            .try_for_each(|delay| write!(out, ", after {delay}"))?;
        self.priority
            .iter()
            .try_for_each(|priority| write!(out, ", with priority {priority}"))?;
        self.assignments
            .iter()
            .try_for_each(|assignment| write!(out, "; {assignment}"))
    }
}
