//! What every move can do, and the small types that moves share.

use phibar_model::Symbol;

use super::evidence::{Evidence, Finding};
use super::gates::Gates;
use super::kind::MoveKind;
use crate::experiment::{Samples, Setting};
use crate::network::Network;

/// A move is data, and applying it is a pure function.
pub(super) trait Rewrite: Sized {
    /// The kinds that moves of this type belong to.
    const KINDS: &[MoveKind];

    /// Those of `kind` that need no probe to be thought of.
    fn candidates(_network: &Network, _kind: MoveKind, _hints: Hints) -> Vec<Self> {
        Vec::new()
    }

    fn kind(&self) -> MoveKind {
        Self::KINDS[0]
    }

    /// Rewrites the network, or gives `None` where the move does not apply to it.
    fn rewrite(&self, network: &mut Network) -> Option<()>;

    /// Describes the move, given a network to which it applies.
    fn wording(&self, network: &Network) -> Wording;

    /// How far each of its assumptions was true. Empty where it has none that can be measured.
    fn grounds(&self, _evidence: &Evidence) -> Vec<Finding> {
        Vec::new()
    }

    /// A setting of inputs under which the network behaves as it would after the move. Moves that
    /// have one are probed together, on one compiled system.
    fn gate(&self, _gates: &mut Gates) -> Option<Setting> {
        None
    }

    /// Gates whose slopes, where they are open, tell how much the move changes.
    fn sensing_gate(&self, gates: &mut Gates) -> Option<Setting> {
        self.gate(gates)
    }
}

/// What the enumeration of moves may draw on.
#[derive(Clone, Copy, Default)]
pub(crate) struct Hints<'a> {
    /// Typical curves of the network's variables, where the fitness has them.
    pub samples: Option<&'a Samples>,
    /// Their values at rest, where experiments start from there.
    pub rest: Option<&'a Samples>,
    /// Whether a refit follows, so that a move may start from a value that no formula gives.
    pub refit: bool,
    /// Whether only the curves count, so that a likeness of two of them needs no cause.
    pub curves_only: bool,
}

/// The power of Λ for each knob that a probe moves, the knob being named by its symbol.
pub(crate) type Orders = Vec<(Symbol, i16)>;

/// A move in words, for the table of steps.
#[derive(Clone, Debug, Default)]
pub(crate) struct Wording {
    pub targets: Vec<String>,
    /// What the targets go to, where that is a limit.
    pub limit: String,
    /// What is done, as a sentence without its full stop. It claims nothing about the curves.
    pub deed: String,
}

/// A number inside a move, which has to be hashable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Number(u64);

impl Number {
    pub fn new(value: f64) -> Self {
        Self(value.to_bits())
    }

    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}
