//! What is kept of a run: its curves and their envelopes, or only their distance from a reference.

mod curves;
mod deviation;
mod envelope;
mod recorder;
mod task;

pub(crate) use self::curves::CurveRecorder;
pub use self::curves::{Recording, TimeCourse};
pub(crate) use self::deviation::DeviationRecorder;
pub use self::deviation::{Comparison, Deviation, Reference};
pub use self::envelope::Envelope;
pub(crate) use self::envelope::Extremes;
pub(crate) use self::recorder::Recorder;
pub(crate) use self::task::Task;
