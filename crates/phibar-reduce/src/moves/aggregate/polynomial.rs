//! Any formula, seen as a polynomial in the species that may merge.

use phibar_expr::Node;
use phibar_model::{Expr, Symbol};

/// A product of sums is not multiplied out to more terms than this.
const MOST_TERMS: usize = 256;
const HIGHEST_POWER: f64 = 4.0;

/// `count · factors · species`
#[derive(Clone, Debug)]
pub(super) struct Term {
    pub count: f64,
    /// Parameters, and all else that is no polynomial. They are compared as written, never by value.
    pub factors: Vec<Expr>,
    /// Sorted, each as often as its power.
    pub species: Vec<Symbol>,
}

impl Term {
    fn number(count: f64) -> Self {
        Self {
            count,
            factors: Vec::new(),
            species: Vec::new(),
        }
    }

    fn opaque(factor: &Expr) -> Self {
        Self {
            factors: vec![factor.clone()],
            ..Self::number(1.0)
        }
    }

    fn power(species: Symbol, power: usize) -> Self {
        Self {
            species: vec![species; power],
            ..Self::number(1.0)
        }
    }

    fn multiply(&mut self, other: &Term) {
        self.count *= other.count;
        self.factors.extend_from_slice(&other.factors);
        self.species.extend_from_slice(&other.species);
        self.species.sort_unstable();
    }

    /// The factors as one formula, whose equality ignores their order.
    pub fn coefficient(&self) -> Expr {
        Expr::new(Node::Product(self.factors.clone()))
    }
}

/// Whether a number is a multiplicity or a statistical factor, which adds up without rounding.
pub(super) fn is_count(number: f64) -> bool {
    (number * 64.0).fract() == 0.0 && number.abs() <= 65536.0
}

/// The terms of `formula`, in the symbols that pass `is_species`.
pub(super) fn expand(formula: &Expr, is_species: &impl Fn(Symbol) -> bool) -> Vec<Term> {
    match formula.node() {
        Node::Sum(terms) if formula.any_symbol(&mut |symbol| is_species(symbol)) => {
            let expanded = terms.iter().map(|term| expand(term, is_species));
            expanded.flatten().collect()
        }
        Node::Product(factors) => multiply_out(factors, is_species),
        Node::Number(number) if is_count(*number) => vec![Term::number(*number)],
        _ => {
            let (base, power) = formula.split_power();
            let is_natural = power.fract() == 0.0 && (1.0..=HIGHEST_POWER).contains(&power);
            vec![match (base.as_symbol(), base.as_number()) {
                (Some(symbol), _) if is_natural && is_species(symbol) => {
                    Term::power(symbol, power as usize)
                }
                (_, Some(number)) if is_count(number.powf(power)) => {
                    Term::number(number.powf(power))
                }
                _ => Term::opaque(formula),
            }]
        }
    }
}

fn multiply_out(factors: &[Expr], is_species: &impl Fn(Symbol) -> bool) -> Vec<Term> {
    let mut terms = vec![Term::number(1.0)];
    for factor in factors {
        let mut others = expand(factor, is_species);
        if terms.len().min(others.len()) > 1 && terms.len() * others.len() > MOST_TERMS {
            others = vec![Term::opaque(factor)];
        }
        if let [only] = others.as_slice() {
            terms.iter_mut().for_each(|term| term.multiply(only));
            continue;
        }
        let pairs = terms.iter().flat_map(|term| {
            others.iter().map(|other| {
                let mut product = term.clone();
                product.multiply(other);
                product
            })
        });
        terms = pairs.collect();
    }
    terms
}
