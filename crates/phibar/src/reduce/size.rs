//! The size of a model, as users see it.

/// How large a model is.
///
/// ```
/// use phibar::{Model, Task};
///
/// # let path = "../../tests/models/decay.xml";
/// let size = Model::read(path)?.reduce(&Task::default().time(10.0))?.before();
/// // Two species, whose sum is conserved.
/// assert_eq!((size.odes, size.reactions), (1, 1));
/// # Ok::<(), phibar::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// The constants that formulas use, plus one total for each conservation law. Inputs do not count.
    pub parameters: usize,
    /// The rank of the stoichiometric matrix, plus the rate rules.
    pub odes: usize,
    /// A reversible reaction counts once.
    pub reactions: usize,
}

impl Size {
    pub(crate) fn of(size: phibar_model::Size) -> Self {
        Self {
            parameters: size.parameters,
            odes: size.odes,
            reactions: size.reactions,
        }
    }
}
