//! What became of one model. Rows are stored, so a field may be added but never changed or removed.

use std::fmt::{self, Display};

use phibar_report::summary::{self, Change, Stopped};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Reduced,
    Unchanged,
    /// The file is no usable model, or the settings do not fit it.
    Refused,
    /// The solver or the worker gave up.
    Failed,
    /// No model at all was ready in time.
    Timeout,
}

impl Status {
    pub fn has_result(self) -> bool {
        matches!(self, Status::Reduced | Status::Unchanged)
    }
}

impl Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(match self {
            Status::Reduced => "reduced",
            Status::Unchanged => "unchanged",
            Status::Refused => "refused",
            Status::Failed => "failed",
            Status::Timeout => "timeout",
        })
    }
}

/// The only fidelity of release 0.1.0, whose records name none.
pub(crate) fn first_fidelity() -> String {
    "curves".to_owned()
}

/// Why a model has no result.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Setback {
    pub(crate) status: Status,
    cause: String,
    message: String,
    pub(crate) retry: Retry,
}

/// Whether a later run tries again, although the model and its settings are the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Retry {
    Never,
    Always,
    UnlessMemoryLimitIs(u64),
}

impl Setback {
    /// `cause` is a few words, the same for all setbacks of its kind.
    pub fn new(status: Status, cause: &str, message: impl Display) -> Self {
        Self {
            status,
            cause: cause.to_owned(),
            message: message.to_string(),
            retry: Retry::Never,
        }
    }

    /// This setback as the machine's doing rather than the model's, so that the next run tries again.
    pub fn passing(self) -> Self {
        Self {
            retry: Retry::Always,
            ..self
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Row {
    pub model: String,
    pub status: Status,
    pub seconds: f64,
    /// What to know about the result, or why there is none.
    pub message: String,
    pub(crate) cause: Option<String>,
    pub(crate) result: Option<Figures>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Figures {
    /// From the folder of the table, with `/` between its parts.
    pub folder: String,
    pub parameters: Change<usize>,
    pub odes: Change<usize>,
    pub reactions: Change<usize>,
    pub error: Option<f64>,
    pub fitness: Change<Option<f64>>,
    pub time: Option<f64>,
    pub stopped: Stopped,
    /// It has no effect, and says nothing, where there is no `error`.
    #[serde(default = "first_fidelity")]
    pub fidelity: String,
    /// `holds`, `incomplete`, or the trials that fail.
    #[serde(default)]
    pub audit: Option<String>,
    /// Of the population, the share within the tolerance.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub share: Option<f64>,
}

impl Row {
    pub(crate) fn of_setback(
        model: &str,
        Setback {
            status,
            cause,
            message,
            ..
        }: Setback,
        seconds: f64,
    ) -> Self {
        Self {
            model: model.to_owned(),
            status,
            seconds,
            message,
            cause: Some(cause),
            result: None,
        }
    }

    pub(crate) fn of_summary(
        model: &str,
        (folder, fidelity): (&str, &str),
        summary: summary::Summary,
        seconds: f64,
    ) -> Self {
        let audit = summary
            .audit
            .as_ref()
            .map(|audit| match audit.failed()[..] {
                [] if audit.holds => "holds".to_owned(),
                [] => "incomplete".to_owned(),
                ref failed => failed.join(", "),
            });
        let summary::Summary {
            parameters,
            odes,
            reactions,
            error,
            fitness,
            stopped,
            ..
        } = summary;
        let status = if summary.status == summary::Status::Reduced {
            Status::Reduced
        } else {
            Status::Unchanged
        };
        let unchanged = "No smaller model was found that still does what was asked.";
        let remark = stopped
            .caveat()
            .or((status == Status::Unchanged).then_some(unchanged));
        let message = remark
            .map(str::to_owned)
            .into_iter()
            .chain(summary.warnings)
            .collect::<Vec<_>>()
            .join(" | ");
        let (folder, time) = (folder.to_owned(), summary.settings.time);
        let fitness = Change {
            before: Some(fitness.before),
            after: Some(fitness.after),
        };
        let result = Figures {
            folder,
            parameters,
            odes,
            reactions,
            error,
            fitness,
            time,
            stopped,
            fidelity: fidelity.to_owned(),
            audit,
            share: summary.population.and_then(|population| population.share),
        };
        Self {
            model: model.to_owned(),
            status,
            seconds,
            message,
            cause: None,
            result: Some(result),
        }
    }
}

/// One line of a log.
impl Display for Row {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let outcome = match &self.result {
            Some(Figures {
                parameters,
                odes,
                stopped,
                ..
            }) => format!(
                "{} -> {} parameters, {} -> {} ODEs{}",
                parameters.before,
                parameters.after,
                odes.before,
                odes.after,
                if *stopped == Stopped::TimeLimit {
                    ", at the time limit"
                } else {
                    ""
                }
            ),
            None => self.message.clone(),
        };
        let line = format!(
            "{:<9} {} ({:.1} s): {outcome}",
            self.status, self.model, self.seconds
        );
        formatter.write_str(&line.replace(char::is_control, " "))
    }
}
