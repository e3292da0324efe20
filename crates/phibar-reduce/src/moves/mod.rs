//! Moves: ways to make a network smaller. A move is data, and applying it is a pure function.

mod branch;
mod delete;
mod eliminate;
mod freeze;
mod gates;
mod hill;
mod hold;
mod kind;
mod limit;
mod lump;
mod rest;
mod soundness;
mod symmetry;
mod term;

use phibar_model::{Expr, Initial, Symbol};

pub(crate) use self::freeze::Freeze;
pub(crate) use self::gates::Gates;
pub use self::kind::MoveKind;
pub(crate) use self::limit::{Limit, Manner};
pub(crate) use self::rest::StartAtRest;
pub(crate) use self::symmetry::{BreakSymmetry, JoinCopies};
use crate::Network;
use crate::fitness::{Samples, Setting};

/// The power of Λ for each knob that a probe moves, the knob being named by its symbol.
pub(crate) type Orders = Vec<(Symbol, i16)>;

/// A move in words, for the table of steps.
#[derive(Clone, Debug, Default)]
pub(crate) struct Wording {
    pub targets: Vec<String>,
    /// What the targets go to, where that is a limit.
    pub limit: String,
    pub sentence: String,
}

/// What every kind of move can do.
trait Rewrite {
    fn kind(&self) -> MoveKind;

    /// Rewrites the network, or gives `None` where the move does not apply to it.
    fn rewrite(&self, network: &mut Network) -> Option<()>;

    /// Describes the move, given a network to which it applies.
    fn wording(&self, network: &Network) -> Wording;

    /// A setting of inputs under which the network behaves as it would after the move. Moves that
    /// have one are probed together, on one compiled system.
    fn gate(&self, _gates: &mut Gates) -> Option<Setting> {
        None
    }
}

macro_rules! moves {
    ($($variant:ident($module:ident)),* $(,)?) => {
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Move {
            $($variant($module::$variant)),*
        }

        impl Move {
            fn inner(&self) -> &dyn Rewrite {
                match self {
                    $(Move::$variant(inner) => inner),*
                }
            }
        }

        $(impl From<$module::$variant> for Move {
            fn from(inner: $module::$variant) -> Self {
                Move::$variant(inner)
            }
        })*
    };
}

moves! {
    Limit(limit),
    Freeze(freeze),
    StartAtRest(rest),
    BreakSymmetry(symmetry),
    JoinCopies(symmetry),
    DropCooperativity(hill),
    DeleteReaction(delete),
    DeleteEvent(delete),
    DropTerms(term),
    PickBranch(branch),
    Hold(hold),
    Eliminate(eliminate),
    Lump(lump),
}

impl Move {
    pub fn kind(&self) -> MoveKind {
        self.inner().kind()
    }

    pub fn wording(&self, network: &Network) -> Wording {
        self.inner().wording(network)
    }

    pub fn gate(&self, gates: &mut Gates) -> Option<Setting> {
        self.inner().gate(gates)
    }

    /// The network after this move, pruned but not tidied: enough to probe, and quicker to make.
    pub fn sketch(&self, network: &Network) -> Option<Network> {
        let mut network = network.clone();
        self.inner().rewrite(&mut network)?;
        network.model.initial_order().ok()?;
        network.prune();
        Some(network)
    }

    /// The tidied network after this move, if it applies and leaves a sound model.
    pub fn apply(&self, network: &Network) -> Option<Network> {
        apply_all(std::slice::from_ref(self), network, || false).map(|(network, _)| network)
    }
}

/// Applies those of `moves` that apply, in order, and tidies once. Also gives their indices.
pub(crate) fn apply_all(
    moves: &[Move],
    before: &Network,
    is_stopped: impl Fn() -> bool,
) -> Option<(Network, Vec<usize>)> {
    let (mut network, mut applied) = (before.clone(), Vec::new());
    for (index, candidate) in moves.iter().enumerate().take_while(|_| !is_stopped()) {
        // A move that gives up may leave its work half done.
        let saved = (moves.len() > 1).then(|| network.clone());
        match candidate.inner().rewrite(&mut network) {
            Some(()) => applied.push(index),
            None => network = saved?,
        }
    }
    if applied.is_empty() || network.model.initial_order().is_err() {
        return None;
    }
    network.tidy();
    soundness::holds(&network, before).then_some((network, applied))
}

