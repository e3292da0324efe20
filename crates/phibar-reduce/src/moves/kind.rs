//! The kinds of move, as users choose them and as the table of steps names them.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum MoveKind {
    /// Tidying, which changes no observed curve. It is always done.
    Exact,
    /// Send one parameter or two to zero or infinity, or a Hill coefficient to 1.
    Limit,
    /// Multiply parameters by the factor and stop probing them, so that a phenotype can climb.
    Freeze,
    /// Give each reaction its own copy of a shared parameter, or join such copies again.
    Symmetry,
    /// Delete a reaction or an event.
    Delete,
    /// Drop a term of a sum, or a branch of a switch.
    Term,
    /// Hold a variable, or a factor of a rate, constant.
    Constant,
    /// Make a variable quasi-steady.
    QuasiSteady,
    /// Put a reversible reaction at equilibrium.
    Equilibrium,
    /// Let a variable follow another to which it stays proportional.
    Lump,
}

impl MoveKind {
    pub const ALL: [MoveKind; 10] = {
        use MoveKind::*;
        [
            Exact,
            Limit,
            Freeze,
            Symmetry,
            Delete,
            Term,
            Constant,
            QuasiSteady,
            Equilibrium,
            Lump,
        ]
    };

    /// The moves of the φ̄ paper.
    pub const PAPER: [MoveKind; 4] = [
        MoveKind::Exact,
        MoveKind::Limit,
        MoveKind::Freeze,
        MoveKind::Symmetry,
    ];

    pub fn name(self) -> &'static str {
        match self {
            MoveKind::Exact => "exact",
            MoveKind::Limit => "limit",
            MoveKind::Freeze => "freeze",
            MoveKind::Symmetry => "symmetry",
            MoveKind::Delete => "delete",
            MoveKind::Term => "term",
            MoveKind::Constant => "constant",
            MoveKind::QuasiSteady => "quasi-steady",
            MoveKind::Equilibrium => "equilibrium",
            MoveKind::Lump => "lump",
        }
    }
}
