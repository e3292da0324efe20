//! Constant parts of formulas, and the parameters that occur nowhere else.

use std::borrow::Cow;
use std::hash::BuildHasher;

use indexmap::IndexMap;
use petgraph::unionfind::UnionFind;
use phibar_expr::Node;
use phibar_model::{Expr, Initial, Kind, Symbol};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::network::Network;

/// Tells the parts of a formula that a new parameter could stand for.
pub(super) struct Constants {
    pub free: Vec<bool>,
    varies: Vec<bool>,
}

impl Constants {
    pub fn of(network: &Network) -> Self {
        let varies = network.model.varying();
        Self {
            free: network.free_parameters_given(&varies),
            varies,
        }
    }

    pub fn is_constant(&self, formula: &Expr) -> bool {
        !formula.has_time() && !formula.any_symbol(&mut |symbol| !self.free[symbol.index()])
    }

    /// Splits a product into its constant factors and the others.
    pub fn split(&self, term: &Expr) -> (Expr, Expr) {
        let (constant, rest): (Vec<_>, Vec<_>) = term
            .factors()
            .iter()
            .cloned()
            .partition(|f| self.is_constant(f));
        if constant.is_empty() {
            (Expr::one(), term.clone())
        } else {
            (Expr::product(constant), Expr::product(rest))
        }
    }

    /// A hash of the factors that are not constant, which is quicker to get than their product.
    pub fn shape(&self, term: &Expr) -> u64 {
        let varying = term
            .factors()
            .iter()
            .filter(|factor| !self.is_constant(factor));
        varying
            .map(|factor| match factor.node() {
                Node::Product(_) => self.shape(factor),
                _ => FxBuildHasher.hash_one(factor),
            })
            .fold(0, u64::wrapping_add)
    }

    /// Whether `part` is constant, and no product of powers of parameters: `k2 + k3`, or `K^n`.
    pub fn is_compound(&self, part: &Expr) -> bool {
        let is_monomial = matches!(part.node(), Node::Product(_))
            || part.operands().is_empty()
            || part.split_power().1 != 1.0;
        !is_monomial && part.has_symbols() && !part.is_condition() && self.is_constant(part)
    }

    /// Brings constants together: `a·X + b·X` becomes `(a + b)·X`, and `(X / K)^n` becomes `X^n / K^n`.
    pub fn gather(&self, formula: &Expr) -> Expr {
        self.gathered(formula).unwrap_or_else(|| formula.clone())
    }

    /// `None` where there is nothing to gather, as in most formulas.
    fn gathered(&self, formula: &Expr) -> Option<Expr> {
        if formula.operands().is_empty() || self.is_constant(formula) {
            return None;
        }
        let mut operands = Cow::Borrowed(formula.operands());
        for (position, operand) in formula.operands().iter().enumerate() {
            if let Some(gathered) = self.gathered(operand) {
                operands.to_mut()[position] = gathered;
            }
        }
        let own = match formula.node() {
            Node::Sum(_) => self.gather_terms(&operands),
            Node::Product(_) => self.gather_factors(&operands),
            Node::Power([base, exponent]) => self.gather_power(base, exponent),
            _ => None,
        };
        own.or_else(|| match operands {
            Cow::Owned(operands) => Some(Expr::new(formula.node_with(operands))),
            Cow::Borrowed(_) => None,
        })
    }

    fn gather_power(&self, base: &Expr, exponent: &Expr) -> Option<Expr> {
        (exponent.has_symbols() && self.is_constant(exponent)).then_some(())?;
        let (constant, rest) = self.split(base);
        (constant.has_symbols() && !constant.is_negated()).then_some(())?;
        let inverse = constant.pow(-1.0);
        let outside = if inverse.written_size() < constant.written_size() {
            inverse.pow(exponent).pow(-1.0)
        } else {
            constant.pow(exponent)
        };
        Some(rest.pow(exponent) * outside)
    }

    /// Constant factors that share a parameter, as in `K / (1 + K)`, are one compound.
    fn gather_factors(&self, factors: &[Expr]) -> Option<Expr> {
        let is_simple = |factor: &Expr| factor.split_power().0.operands().is_empty();
        factors
            .iter()
            .find(|factor| !is_simple(factor) && self.is_constant(factor))?;
        let mut users: FxHashMap<Symbol, &Expr> = FxHashMap::default();
        let mut shared = Vec::new();
        for factor in factors.iter().filter(|factor| self.is_constant(factor)) {
            factor.for_each_symbol(|symbol| {
                if *users.entry(symbol).or_insert(factor) != factor && !shared.contains(&symbol) {
                    shared.push(symbol);
                }
            });
        }
        let is_entangled = |factor: &Expr| {
            self.is_constant(factor) && factor.any_symbol(&mut |symbol| shared.contains(&symbol))
        };
        let position = factors.iter().position(is_entangled)?;
        let (entangled, mut rest): (Vec<Expr>, Vec<Expr>) =
            factors.iter().cloned().partition(is_entangled);
        // A sum of one term keeps the product from being taken apart.
        rest.insert(
            position,
            Expr::new(Node::Sum(vec![Expr::new(Node::Product(entangled))])),
        );
        Some(Expr::new(Node::Product(rest)))
    }

