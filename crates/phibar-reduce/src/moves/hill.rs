//! A Hill coefficient, or any other exponent, going to 1.

use phibar_expr::Node;
use phibar_model::{Expr, Symbol};

use super::evidence::{Evidence, Finding};
use super::gates::Gates;
use super::kind::MoveKind;
use super::rewrite::{Hints, Rewrite, Wording};
use super::sites::{described_formulas, parts};
use crate::experiment::Setting;
use crate::figures::about;
use crate::network::Network;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DropCooperativity(Symbol);

fn exponent(formula: &Expr) -> Option<Symbol> {
    if let Node::Power([_, exponent]) = formula.node() {
        exponent.as_symbol()
    } else {
        None
    }
}

impl Rewrite for DropCooperativity {
    const KINDS: &[MoveKind] = &[MoveKind::LIMIT];

    fn candidates(network: &Network, _: MoveKind, _: Hints) -> Vec<Self> {
        let free = network.free_parameters();
        let powers = parts(network, |part| exponent(part).is_some());
        let mut exponents: Vec<Symbol> = powers.iter().filter_map(exponent).collect();
        exponents.sort_unstable();
        exponents.dedup();
        exponents.retain(|symbol| free[symbol.index()]);
        exponents.into_iter().map(Self).collect()
    }

    fn rewrite(&self, network: &mut Network) -> Option<()> {
        network.model.variables.get(self.0)?;
        network
            .model
            .map_formulas(|formula| formula.with(self.0, &Expr::one()));
        Some(())
    }

    fn wording(&self, network: &Network) -> Wording {
        let (id, value) = (network.id(self.0), about(network.values()[self.0]));
        Wording {
            deed: format!("The exponent {id} goes from {value} to 1"),
            targets: vec![id],
            limit: "1".into(),
        }
    }

    fn grounds(&self, evidence: &Evidence) -> Vec<Finding> {
        let change = |(subject, old): (String, &Expr)| {
            let new = old.with(self.0, &Expr::one());
            evidence.closeness(&subject, [old, &new], "the difference is not small")
        };
        described_formulas(evidence.network)
            .filter(|(_, formula)| formula.contains(self.0))
            .filter_map(change)
            .collect()
    }

    fn gate(&self, _gates: &mut Gates) -> Option<Setting> {
        Some(vec![(self.0, 1.0)])
    }
}
