//! Lets a new parameter absorb the other constant factors of its term: `k·Km·S / (Km + S)` becomes
//! `Vmax·S / (Km + S)`. That saves no parameter, but a limit of `Km` alone then keeps `Vmax`.

use phibar_expr::Node;
use phibar_model::{Expr, Initial, Symbol, Variable};

use super::constants::Constants;
use super::naming;
use crate::Network;

pub(super) fn absorb(network: &mut Network) -> bool {
    let (constants, counts) = (Constants::of(network), network.occurrences());
    let is_own =
        |symbol: Symbol| network.is_new(symbol) && constants.free[symbol.index()] && counts[symbol.index()] == 1;
    if !network.model.variables.symbols().any(is_own) {
        return false;
    }
    let (values, mut after, mut created) = (network.values(), network.clone(), Vec::new());
    let mut model = network.model.clone();
    let mut absorbed = |part: &Expr| {
        let Node::Product(factors) = part.node() else { return None };
        let (parameters, rest): (Vec<Expr>, Vec<Expr>) =
            factors.iter().cloned().partition(|factor| factor.has_symbols() && constants.is_constant(factor));
        let own =
            parameters.iter().filter_map(|factor| factor.split_power().0.as_symbol()).find(|symbol| is_own(*symbol))?;
        let coefficient = Some(Expr::product(parameters)).filter(|product| product.factors().len() > 1)?;
        let value = Some(values.evaluate(&coefficient)).filter(|value| value.is_finite())?;
        let symbol = after.model.variables.add(Variable::new("", phibar_model::Kind::Parameter, Initial::Missing));
        after.define(symbol, value, network.origin(&coefficient));
        created.push((symbol, network.id(own)));
        // After the compartment, where a rate constant is expected.
        let (sizes, rest): (Vec<Expr>, Vec<Expr>) = rest.into_iter().partition(|factor| {
            factor
                .as_symbol()
                .is_some_and(|symbol| matches!(network.model[symbol].kind, phibar_model::Kind::Compartment { .. }))
        });
        Some(Expr::product(sizes.into_iter().chain([symbol.into()]).chain(rest)))
    };
    model.map_formulas(|formula| formula.replace(&mut absorbed));
    if created.is_empty() {
        return false;
    }
    for (symbol, _) in &created {
        model.variables.insert(*symbol, after.model[*symbol].clone());
    }
    after.model = model;
    super::relevance::remove_unobservable(&mut after);
    naming::name_by_role(&mut after, &created);
    *network = after;
    true
}
