//! A Hill coefficient, or any other exponent, going to 1.

use phibar_expr::Node;
use phibar_model::{Expr, Symbol};

use super::{Gates, Move, MoveKind, Rewrite, Setting, Wording, parts};
use crate::Network;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DropCooperativity(Symbol);

fn exponent(formula: &Expr) -> Option<Symbol> {
    if let Node::Power([_, exponent]) = formula.node() {
        exponent.as_symbol()
    } else {
        None
    }
}

pub(super) fn candidates(network: &Network) -> impl Iterator<Item = Move> {
    let free = network.free_parameters();
    let mut exponents: Vec<Symbol> = parts(network, |part| exponent(part).is_some())
        .iter()
        .filter_map(exponent)
        .collect();
    exponents.sort_unstable();
    exponents.dedup();
    exponents
        .into_iter()
        .filter(move |symbol| free[symbol.index()])
        .map(|symbol| DropCooperativity(symbol).into())
}

impl Rewrite for DropCooperativity {
    fn kind(&self) -> MoveKind {
        MoveKind::Limit
    }

    fn rewrite(&self, network: &mut Network) -> Option<()> {
        network.model.variables.get(self.0)?;
        network
            .model
            .map_formulas(|formula| formula.with(self.0, &Expr::one()));
        Some(())
    }

    fn wording(&self, network: &Network) -> Wording {
        let id = network.id(self.0);
        Wording {
            sentence: format!("The exponent {id} goes to 1."),
            targets: vec![id],
            limit: "1".into(),
        }
    }

    fn gate(&self, _gates: &mut Gates) -> Option<Setting> {
        Some(vec![(self.0, 1.0)])
    }
}
