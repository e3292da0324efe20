//! Multiplying out a balance into its gains and losses.

use phibar_expr::{Expr, Node};

const MOST_TERMS: usize = 256;

/// Terms that add up to `formula`. Sums that pass `is_whole` stay factors, and so do denominators.
pub fn expand(formula: &Expr, is_whole: &impl Fn(&Expr) -> bool) -> Vec<Expr> {
    let of_term = |term: &Expr| {
        term.factors()
            .iter()
            .fold(vec![Expr::one()], |products, factor| {
                let is_open =
                    matches!(factor.node(), Node::Sum(_) | Node::Product(_)) && !is_whole(factor);
                let parts = if is_open {
                    expand(factor, is_whole)
                } else {
                    vec![factor.clone()]
                };
                let parts = if parts.len() * products.len() > MOST_TERMS {
                    vec![factor.clone()]
                } else {
                    parts
                };
                products
                    .iter()
                    .flat_map(|product| parts.iter().map(move |part| product * part))
                    .collect()
            })
    };
    formula.terms().iter().flat_map(of_term).collect()
}
