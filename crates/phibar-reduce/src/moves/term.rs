//! Dropping terms of sums: `V·S / (K + S)` becomes `V` without `K`, and `V·S / K` without `S`.

use std::collections::BTreeMap;

use phibar_model::{Expr, Symbol};

use super::evidence::{Evidence, Finding};
use super::gates::Gates;
use super::kind::MoveKind;
use super::rewrite::{Hints, Rewrite, Wording};
use super::sites::{owners, parts, quote};
use crate::experiment::Setting;
use crate::network::Network;

const GUARD: f64 = 1e-5;

/// Each sum, with the term that it loses wherever it occurs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DropTerms(Vec<(Expr, Expr)>);

fn base_symbol(factor: &Expr) -> Option<Symbol> {
    match factor.node() {
        phibar_expr::Node::Power([base, _]) => base.as_symbol(),
        _ => factor.as_symbol(),
    }
}

impl DropTerms {
    /// Earlier steps may have removed some of the sums.
    fn sites(&self, network: &Network) -> impl Iterator<Item = &(Expr, Expr)> {
        let sites = self.0.iter();
        sites.filter(|(sum, _)| !owners(network, sum).is_empty())
    }

    fn dropped(&self, formula: &Expr) -> Expr {
        match self.0.iter().find(|(sum, _)| sum == formula) {
            Some((sum, lost)) => Expr::sum(
                sum.terms()
                    .iter()
                    .filter(|term| *term != lost)
                    .map(|term| self.dropped(term)),
            ),
            None => formula.map_operands(|operand| self.dropped(operand)),
        }
    }
}

impl Rewrite for DropTerms {
    const KINDS: &[MoveKind] = &[MoveKind::TERM];

    fn candidates(network: &Network, _: MoveKind, _: Hints) -> Vec<Self> {
        let free = network.free_parameters();
        let mut moves: Vec<Self> = Vec::new();
        // A shared half-saturation constant merges away only once it dominates all of its sums.
        let mut beside: BTreeMap<Symbol, Vec<(Expr, Expr)>> = BTreeMap::new();
        for sum in parts(network, |part| part.terms().len() > 1) {
            // A tiny number in a sum is there to keep other simulators from dividing by zero.
            let droppable = sum.terms().iter().filter(|term| {
                term.constant_value()
                    .is_none_or(|value| value.abs() > GUARD)
            });
            moves.extend(droppable.map(|term| DropTerms(vec![(sum.clone(), term.clone())])));
            if let [a, b] = sum.terms()
                && !a.is_negated()
                && !b.is_negated()
            {
                for (own, other) in [(a, b), (b, a)] {
                    let dominant = own
                        .fraction()
                        .numerator
                        .into_iter()
                        .chain(other.fraction().denominator);
                    for symbol in dominant
                        .filter_map(|factor| base_symbol(&factor))
                        .filter(|symbol| free[symbol.index()])
                    {
                        beside
                            .entry(symbol)
                            .or_default()
                            .push((sum.clone(), other.clone()));
                    }
                }
            }
        }
        moves.extend(
            beside
                .into_values()
                .filter(|sites| sites.len() > 1)
                .map(DropTerms),
        );
        moves
    }

    fn rewrite(&self, network: &mut Network) -> Option<()> {
        let mut found = false;
        network.model.map_formulas(|formula| {
            let dropped = self.dropped(formula);
            found |= !dropped.is_same(formula);
            dropped
        });
        found.then_some(())
    }

    fn wording(&self, network: &Network) -> Wording {
        let magnitude = |term: &Expr| quote(network, &term.fraction().magnitude());
        let clause = |(sum, term): &(Expr, Expr)| {
            let owners = owners(network, sum).join(", ");
            let (term, sum) = (magnitude(term), quote(network, sum));
            format!("{owners}, {term} is dropped from {sum}")
        };
        let clauses: Vec<String> = self.sites(network).map(clause).collect();
        Wording {
            targets: self
                .sites(network)
                .map(|(_, term)| magnitude(term))
                .collect(),
            limit: "0".into(),
            deed: format!("In {}", clauses.join("; in ")),
        }
    }

    fn grounds(&self, evidence: &Evidence) -> Vec<Finding> {
        let measure = |(sum, term): &(Expr, Expr)| {
            let mut others = sum.terms().to_vec();
            others.retain(|other| other != term);
            evidence.term(term, &others)
        };
        self.sites(evidence.network).filter_map(measure).collect()
    }

    fn gate(&self, gates: &mut Gates) -> Option<Setting> {
        Some(
            self.0
                .iter()
                .map(|(sum, term)| (gates.term(sum, term), 0.0))
                .collect(),
        )
    }
}
