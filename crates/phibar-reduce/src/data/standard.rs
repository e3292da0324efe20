//! What a reduced problem must be besides likely, in so far as the original is.

use phibar_model::Symbol;

use super::courses::Courses;
use super::lab::Lab;
use super::stage::Stage;

pub(super) struct Standard {
    /// The species that are negative in the original.
    negative: Vec<Symbol>,
    pub is_rest_firm: bool,
}

impl Standard {
    pub fn of(lab: &Lab, original: &Stage) -> Self {
        Self {
            negative: negative(lab, original).unwrap_or_default(),
            is_rest_firm: lab.is_rest_firm(original),
        }
    }

    pub fn is_met(&self, lab: &Lab, stage: &Stage) -> bool {
        negative(lab, stage)
            .is_some_and(|species| species.iter().all(|each| self.negative.contains(each)))
            && (!self.is_rest_firm || lab.is_rest_firm(stage))
    }
}

fn negative(lab: &Lab, stage: &Stage) -> Option<Vec<Symbol>> {
    Some(Courses::record(&stage.network.model, &stage.study, &lab.accuracy)?.negative)
}
