//! `summary.json`. Users keep these files, so a field may be added but never changed or removed.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

pub const FORMAT: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    pub format: u32,
    /// The version that wrote the file.
    pub phibar: String,
    pub input: Input,
    pub status: Status,
    /// The result in a sentence or two.
    pub conclusion: String,
    pub settings: Settings,
    pub fitness: Change<f64>,
    /// Only under a fitness that measures an error.
    pub error: Option<f64>,
    pub parameters: Change<usize>,
    pub odes: Change<usize>,
    pub reactions: Change<usize>,
    pub steps: usize,
    /// Where the dose has cancelled out of the equations: the last step that had it, or 0 for the original.
    pub last_step_with_dose: Option<usize>,
    pub stopped: Stopped,
    /// Each new or renamed parameter, in the original's ids.
    pub definitions: IndexMap<String, String>,
    /// Each variable that is new or starts at another value, in the original's ids.
    pub initial_values: IndexMap<String, String>,
    /// The value that the definition gives, and the fitted one.
    pub refitted: IndexMap<String, Change<Option<f64>>>,
    /// `None` under a fitness to which the trials do not apply, and in files of release 0.1.0.
    #[serde(default)]
    pub audit: Option<Audit>,
    /// Where the task has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub population: Option<Population>,
    /// Under the response fitness.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub response: Option<Response>,
    /// For a problem with measured data.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub data: Option<Data>,
    /// Under a size limit, the error up to which a trial of `validity` holds: the tolerance, or the
    /// error rounded up where that is more.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub validity_tolerance: Option<f64>,
    /// From the least error to the most.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub front: Vec<FrontRow>,
    /// Each observed formula, by its id.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub formulas: IndexMap<String, String>,
    pub validity: Vec<Trial>,
    /// Empty unless there were several.
    pub runs: Vec<RunSummary>,
    pub warnings: Vec<String>,
}

impl Summary {
    pub fn to_json(&self) -> Vec<u8> {
        let mut json = serde_json::to_vec_pretty(self).expect("all keys are strings");
        json.push(b'\n');
        json
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Input {
    /// Without its folder.
    pub file: String,
    pub sha256: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    Reduced,
    Unchanged,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Stopped {
    NoMoveLeft,
    WorkLimit,
    TimeLimit,
    Interrupted,
}

impl Stopped {
    /// As in `summary.json`.
    pub fn name(self) -> &'static str {
        match self {
            Stopped::NoMoveLeft => "no-move-left",
            Stopped::WorkLimit => "work-limit",
            Stopped::TimeLimit => "time-limit",
            Stopped::Interrupted => "interrupted",
        }
    }

    /// A sentence about a search that ended with moves untried.
    pub fn caveat(self) -> Option<&'static str> {
        match self {
            Stopped::NoMoveLeft => None,
            Stopped::WorkLimit => {
                Some("The search used up its allowance of work, so a smaller model may exist.")
            }
            Stopped::TimeLimit => {
                Some("The time limit ended the search, so a smaller model may exist.")
            }
            Stopped::Interrupted => {
                Some("The search was interrupted, so a smaller model may exist.")
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Change<T> {
    pub before: T,
    pub after: T,
}

/// The settings as they were used: defaults filled in, and names replaced by ids.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    /// Each kind has a schema of its own, which this crate does not know.
    pub fitness: serde_json::Value,
    pub time: Option<f64>,
    pub observe: Vec<String>,
    pub tolerance: f64,
    pub set: IndexMap<String, f64>,
    pub vary: IndexMap<String, Vec<f64>>,
    /// Those that no reader of a summary needs by name.
    #[serde(flatten)]
    pub others: serde_json::Map<String, serde_json::Value>,
}

/// The three trials of the written file. One that was not made is `None`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Audit {
    /// Whether it passed every trial that the original can be put through.
    pub holds: bool,
    /// What the model may be used for.
    pub verdict: String,
    pub survivors: Option<Drift>,
    pub afterwards: Option<Drift>,
    pub nearby: Option<Draws>,
}

impl Audit {
    /// The names of the trials that it failed.
    pub fn failed(&self) -> Vec<&'static str> {
        let verdicts = [
            (
                "survivors",
                self.survivors.as_ref().map(|drift| drift.holds),
            ),
            (
                "afterwards",
                self.afterwards.as_ref().map(|drift| drift.holds),
            ),
            ("nearby", self.nearby.as_ref().map(|draws| draws.holds)),
        ];
        let failed = verdicts
            .into_iter()
            .filter(|(_, holds)| *holds == Some(false));
        failed.map(|(name, _)| name).collect()
    }
}

/// The variable that comes nearest to its limit, or goes furthest past it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Drift {
    pub holds: bool,
    /// How far it is from its original, as a share of that one's peak or scale. `None` if infinitely.
    pub worst: Option<f64>,
    /// `None` where there is no variable to compare, or the model cannot be simulated.
    pub id: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Draws {
    pub holds: bool,
    /// The share of the draws whose error is within two tolerances.
    pub share: f64,
    pub draws: usize,
}

/// Fresh draws, or all rows of the table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Population {
    /// `holding` over `tested`. `None` if nobody was tested.
    pub share: Option<f64>,
    /// Those within the tolerance.
    pub holding: usize,
    pub tested: usize,
    /// Those for which the original has no score.
    pub lost: usize,
    /// Those for which there was no time.
    pub untested: usize,
    /// The original's values that are `high` or `low` in those who fail, the clearest first.
    pub marks: IndexMap<String, String>,
}

/// How the original, once it is fitted, and the written problem fit their measurements.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Data {
    pub measurements: usize,
    /// The original's at its nominal values.
    pub nominal_log_likelihood: f64,
    pub log_likelihood: Change<f64>,
    pub estimated: Change<usize>,
    pub aic: Change<f64>,
    pub bic: Change<f64>,
    pub estimates: Vec<Estimate>,
}

