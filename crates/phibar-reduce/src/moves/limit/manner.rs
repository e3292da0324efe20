//! The two ways to take a limit.

use crate::moves::rewrite::Number;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Manner {
    /// Λ → ∞, which requires that Λ cancels out of every flux that is left.
    Strict,
    /// Λ stays as this factor in the values, as in the paper. A species then keeps its largest
    /// supply and its largest loss, however small they have become.
    Finite(Number),
}

impl Manner {
    pub fn finite(factor: f64) -> Self {
        Manner::Finite(Number::new(factor))
    }
}
