//! The kinds of move, as users choose them and as the table of steps names them.

use crate::fitness::Goal;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MoveKind {
    name: &'static str,
    suits: Suits,
}

/// The goals under which a kind is used unless the user says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Suits {
    Any,
    /// A phenotype at steady state would accept any quasi-steady state, and the model would lose
    /// its meaning.
    Errors,
    /// It removes nothing, and only lets a phenotype climb.
    Phenotypes,
}

impl MoveKind {
    /// Tidying and exact lumping, which change no observed curve. They are always done.
    pub const EXACT: Self = Self::new("exact", Suits::Any);
    /// Send one parameter or two to zero or infinity, or a Hill coefficient to 1.
    pub const LIMIT: Self = Self::new("limit", Suits::Any);
    /// Multiply parameters by the factor and stop probing them, so that a phenotype can climb.
    pub const FREEZE: Self = Self::new("freeze", Suits::Phenotypes);
    /// Give each reaction its own copy of a shared parameter, or join such copies again.
    pub const SYMMETRY: Self = Self::new("symmetry", Suits::Phenotypes);
    /// Delete a reaction or an event.
    pub const DELETE: Self = Self::new("delete", Suits::Any);
    /// Drop a term of a sum, or a branch of a switch.
    pub const TERM: Self = Self::new("term", Suits::Any);
    /// Hold a variable, or a factor of a rate, constant.
    pub const CONSTANT: Self = Self::new("constant", Suits::Any);
    /// Make a variable quasi-steady.
    pub const QUASI_STEADY: Self = Self::new("quasi-steady", Suits::Errors);
    /// Put a reversible reaction at equilibrium.
    pub const EQUILIBRIUM: Self = Self::new("equilibrium", Suits::Errors);
    /// Let a variable follow another to which it stays proportional.
    pub const LUMP: Self = Self::new("lump", Suits::Errors);

    /// The moves of the φ̄ paper.
    pub const PAPER: [Self; 4] = [Self::EXACT, Self::LIMIT, Self::FREEZE, Self::SYMMETRY];

    pub(super) const fn new(name: &'static str, suits: Suits) -> Self {
        Self { name, suits }
    }

    pub fn name(self) -> &'static str {
        self.name
    }

    /// Whether it is among the default kinds for a goal.
    pub fn suits(self, goal: Goal) -> bool {
        match goal {
            Goal::Within(_) => self.suits != Suits::Phenotypes,
            Goal::Highest { .. } => self.suits != Suits::Errors,
        }
    }
}
