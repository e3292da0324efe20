//! The states inside a step: the line between its ends, and a polynomial that bends it.

use super::tableau::DENSE;
use crate::op::Number;

pub(super) const BENDS: usize = DENSE.len();

/// One state over one step.
#[derive(Clone, Copy)]
pub(super) struct Interpolant {
    pub start: f64,
    pub end: f64,
    pub bends: [f64; BENDS],
}

impl Interpolant {
    pub fn constant(value: f64) -> Self {
        Self {
            start: value,
            end: value,
            bends: [0.0; BENDS],
        }
    }

    /// The value after `share` of the step.
    #[inline(always)]
    pub fn at<N: Number>(self, share: N) -> N {
        let bend = N::splat(self.bends[0])
            + share * (N::splat(self.bends[1]) + share * N::splat(self.bends[2]));
        N::splat(self.start)
            + share * (N::splat(self.end - self.start) + (N::splat(1.0) - share) * bend)
    }
}
