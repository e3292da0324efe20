//! The end of a search, and stepping back from it where the final verdict fails.

use super::path::{Ending, Path};
use super::rejection::Rejection;
use crate::fitness::Goal;

#[derive(Clone, Debug)]
pub struct Run {
    pub seed: u64,
    pub path: Path,
    pub ending: Ending,
    /// The work that the search took, by its own meter.
    pub(super) effort: u64,
    /// Why no move was tried, where even the tidied original failed the accept test.
    pub obstacle: Option<Rejection>,
}

/// The verdict on the last model that passed.
pub struct Settled<T, E> {
    pub verdict: T,
    /// How many steps were taken back, and why the first of them failed.
    pub given_up: Option<(usize, E)>,
}

impl Run {
    /// As if this run had ended with another path.
    pub fn ending_with(&self, path: Path) -> Run {
        Run {
            path,
            ..self.clone()
        }
    }

    /// Steps back until `verdict` passes the last model. The error is the original's, if not even
    /// that passes.
    pub fn settle<T, E>(
        &mut self,
        goal: Goal,
        mut verdict: impl FnMut(&Path) -> Result<T, E>,
    ) -> Result<Settled<T, E>, E> {
        let whole = self.path.to_best(goal);
        // The last step or two are the usual culprits. Beyond them, stride back and then bisect.
        let (mut steps, mut stride) = (whole.len(), 1);
        let mut first_failure: Option<(usize, E)> = None;
        let mut passed = loop {
            match verdict(&whole.truncated(steps)) {
                Ok(passed) => break passed,
                Err(cause) if steps == 0 => return Err(cause),
                Err(cause) => first_failure = Some((steps, cause)),
            }
            if steps + 2 <= whole.len() {
                stride *= 2;
            }
            steps = steps.saturating_sub(stride);
        };
        while let Some(&(failing, _)) = first_failure
            .as_ref()
            .filter(|(failing, _)| steps + 1 < *failing)
        {
            let middle = steps.midpoint(failing);
            match verdict(&whole.truncated(middle)) {
                Ok(found) => (steps, passed) = (middle, found),
                Err(cause) => first_failure = Some((middle, cause)),
            }
        }
        self.path = whole.truncated(steps);
        Ok(Settled {
            verdict: passed,
            given_up: first_failure.map(|(_, cause)| (whole.len() - steps, cause)),
        })
    }
}
