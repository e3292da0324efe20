//! Memory for vectors.

use std::ops::{Deref, DerefMut};

use super::lanes::Lanes;

/// Vectors that start on a cache line. One that straddled two would take twice as long to load.
pub(crate) struct Buffer<const W: usize> {
    lines: Vec<CacheLine>,
    length: usize,
}

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct CacheLine([f64; 8]);

impl<const W: usize> Buffer<W> {
    pub fn zeros(length: usize) -> Self {
        Self {
            lines: vec![CacheLine([0.0; 8]); (length * W).div_ceil(8)],
            length,
        }
    }
}

#[allow(unsafe_code)]
impl<const W: usize> Deref for Buffer<W> {
    type Target = [Lanes<W>];

    #[inline(always)]
    fn deref(&self) -> &[Lanes<W>] {
        // SAFETY: both types are plain arrays of numbers, and the lines hold at least `length · W`.
        unsafe { std::slice::from_raw_parts(self.lines.as_ptr().cast(), self.length) }
    }
}

#[allow(unsafe_code)]
impl<const W: usize> DerefMut for Buffer<W> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Lanes<W>] {
        // SAFETY: as in `deref`.
        unsafe { std::slice::from_raw_parts_mut(self.lines.as_mut_ptr().cast(), self.length) }
    }
}