/// An estimated parameter of the written problem. A bound or an end that is infinite is `None`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Estimate {
    pub id: String,
    pub value: f64,
    /// What its definition gives in the fitted original.
    #[serde(default)]
    pub original: Option<f64>,
    pub scale: String,
    pub bounds: [Option<f64>; 2],
    /// At 95%. This and the verdict are `None` if there was no time for them.
    pub interval: Option<[Option<f64>; 2]>,
    pub verdict: Option<Determination>,
}

impl Estimate {
    /// Whether the data now pin it at another value than it had in the original, beyond doubt and
    /// by much. It has then taken over from something that was cut.
    pub fn has_shifted(&self) -> bool {
        const MUCH: f64 = 0.2;
        let (Some(original), Some([Some(low), Some(high)])) = (self.original, self.interval) else {
            return false;
        };
        self.verdict == Some(Determination::Determined)
            && !(low..=high).contains(&original)
            && (self.value - original).abs() > MUCH * original.abs()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Determination {
    Determined,
    Undetermined,
    AtBound,
}

/// The dose response of the model as it is.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Response {
    pub ec50: Change<Option<f64>>,
    pub hill: Change<Option<f64>>,
    pub thresholds: Change<Vec<f64>>,
}

/// Both models under a value that the search never saw.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trial {
    pub id: String,
    pub value: f64,
    /// The value over that in the model.
    pub factor: Option<f64>,
    /// The error, or the share of the original's phenotype that is lost. `None` where the reduced
    /// model fails or has a negative species.
    pub error: Option<f64>,
    pub holds: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunSummary {
    pub run: usize,
    pub seed: u64,
    pub fitness: f64,
    pub parameters: usize,
    pub odes: usize,
    pub reactions: usize,
    pub steps: usize,
    /// The first run that ended with the same variables and sizes, which may be this one.
    pub same_as: usize,
    pub best: bool,
    /// Those that still change over time.
    pub variables: Vec<String>,
    pub folder: String,
}

/// A model that no other was found to beat in both size and error.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FrontRow {
    pub error: f64,
    pub parameters: usize,
    pub odes: usize,
    pub reactions: usize,
    /// Inside the folder of the result.
    pub file: String,
    pub knee: bool,
}