    fn gather_terms(&self, terms: &[Expr]) -> Option<Expr> {
        let mut shapes: Vec<u64> = terms.iter().map(|term| self.shape(term)).collect();
        shapes.sort_unstable();
        shapes.windows(2).find(|pair| pair[0] == pair[1])?;
        let mut groups: IndexMap<Expr, Vec<Expr>, FxBuildHasher> = IndexMap::default();
        for (constant, rest) in terms.iter().map(|term| self.split(term)) {
            groups.entry(rest).or_default().push(constant);
        }
        if groups.len() == terms.len() {
            return None;
        }
        let term = |(rest, constants): (Expr, Vec<Expr>)| {
            // Losses stay losses: their sum is written as a positive constant, and subtracted.
            let sign = if constants.iter().all(Expr::is_negated) {
                -1.0
            } else {
                1.0
            };
            Expr::sum(constants.iter().map(|constant| constant * sign)) * rest * sign
        };
        // Built verbatim, since simplifying would flatten a constant sum into the outer one.
        let mut terms: Vec<Expr> = groups.into_iter().map(term).collect();
        Some(if terms.len() == 1 {
            terms.remove(0)
        } else {
            Expr::new(Node::Sum(terms))
        })
    }
}

/// What is gained by making a constant formula a parameter of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Saving {
    /// The model would have more parameters.
    Negative,
    /// It takes the place of one parameter that occurs nowhere else.
    Zero,
    /// It takes the place of several, alone or together with the other formulas that have them.
    Positive,
}

/// Judges each of `formulas`, given which parameters occur nowhere but in them.
pub(super) fn savings(
    network: &Network,
    formulas: &[Expr],
    is_enclosed: impl Fn(Symbol) -> bool,
) -> Vec<Saving> {
    let mut savings = savings_among(formulas, &is_enclosed);
    if !network.roles().fitted.is_empty() {
        // One fitted parameter must not become two, however many fixed ones that would absorb.
        let of_fitted = savings_among(formulas, |symbol| {
            is_enclosed(symbol) && network.is_fitted(symbol)
        });
        for ((saving, of_fitted), formula) in savings.iter_mut().zip(of_fitted).zip(formulas) {
            if of_fitted == Saving::Negative && network.starts_from_fitted(formula) {
                *saving = Saving::Negative;
            }
        }
    }
    savings
}

fn savings_among(formulas: &[Expr], is_enclosed: impl Fn(Symbol) -> bool) -> Vec<Saving> {
    let mut users: std::collections::BTreeMap<Symbol, Vec<usize>> = Default::default();
    for (index, formula) in formulas.iter().enumerate() {
        formula
            .symbols()
            .into_iter()
            .filter(|s| is_enclosed(*s))
            .for_each(|s| users.entry(s).or_default().push(index));
    }
    let mut groups = UnionFind::new(formulas.len());
    for pair in users.values().flat_map(|users| users.windows(2)) {
        groups.union(pair[0], pair[1]);
    }
    let (mut own, mut surplus) = (vec![0; formulas.len()], vec![0; formulas.len()]);
    for users in users.values() {
        own[users[0]] += usize::from(users.len() == 1);
        surplus[groups.find(users[0])] += 1;
    }
    (0..formulas.len()).for_each(|index| surplus[groups.find(index)] -= 1);
    let saving = |index: usize| match own[index] {
        _ if surplus[groups.find(index)] > 0 => Saving::Positive,
        0 => Saving::Negative,
        1 => Saving::Zero,
        _ => Saving::Positive,
    };
    (0..formulas.len()).map(saving).collect()
}

/// Gives a plain value to each constant that a rule or an initial assignment derives, where that
/// makes the parameters behind it needless.
pub(super) fn fold_named(network: &mut Network, constants: &Constants) -> bool {
    let Constants { free, varies } = constants;
    let named: Vec<(Symbol, Expr)> = (network.model.variables.iter())
        .filter(|(symbol, variable)| !varies[symbol.index()] && variable.kind != Kind::Rate)
        .filter_map(
            |(symbol, variable)| match (variable.assignment(), &variable.initial) {
                (Some(formula), _) | (None, Initial::Formula(formula)) => {
                    Some((symbol, formula.clone()))
                }
                _ => None,
            },
        )
        .filter(|(symbol, formula)| {
            let is_dosed = !network.roles().dosed.is_empty()
                && network.starts_from(formula, |used| network.is_dosed(used));
            // A constant noise is still a formula of its observable.
            let is_measured = !network.roles().fitted.is_empty() && network.is_protected(*symbol);
            !network.is_settable(*symbol)
                && !network.starts_from_settable(formula)
                && !is_dosed
                && !is_measured
        })
        .collect();
    if named.is_empty() {
        return false;
    }
    let (symbols, formulas): (Vec<Symbol>, Vec<Expr>) = named.into_iter().unzip();
    let mut elsewhere = network.occurrences();
    formulas
        .iter()
        .for_each(|formula| formula.for_each_symbol(|symbol| elsewhere[symbol.index()] -= 1));
    let savings = savings(network, &formulas, |symbol| {
        free[symbol.index()] && elsewhere[symbol.index()] == 0
    });

    let (values, before) = (network.values(), network.clone());
    let mut folded = false;
    for ((symbol, formula), saving) in symbols.into_iter().zip(&formulas).zip(savings) {
        // A mere alias would take the place of the id under which users know the estimate.
        let is_alias = formula
            .as_symbol()
            .is_some_and(|other| before.is_fitted(other));
        if saving != Saving::Negative && !is_alias && values[symbol].is_finite() {
            network.define(symbol, values[symbol], before.origin(&symbol.into()));
            network.make_constant(symbol);
            folded = true;
        }
    }
    folded
}
