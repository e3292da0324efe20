//! What flags say, which overrides a task file; and the record of it that a batch keeps.

use std::sync::Arc;

use serde_json::{Value, json};

use super::form::Syntax;
use super::setting::{Setting, Stage};
use super::table::{FLAGS, Task};
use crate::error::{Error, Fault};

/// A switch that is turned off, in a record. To a batch's digest, `false` is the same as unset.
const OFF: &str = "off";

/// The settings that were given, each as its field would have it in JSON.
#[derive(Clone, Default)]
pub struct Overrides(Vec<(&'static Setting<Task>, Value)>);

#[derive(Debug, thiserror::Error)]
#[error("`{key}` has a value of the wrong type: {cause}")]
struct WrongType {
    key: &'static str,
    cause: serde_json::Error,
}

impl Fault for WrongType {}

impl Overrides {
    /// Gives a setting this value.
    pub fn push(&mut self, setting: &'static Setting<Task>, value: Value) {
        self.0.push((setting, value));
    }

    /// The names of the settings that were given.
    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.0.iter().map(|(setting, _)| setting.name)
    }

    /// The task with these settings laid over its own.
    pub fn over(&self, mut task: Task) -> Result<Task, Error> {
        // These are two ways to give one thing.
        if self
            .names()
            .any(|name| ["spread", "population"].contains(&name))
        {
            (task.spread, task.population) = (None, None);
        }
        for (setting, value) in &self.0 {
            let key = setting.key.as_str();
            let overlaid = setting.overlay(&mut task, value.clone());
            overlaid.map_err(|cause| Error::new("the task", WrongType { key, cause }))?;
            if let Some(source) = &mut task.source {
                Arc::make_mut(source).excuse(key, words(value));
            }
        }
        Ok(task)
    }

    /// What a batch stores, and redoes its models for. `file` is the task that these override.
    pub fn to_record(&self, file: &Task) -> Value {
        let mut record = json!({});
        for (setting, value) in &self.0 {
            let changes_file = || setting.overlay(&mut file.clone(), value.clone());
            let value = match value {
                _ if !setting.flag.is_recorded => continue,
                Value::Bool(false) if matches!(changes_file(), Ok(true)) => OFF.into(),
                Value::Bool(false) => continue,
                value => value.clone(),
            };
            let group = place(setting)
                .iter()
                .fold(&mut record, |group, key| &mut group[key]);
            group[setting.name] = value;
        }
        record
    }

    /// Reads what [`to_record`](Self::to_record) made.
    pub fn from_record(record: &Value) -> Self {
        let mut overrides = Self::default();
        for setting in FLAGS.iter() {
            let group = place(setting).iter().fold(record, |group, key| &group[key]);
            match &group[setting.name] {
                Value::Null => {}
                value if setting.syntax == Syntax::Switch => {
                    overrides.push(setting, Value::Bool(value != OFF))
                }
                value => overrides.push(setting, value.clone()),
            }
        }
        overrides
    }
}

/// Where a record has the setting. Changing this redoes every user's batches.
fn place(setting: &Setting<Task>) -> &'static [&'static str] {
    match setting.flag.stage {
        Stage::Reading => &[],
        Stage::Observing => &["scoring", "observation"],
        Stage::Scoring => &["scoring"],
        Stage::Probing => &["searching", "probing"],
        Stage::Searching => &["searching"],
    }
}

/// All text in a value. Its numbers were checked as they were parsed, so no later error is theirs.
fn words(value: &Value) -> Vec<&str> {
    match value {
        Value::String(word) => vec![word],
        Value::Array(items) => items.iter().flat_map(words).collect(),
        _ => Vec::new(),
    }
}
