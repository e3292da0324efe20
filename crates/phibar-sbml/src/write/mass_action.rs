//! Mass action, in the only shapes in which COPASI recognises it: `c * k * A * B` and
//! `c * (k1 * A - k2 * B)`, where `c` is the compartment and `A` a concentration.

use std::collections::BTreeMap;

use phibar_expr::Node;
use phibar_model::{Expr, Kind, Model, Participant, Reaction, Symbol};

/// A product of powers of symbols, with a sign.
#[derive(Clone, Default)]
struct Monomial {
    negative: bool,
    powers: BTreeMap<Symbol, f64>,
}

/// One direction of a reaction.
struct Flux {
    compartment: Option<Symbol>,
    /// The rate constant, then the species.
    factors: Vec<Expr>,
}

/// The reaction's rate in the standard shape, if it is mass action in any shape.
pub fn standard_form(model: &Model, varying: &[bool], reaction: &Reaction) -> Option<Expr> {
    let mut terms = expand(&reaction.rate)?;
    terms.sort_by_key(|term| term.negative);
    let flux = |term: &Monomial, side| Flux::of(model, varying, term, side);
    let (compartment, factors) = match terms.as_slice() {
        [forward] if !forward.negative => {
            let forward = flux(forward, &reaction.reactants)?;
            (forward.compartment, forward.factors)
        }
        [forward, backward] if !forward.negative && backward.negative => {
            let (forward, mut backward) = (
                flux(forward, &reaction.reactants)?,
                flux(backward, &reaction.products)?,
            );
            backward.factors.insert(0, Expr::number(-1.0));
            let net = Expr::new(Node::Sum(vec![
                product(forward.factors),
                product(backward.factors),
            ]));
            (forward.compartment == backward.compartment)
                .then_some((forward.compartment, vec![net]))?
        }
        _ => return None,
    };
    let standard = product(
        compartment
            .map(Expr::symbol)
            .into_iter()
            .chain(factors)
            .collect(),
    );
    // `k * A` in amounts is clearer as it is than as `c * k * (A / c)`.
    (standard.written_size() <= reaction.rate.written_size()).then_some(standard)
}

/// A rate that is not mass action, in a shape that COPASI cannot take for it.
///
/// COPASI overlooks most powers of a name when it looks for mass action, and then silently
/// simulates `k * A * M^n` as `k * A`. It leaves any quotient alone, so such a rate is divided by 1.
pub fn unmistakable(model: &Model, reaction: &Reaction) -> Expr {
    /// Whether a formula of products and differences has such a power. `None` for any other formula.
    fn hides_a_power(model: &Model, formula: &Expr) -> Option<bool> {
        match formula.node() {
            Node::Number(_) | Node::Symbol(_) | Node::Time => Some(false),
            Node::Sum(terms) if !terms.iter().any(Expr::is_negated) => None,
            Node::Sum(parts) | Node::Product(parts) => {
                parts.iter().try_fold(false, |found, part| {
                    Some(found | hides_a_power(model, part)?)
                })
            }
            Node::Power([base, _])
                if base.operands().is_empty() && formula.split_power().1 > 0.0 =>
            {
                let is_species = base
                    .as_symbol()
                    .is_some_and(|symbol| model[symbol].species().is_some());
                let power = formula.split_power().1;
                Some(!(is_species && power > 1.0 && power.fract() == 0.0))
            }
            _ => None,
        }
    }
    let is_at_risk =
        !reaction.reactants.is_empty() && hides_a_power(model, &reaction.rate) == Some(true);
    let over_one = || Expr::new(Node::Power([Expr::one(), Expr::number(-1.0)]));
    if is_at_risk {
        product(vec![reaction.rate.clone(), over_one()])
    } else {
        reaction.rate.clone()
    }
}

fn product(mut factors: Vec<Expr>) -> Expr {
    if factors.len() == 1 {
        factors.remove(0)
    } else {
        Expr::new(Node::Product(factors))
    }
}

/// The formula as a sum of one or two monomials.
fn expand(formula: &Expr) -> Option<Vec<Monomial>> {
    let at_most_two = |terms: Vec<Monomial>| (terms.len() <= 2).then_some(terms);
    match formula.node() {
        Node::Symbol(symbol) => Some(vec![Monomial {
            negative: false,
            powers: [(*symbol, 1.0)].into(),
        }]),
        Node::Number(sign) if sign.abs() == 1.0 && formula.units().is_none() => {
            Some(vec![Monomial {
                negative: *sign < 0.0,
                ..Monomial::default()
            }])
        }
        Node::Sum(terms) => terms.iter().try_fold(Vec::new(), |sum, term| {
            at_most_two([sum, expand(term)?].concat())
        }),
        Node::Product(factors) => {
            factors
                .iter()
                .try_fold(vec![Monomial::default()], |product, factor| {
                    at_most_two(
                        expand(factor)?
                            .iter()
                            .flat_map(|term| product.iter().map(|left| left.times(term)))
                            .collect(),
                    )
                })
        }
        Node::Power([base, exponent]) => {
            let (exponent, [mut base]) = (
                exponent.as_number()?,
                <[Monomial; 1]>::try_from(expand(base)?).ok()?,
            );
            base.powers
                .values_mut()
                .for_each(|power| *power *= exponent);
            (!base.negative && exponent.fract() == 0.0).then(|| vec![base])
        }
        _ => None,
    }
}

impl Monomial {
    fn times(&self, other: &Monomial) -> Monomial {
        let mut powers = self.powers.clone();
        other
            .powers
            .iter()
            .for_each(|(symbol, power)| *powers.entry(*symbol).or_default() += power);
        Monomial {
            negative: self.negative != other.negative,
            powers,
        }
    }
}

impl Flux {
    /// The term as one constant times each of `substrates` to its stoichiometry, if it is that.
    fn of(
        model: &Model,
        varying: &[bool],
        term: &Monomial,
        substrates: &[Participant],
    ) -> Option<Flux> {
        let (mut rest, mut factors) = (term.powers.clone(), Vec::new());
        for Participant { species, count } in substrates {
            let (order, place) = (count.as_number()?, model[*species].species()?);
            *rest.entry(*species).or_default() -= order;
            let mut level = Expr::symbol(*species);
            if place.is_amount {
                *rest.entry(place.compartment).or_default() += order;
                level = level / place.compartment;
            }
            factors.push(if order == 1.0 {
                level
            } else {
                Expr::new(Node::Power([level, order.into()]))
            });
        }
        let (mut compartment, mut constant) = (None, None);
        for (symbol, power) in rest.into_iter().filter(|(_, power)| *power != 0.0) {
            let slot = match model[symbol].kind {
                Kind::Compartment { .. } => &mut compartment,
                Kind::Parameter if !varying[symbol.index()] => &mut constant,
                _ => return None,
            };
            if power != 1.0 || slot.replace(symbol).is_some() {
                return None;
            }
        }
        factors.insert(0, constant?.into());
        Some(Flux {
            compartment,
            factors,
        })
    }
}
