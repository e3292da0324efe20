//! The choice of vector instructions, made at run time so that one binary runs everywhere.
#![allow(unsafe_code)]

use std::fmt;

use super::lanes::Lanes;
use crate::tape::Tape;

/// An instruction set that this machine has. Only [`Instructions::available`] makes one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Instructions(Set);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Set {
    /// What every machine of the target has: SSE2 on x86-64, NEON on AArch64.
    Baseline,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Instructions {
    /// From the slowest to the fastest.
    fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let optional = [
            is_x86_feature_detected!("avx2").then_some(Set::Avx2),
            (is_x86_feature_detected!("avx512f")
                && is_x86_feature_detected!("avx512dq")
                && is_x86_feature_detected!("avx512vl"))
            .then_some(Set::Avx512),
        ];
        #[cfg(not(target_arch = "x86_64"))]
        let optional: [Option<Set>; 0] = [];
        [Set::Baseline]
            .into_iter()
            .chain(optional.into_iter().flatten())
            .map(Self)
    }

    /// Runs `work` with these instructions. It and all that it calls must be `#[inline(always)]`.
    #[inline(always)]
    pub fn run<R>(self, work: impl FnOnce() -> R) -> R {
        match self.0 {
            Set::Baseline => with_baseline(work),
            // SAFETY: `available` has detected the feature.
            #[cfg(target_arch = "x86_64")]
            Set::Avx2 => unsafe { with_avx2(work) },
            // SAFETY: `available` has detected the features.
            #[cfg(target_arch = "x86_64")]
            Set::Avx512 => unsafe { with_avx512(work) },
        }
    }

    /// Runs a tape. The interpreter is large, so kernels call this one copy rather than inline it.
    #[inline(never)]
    pub fn evaluate<const W: usize>(self, tape: &Tape, registers: &mut [Lanes<W>]) {
        self.run(
            #[inline(always)]
            || tape.run(registers),
        );
    }
}

#[inline(never)]
fn with_baseline<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512dq,avx512vl")]
fn with_avx512<R>(work: impl FnOnce() -> R) -> R {
    work()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Width {
    One = 1,
    Four = 4,
    Sixteen = 16,
}

/// An instruction set and a number of lanes. All kernels give the same results, to the bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel {
    pub(crate) instructions: Instructions,
    pub(crate) width: Width,
}

impl Kernel {
    /// Every kernel that this machine can run.
    pub fn available() -> Vec<Kernel> {
        let widths = |instructions| {
            [Width::One, Width::Four, Width::Sixteen].map(|width| Self {
                instructions,
                width,
            })
        };
        Instructions::available().flat_map(widths).collect()
    }

    /// The fastest for a batch of this size.
    pub(crate) fn fastest(jobs: usize) -> Self {
        let width = match jobs {
            0 | 1 => Width::One,
            2..=8 => Width::Four,
            _ => Width::Sixteen,
        };
        Self {
            instructions: Instructions::available()
                .last()
                .unwrap_or(Instructions(Set::Baseline)),
            width,
        }
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(
            formatter,
            "{:?} x{}",
            self.instructions.0, self.width as usize
        )
    }
}
