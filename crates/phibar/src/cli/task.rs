//! The flags that make up a task. Each overrides the task file.
//!
//! `batch` sends them to its workers as JSON, and redoes a model when that changes.

use std::path::PathBuf;

use clap::Args;
use clap::builder::RangedU64ValueParser;
use phibar::{Error, Task};
use serde::{Deserialize, Serialize};

use super::flags::{Observation, finite, positive};

pub fn count() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..)
}

/// What a model is scored on.
#[derive(Args, Serialize, Deserialize)]
pub struct Scoring {
    /// A task file in TOML: a fitness, conditions, and any of these settings
    #[arg(long, value_name = "FILE")]
    #[serde(skip)]
    pub task: Option<PathBuf>,
    #[command(flatten)]
    pub observation: Observation,
    /// Also score at each of these values; several of these flags multiply
    #[arg(long, value_name = "ID=V1,V2", value_parser = variation)]
    pub vary: Vec<(String, Vec<f64>)>,
    /// Worker threads; the result does not depend on it [default: all cores]
    #[arg(long, value_name = "N", value_parser = count())]
    #[serde(skip)]
    pub threads: Option<usize>,
}

#[derive(Args, Serialize, Deserialize)]
pub struct Probing {
    /// What a probe multiplies and divides a parameter by [default: 10]
    #[arg(long, value_name = "F", value_parser = above_one)]
    pub factor: Option<f64>,
}

/// How a model is reduced.
#[derive(Args, Serialize, Deserialize)]
pub struct Searching {
    /// The largest error allowed, as a share of each curve's range [default: 0.05]
    #[arg(long, value_name = "E", value_parser = share, allow_negative_numbers = true)]
    pub tolerance: Option<f64>,
    /// Parameters, species or reactions that must survive under their ids
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    pub keep: Vec<String>,
    /// Let the remaining parameters change value to make up for what was removed
    #[arg(long)]
    pub refit: bool,
    /// The kinds of move to use: exact, limit, freeze, symmetry, delete, term, constant,
    /// quasi-steady, equilibrium, lump; or the sets paper and all [default: those that suit the fitness]
    #[arg(long, value_name = "KIND,KIND", value_delimiter = ',')]
    pub moves: Vec<String>,
    /// Moves to take before any other, such as quasi-steady:C, equilibrium:r1 or limit:K=0
    #[arg(long, value_name = "KIND:ID", value_delimiter = ',')]
    pub first: Vec<String>,
    #[command(flatten)]
    pub probing: Probing,
    /// Make N searches that break ties differently; the best is written, and all are listed [default: 1]
    #[arg(long, value_name = "N", value_parser = count())]
    pub runs: Option<usize>,
    /// The seed of the first search; 0 breaks its ties in a fixed order [default: 0]
    #[arg(long, value_name = "S")]
    pub seed: Option<u64>,
    /// After S seconds, stop and write the best model so far
    #[arg(long, value_name = "S", value_parser = positive, allow_negative_numbers = true)]
    pub time_limit: Option<f64>,
    /// Also write the model after each step, under steps/
    #[arg(long)]
    pub save_steps: bool,
}

fn overlay<T: Clone>(setting: &mut Vec<T>, flag: &[T]) {
    if !flag.is_empty() {
        *setting = flag.to_vec();
    }
}

impl Scoring {
    /// `set` holds the values of `--set`.
    pub fn task(&self, set: &[(String, f64)]) -> Result<Task, Error> {
        let mut task = self
            .task
            .as_ref()
            .map(Task::read)
            .transpose()?
            .unwrap_or_default();
        self.apply(&mut task, set);
        Ok(task)
    }

    pub fn apply(&self, task: &mut Task, set: &[(String, f64)]) {
        overlay(&mut task.observe, &self.observation.observe);
        task.time = self.observation.time.or(task.time);
        task.threads = self.threads.or(task.threads);
        task.set.extend_from_slice(set);
        task.vary
            .retain(|(name, _)| self.vary.iter().all(|(flagged, _)| flagged != name));
        task.vary.extend_from_slice(&self.vary);
    }
}

impl Searching {
    pub fn apply(&self, task: &mut Task) {
        overlay(&mut task.keep, &self.keep);
        overlay(&mut task.moves, &self.moves);
        overlay(&mut task.first, &self.first);
        task.tolerance = self.tolerance.or(task.tolerance);
        task.factor = self.probing.factor.or(task.factor);
        task.runs = self.runs.or(task.runs);
        task.seed = self.seed.or(task.seed);
        task.time_limit = self.time_limit.or(task.time_limit);
        task.refit |= self.refit;
        task.save_steps |= self.save_steps;
    }
}

fn above_one(text: &str) -> Result<f64, String> {
    Some(finite(text)?)
        .filter(|number| *number > 1.0)
        .ok_or_else(|| "it must be greater than 1".to_owned())
}

fn share(text: &str) -> Result<f64, String> {
    let number = text
        .trim()
        .strip_suffix('%')
        .map_or_else(|| positive(text), |percent| Ok(positive(percent)? / 100.0))?;
    if number <= 1.0 {
        Ok(number)
    } else {
        Err("it must be at most 1; write 5% as 0.05".to_owned())
    }
}

fn variation(text: &str) -> Result<(String, Vec<f64>), String> {
    let (name, values) = text
        .rsplit_once('=')
        .ok_or("write it as ID=VALUES, such as EGF=1,10,100")?;
    Ok((
        name.trim().to_owned(),
        values.split(',').map(finite).collect::<Result<_, _>>()?,
    ))
}
