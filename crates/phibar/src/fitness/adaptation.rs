//! The paper's adaptation: a large peak after a step in the input, and a small offset.

use phibar_reduce::Objective;
use serde::{Deserialize, Serialize};

use super::kind::{Kind, Mention, Schema, Subject, range_fact};
use crate::error::{Error, Fault};
use crate::resolver::Resolver;
use crate::task_file::{Keys, TaskError};

const OUTPUT: &str = "fitness.output";
const INPUT: &str = "fitness.input.id";

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Adaptation {
    output: String,
    input: Stimulus,
    epsilon: f64,
}

#[derive(Debug, Serialize, Deserialize)]
struct Stimulus {
    id: String,
    from: f64,
    to: f64,
}

#[derive(Debug, thiserror::Error)]
#[error(
    "the adaptation fitness needs the time to wait before and after the step; add `time` to it"
)]
struct NoWaitingTime;

impl Fault for NoWaitingTime {}

impl Schema for Adaptation {
    const NAME: &str = "adaptation";
    const KEYS: &[&str] = &["time", "output", "input", "epsilon"];

    fn read(keys: &Keys) -> Result<Self, TaskError> {
        let input = keys.need("input")?.keys(&["id", "from", "to"])?;
        Ok(Self {
            output: keys.need("output")?.text()?,
            input: Stimulus {
                id: input.need("id")?.text()?,
                from: input.need("from")?.number()?,
                to: input.need("to")?.number()?,
            },
            epsilon: keys.need("epsilon")?.positive()?,
        })
    }
}

impl Kind for Adaptation {
    fn objective(&self, resolver: &Resolver) -> Result<Objective, Error> {
        let Some(time) = resolver.model.given_horizon(resolver.time)? else {
            return Err(resolver.blame("fitness.kind", Self::NAME, NoWaitingTime));
        };
        Ok(Objective::Adaptation(phibar_reduce::fitness::Adaptation {
            output: resolver.variable(OUTPUT, &self.output)?,
            input: resolver.input(INPUT, &self.input.id)?,
            from: self.input.from,
            to: self.input.to,
            time,
            epsilon: self.epsilon,
        }))
    }

    fn subject(&self) -> Option<Subject<'_>> {
        let Stimulus { id, from, to } = &self.input;
        Some(Subject {
            output: Mention::new(OUTPUT, &self.output),
            dose: (Mention::new(INPUT, id), [*from, *to]),
            quality: None,
        })
    }

    fn facts(&self) -> Vec<(String, String)> {
        vec![range_fact(&self.input.id, self.input.from, self.input.to)]
    }
}
