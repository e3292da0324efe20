//! What a SED-ML variable shows of its target, by KiSAO term or by symbol.

use crate::xml::{Node, NodeExt};

pub const TIME: &str = "urn:sedml:symbol:time";
pub const AMOUNT: &str = "KISAO:0000836";
pub const CONCENTRATION: &str = "KISAO:0000838";

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Measure {
    /// What the id means in the model's formulas.
    #[default]
    Own,
    Amount,
    Concentration,
    Particles,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Quantity {
    pub measure: Measure,
    /// Whether it is the measure's derivative in time.
    pub is_rate: bool,
}

/// `KISAO:0000836`, `KISAO_0000836` and a URL give `0000836`; `urn:sedml:symbol:amount` gives `amount`.
pub fn term(text: &str) -> &str {
    text.rsplit([':', '_']).next().unwrap_or(text)
}

fn means_time(text: &str) -> bool {
    matches!(term(text), "time" | "0000832")
}

pub fn is_time(variable: Node) -> bool {
    terms(variable).any(means_time)
}

/// The specification has them in `symbol`, and COPASI writes them in `term`.
pub fn terms(variable: Node<'_>) -> impl Iterator<Item = &str> {
    let attributes = ["symbol", "term", "dimensionTerm"].into_iter();
    attributes.filter_map(move |attribute| variable.optional(attribute))
}

impl Quantity {
    /// `None` for any other, such as an elasticity, or a derivative by something other than time.
    pub fn of(variable: Node) -> Option<Self> {
        let is_by_time = variable.optional("symbol2").is_none_or(means_time);
        if !is_by_time || variable.optional("target2").is_some() {
            return None;
        }
        let mut quantity = Self::default();
        for text in terms(variable) {
            let (measure, is_rate) = match term(text) {
                "0000836" | "amount" => (Measure::Amount, false),
                "0000837" | "particleNumber" => (Measure::Particles, false),
                "0000838" | "concentration" => (Measure::Concentration, false),
                "0000652" => (Measure::Concentration, true),
                "0000653" => (Measure::Particles, true),
                "0000654" => (Measure::Amount, true),
                // Flux, rate, and rate of change.
                "0000639" | "0000655" | "0000834" | "rateOfChange" => (quantity.measure, true),
                _ => return None,
            };
            quantity.measure = measure;
            quantity.is_rate |= is_rate;
        }
        Some(quantity)
    }
}
