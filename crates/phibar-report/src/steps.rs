//! `steps.csv`, as rows that can be read back.

use phibar_reduce::search::StepRecord;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StepRow {
    pub step: usize,
    #[serde(rename = "move")]
    pub kind: String,
    pub targets: String,
    pub limit: String,
    pub fitness_after: f64,
    pub parameters: usize,
    pub odes: usize,
    pub reactions: usize,
    pub description: String,
}

impl StepRow {
    pub(crate) fn all(steps: &[StepRecord]) -> Vec<Self> {
        let row = |(record, step): (&StepRecord, usize)| Self {
            step,
            kind: record.kind.clone(),
            targets: record.targets.join(", "),
            limit: record.limit.clone(),
            fitness_after: record.fitness_after,
            parameters: record.size.parameters,
            odes: record.size.odes,
            reactions: record.size.reactions,
            description: record.description.clone(),
        };
        steps.iter().zip(1..).map(row).collect()
    }

    pub fn read(csv: &str) -> std::io::Result<Vec<Self>> {
        Ok(csv::Reader::from_reader(csv.as_bytes())
            .deserialize()
            .collect::<Result<_, _>>()?)
    }

    /// Each parameter that the step takes to a limit, with whether that is infinity rather than zero.
    pub fn limits(&self) -> Vec<(&str, bool)> {
        let targets: Vec<&str> = self.targets.split(", ").collect();
        let limits: Vec<&str> = self.limit.split([',', ';']).collect();
        let pairs = targets
            .iter()
            .zip(&limits)
            .filter_map(|(target, limit)| match limit.trim() {
                "infinity" => Some((*target, true)),
                "0" => Some((*target, false)),
                _ => None,
            });
        // Where a step joins moves of different kinds, targets and limits may not pair up.
        if self.kind.contains("limit") && targets.len() == limits.len() {
            pairs.collect()
        } else {
            Vec::new()
        }
    }
}
