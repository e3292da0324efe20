//! How far a batch has got.

use std::cell::Cell;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use phibar_batch::Event;

use super::terminal::{keep_above, say, tell};

/// A bar on a terminal, with a line only for a model without a result. Elsewhere, a line for each.
pub struct Progress {
    bar: ProgressBar,
    total: Cell<usize>,
    done: Cell<usize>,
    without_result: Cell<usize>,
}

impl Progress {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}");
        let bar = ProgressBar::new_spinner().with_style(style.expect("a valid template"));
        bar.set_message("looking for models");
        keep_above(&bar);
        bar.enable_steady_tick(Duration::from_millis(200));
        Self {
            bar,
            total: Cell::new(0),
            done: Cell::new(0),
            without_result: Cell::new(0),
        }
    }

    pub fn show(&self, event: Event) {
        match event {
            Event::Warning(warning) => return tell("warning", warning),
            Event::Planned {
                done,
                to_do,
                weight,
            } => {
                self.total.set(done + to_do);
                self.done.set(done);
                tell(
                    "note",
                    format!("models: {to_do} to do, {done} done earlier"),
                );
                self.bar.set_length(weight);
                self.bar.reset_elapsed();
                self.bar.set_style(counting_style());
            }
            Event::Finished { row, weight } => {
                let lacks_result = !row.status.has_result();
                self.done.update(|done| done + 1);
                self.without_result
                    .update(|count| count + usize::from(lacks_result));
                self.bar.inc(weight);
                if self.bar.is_hidden() || lacks_result {
                    say(format_args!("[{}] {row}", self.count()));
                }
            }
        }
        let lacking = self.without_result.get();
        let message = format!("{} models, {lacking} without a result", self.count());
        self.bar.set_message(message);
    }

    pub fn finish(self) {
        self.bar.finish_and_clear();
    }

    fn count(&self) -> String {
        format!("{}/{}", self.done.get(), self.total.get())
    }
}

/// Models end at uneven intervals, so the time left comes from the whole run, not from its last seconds.
fn counting_style() -> ProgressStyle {
    let time_left = |state: &indicatif::ProgressState, text: &mut dyn std::fmt::Write| {
        let done = f64::from(state.fraction());
        let seconds = state.elapsed().as_secs_f64() * (1.0 - done) / done;
        if let Ok(left) = Duration::try_from_secs_f64(seconds) {
            _ = write!(text, ", about {} left", indicatif::HumanDuration(left));
        }
    };
    let style = ProgressStyle::with_template("{spinner} {elapsed:>3} [{bar:15}] {msg}{left}");
    style
        .expect("a valid template")
        .with_key("left", time_left)
        .progress_chars("=> ")
}
