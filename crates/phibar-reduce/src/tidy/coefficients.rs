//! Lets a parameter that occurs once absorb the other constant factors of its term.
//!
//! That saves a parameter where the others then occur nowhere else. For a new parameter it is done
//! in any case: `k·Km·S / (Km + S)` becomes `Vmax·S / (Km + S)`, where a limit of `Km` keeps `Vmax`.

use phibar_expr::Node;
use phibar_model::{Expr, Initial, Kind, Model, Symbol, Variable};

use super::constants::Constants;
use super::naming;
use crate::network::Network;

/// The constant factors of a product, of which one is a parameter that occurs nowhere else.
struct Coefficient {
    own: Symbol,
    value: Expr,
    rest: Vec<Expr>,
}

fn coefficient(part: &Expr, constants: &Constants, counts: &[u32]) -> Option<Coefficient> {
    let Node::Product(factors) = part.node() else {
        return None;
    };
    let is_parameter = |factor: &Expr| factor.has_symbols() && constants.is_constant(factor);
    let parameters = || factors.iter().filter(|factor| is_parameter(factor));
    parameters().nth(1)?;
    let own = parameters()
        .filter_map(|factor| factor.split_power().0.as_symbol())
        .find(|symbol| counts[symbol.index()] == 1)?;
    let rest = factors
        .iter()
        .filter(|factor| !is_parameter(factor))
        .cloned()
        .collect();
    Some(Coefficient {
        own,
        value: Expr::product(parameters().cloned()),
        rest,
    })
}

/// `parameter` goes after the compartment, where a rate constant is expected.
fn with_coefficient(model: &Model, parameter: Symbol, rest: Vec<Expr>) -> Expr {
    let is_size = |factor: &Expr| {
        factor
            .as_symbol()
            .is_some_and(|symbol| matches!(model[symbol].kind, Kind::Compartment { .. }))
    };
    let (sizes, rest): (Vec<Expr>, Vec<Expr>) = rest.into_iter().partition(is_size);
    Expr::product(sizes.into_iter().chain([parameter.into()]).chain(rest))
}

pub(super) fn absorb(network: &mut Network, constants: &Constants) -> bool {
    let counts = network.occurrences();
    let (mut elsewhere, mut found) = (counts.clone(), Vec::new());
    for formula in network.model.formulas() {
        formula.replace(&mut |part| {
            let coefficient = coefficient(part, constants, &counts)?;
            coefficient
                .value
                .for_each_symbol(|symbol| elsewhere[symbol.index()] -= 1);
            found.push((part.clone(), coefficient));
            Some(part.clone())
        });
    }
    let pays = |coefficient: &Coefficient| {
        coefficient
            .value
            .any_symbol(&mut |symbol| symbol != coefficient.own && elsewhere[symbol.index()] == 0)
    };
    found.retain(|(_, coefficient)| network.is_new(coefficient.own) || pays(coefficient));
    // A fitted parameter that several terms share must stay one parameter.
    found.retain(|(_, Coefficient { value, .. })| {
        let mut is_its_own =
            |symbol: Symbol| counts[symbol.index()] == 1 && network.is_fitted(symbol);
        !network.starts_from_fitted(value) || value.any_symbol(&mut is_its_own)
    });
    if found.is_empty() {
        return false;
    }

    let (values, mut created, mut replacements) = (
        network.values(),
        Vec::new(),
        rustc_hash::FxHashMap::default(),
    );
    for (part, Coefficient { own, value, rest }) in found
        .into_iter()
        .filter(|(_, found)| values.evaluate(&found.value).is_finite())
    {
        let symbol =
            network
                .model
                .variables
                .add(Variable::new("", Kind::Parameter, Initial::Missing));
        network.define(symbol, values.evaluate(&value), network.origin(&value));
        created.push((symbol, network.id(own)));
        replacements.insert(part, with_coefficient(&network.model, symbol, rest));
    }
    network
        .model
        .map_formulas(|formula| formula.replace(&mut |part| replacements.get(part).cloned()));
    super::relevance::remove_unobservable(network);
    naming::name_by_role(network, &created);
    !created.is_empty()
}
