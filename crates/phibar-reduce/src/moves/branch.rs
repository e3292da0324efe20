//! Replacing a switch, a minimum or a maximum by the one branch that matters.

use phibar_expr::{Binary, Node};
use phibar_model::Expr;

use super::evidence::{Evidence, Finding};
use super::kind::MoveKind;
use super::rewrite::{Hints, Rewrite, Wording};
use super::sites::{owners, parts, quote};
use crate::network::Network;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PickBranch {
    switch: Expr,
    branch: Expr,
}

fn branches(formula: &Expr) -> &[Expr] {
    match formula.node() {
        Node::If(operands) => &operands[1..],
        Node::Binary(Binary::Min | Binary::Max, operands) => operands,
        _ => &[],
    }
}

impl Rewrite for PickBranch {
    const KINDS: &[MoveKind] = &[MoveKind::TERM];

    fn candidates(network: &Network, _: MoveKind, _: Hints) -> Vec<Self> {
        let mut moves = Vec::new();
        for switch in parts(network, |part| !branches(part).is_empty()) {
            moves.extend(branches(&switch).iter().map(|branch| Self {
                switch: switch.clone(),
                branch: branch.clone(),
            }));
        }
        moves
    }

    fn rewrite(&self, network: &mut Network) -> Option<()> {
        let mut found = false;
        network.model.map_formulas(|formula| {
            formula.replace(&mut |part| {
                (*part == self.switch)
                    .then(|| self.branch.clone())
                    .inspect(|_| found = true)
            })
        });
        found.then_some(())
    }

    fn wording(&self, network: &Network) -> Wording {
        let (targets, branch) = (owners(network, &self.switch), quote(network, &self.branch));
        let deed = format!(
            "In {}, {} becomes {branch}",
            targets.join(", "),
            quote(network, &self.switch)
        );
        Wording {
            targets,
            limit: branch,
            deed,
        }
    }

    fn grounds(&self, evidence: &Evidence) -> Vec<Finding> {
        let formulas = [&self.switch, &self.branch];
        Vec::from_iter(evidence.closeness("its value", formulas, "the other branch is taken too"))
    }
}
