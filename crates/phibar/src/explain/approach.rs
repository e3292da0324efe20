//! One step may both create an adaptation and cancel the dose. The adaptation then shows on the way
//! to that step's limit.

use phibar_explain::{Steady, Verdict};
use phibar_model::{Initial, Model};

use super::question::Question;

/// How far the model is moved towards the limit, until it adapts.
const FACTORS: [f64; 4] = [1.0, 1e2, 1e4, 1e6];

/// A point on the way at which the model adapts.
pub(super) struct Approach {
    pub steady: Steady,
    pub verdict: Verdict,
    factor: f64,
    is_at_high_doses: bool,
}

impl Approach {
    /// `limits` has each parameter of the step, with whether it grows.
    pub fn search(model: &Model, question: &Question, limits: &[(&str, bool)]) -> Option<Self> {
        [false, true].into_iter().find_map(|is_at_high_doses| {
            FACTORS.into_iter().find_map(|factor| {
                let moved = moved(model, limits, factor);
                Self::attempt(&moved, question, factor, is_at_high_doses)
            })
        })
    }

    fn attempt(
        moved: &Model,
        question: &Question,
        factor: f64,
        is_at_high_doses: bool,
    ) -> Option<Self> {
        let experiment = &question.experiment;
        let steady = Steady::new(moved, experiment).ok()?;
        let skipped_doses = if is_at_high_doses {
            experiment.dose.as_ref()?.values.len() * 2 / 3
        } else {
            0
        };
        let verdict = steady.mechanism(*question.outputs.first()?, skipped_doses);
        matches!(verdict, Verdict::Adapts(_)).then_some(Self {
            steady,
            verdict,
            factor,
            is_at_high_doses,
        })
    }

    /// What it took, as clauses that each start with a comma.
    pub fn how(&self) -> String {
        let mut how = String::new();
        if self.factor > 1.0 {
            how += &format!(", moved {}-fold towards that step's limit", self.factor);
        }
        if self.is_at_high_doses {
            how += ", at the highest doses";
        }
        how
    }
}

fn moved(model: &Model, limits: &[(&str, bool)], factor: f64) -> Model {
    let mut moved = model.clone();
    if factor == 1.0 {
        return moved;
    }
    let values = model.initial_values().unwrap_or_default();
    let laws = model.conservation_laws();
    for &(id, grows) in limits {
        // A total changes through its free form.
        let law = laws.iter().find(|law| law.total_id(model) == id);
        if let Some(symbol) = model.variables.find(id).or(law.map(|law| law.dependent)) {
            let factor = if grows { factor } else { factor.recip() };
            moved[symbol].initial = Initial::Value(values[symbol] * factor);
        }
    }
    moved
}