/// What the enumeration of moves may draw on.
pub(crate) struct Menu<'a> {
    pub kinds: &'a [MoveKind],
    /// Typical curves of the network's variables, where the fitness has them.
    pub samples: Option<&'a Samples>,
    /// Whether a refit follows, so that a move may start from a value that no formula gives.
    pub refit: bool,
}

impl Menu<'_> {
    /// Every move on the menu that needs no probe to be thought of. Limits of pairs are not among them.
    pub fn moves(&self, network: &Network) -> Vec<Move> {
        let mut moves: Vec<Move> = Vec::new();
        for kind in MoveKind::ALL
            .into_iter()
            .filter(|kind| self.kinds.contains(kind))
        {
            match kind {
                MoveKind::Limit => {
                    moves.extend(limit::singles(network).chain(hill::candidates(network)))
                }
                MoveKind::Delete => moves.extend(delete::candidates(network)),
                MoveKind::Term => moves.extend(
                    term::candidates(network)
                        .into_iter()
                        .chain(branch::candidates(network)),
                ),
                MoveKind::Constant => moves.extend(hold::candidates(
                    network,
                    self.samples.filter(|_| self.refit),
                )),
                MoveKind::QuasiSteady | MoveKind::Equilibrium => {
                    moves.extend(eliminate::candidates(network, kind, self.samples))
                }
                MoveKind::Lump => moves.extend(
                    self.samples
                        .iter()
                        .flat_map(|s| lump::candidates(network, s, self.refit)),
                ),
                MoveKind::Exact | MoveKind::Freeze | MoveKind::Symmetry => {}
            }
        }
        moves
    }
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

/// A formula as text, shortened if it is too long for a table.
fn quote(network: &Network, formula: &Expr) -> String {
    const LONGEST: usize = 90;
    let text = network.model.infix(formula);
    if text.chars().count() <= LONGEST {
        text
    } else {
        text.chars().take(LONGEST).chain(" …".chars()).collect()
    }
}

/// The ids of the reactions and variables whose formulas hold `part`.
fn owners(network: &Network, part: &Expr) -> Vec<String> {
    fn holds(formula: &Expr, part: &Expr) -> bool {
        formula == part
            || (formula.size() > part.size()
                && formula
                    .operands()
                    .iter()
                    .any(|operand| holds(operand, part)))
    }
    let model = &network.model;
    let rates = model
        .reactions
        .iter()
        .map(|reaction| (&*reaction.id, &reaction.rate));
    let rules = model
        .variables
        .iter()
        .filter_map(|(_, v)| Some((&*v.id, v.assignment().or(v.rate_rule())?)));
    let events = model.events.iter().flat_map(|e| {
        e.formulas()
            .map(|formula| (e.id.as_deref().unwrap_or("an event"), formula))
    });
    let starts = model
        .variables
        .iter()
        .filter_map(|(_, variable)| match &variable.initial {
            Initial::Formula(formula) => Some((&*variable.id, formula)),
            _ => None,
        });
    let formulas = rates.chain(rules).chain(starts).chain(events);
    let mut ids: Vec<String> = formulas
        .filter(|(_, formula)| holds(formula, part))
        .map(|(id, _)| id.to_owned())
        .collect();
    ids.dedup();
    ids
}

/// The distinct parts of the network's rates, rules and events that pass `test`.
fn parts(network: &Network, test: impl Fn(&Expr) -> bool) -> Vec<Expr> {
    let (mut seen, mut found) = (rustc_hash::FxHashSet::default(), Vec::new());
    for formula in network.model.formulas() {
        formula.walk(&mut |part| {
            found.extend((test(part) && seen.insert(part.clone())).then(|| part.clone()))
        });
    }
    found
}
