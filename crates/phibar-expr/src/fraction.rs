//! A product as people write it: a sign, a numerator and a denominator.

use crate::{Expr, Node};

/// `±(numerator factors) / (denominator factors)`. An empty list stands for 1.
#[derive(Clone, Debug, Default)]
pub struct Fraction {
    pub negative: bool,
    pub numerator: Vec<Expr>,
    pub denominator: Vec<Expr>,
}

impl Fraction {
    /// The fraction without its sign, not simplified.
    pub fn magnitude(&self) -> Expr {
        let below = self
            .denominator
            .iter()
            .map(|factor| Expr::new(Node::Power([factor.clone(), (-1.0).into()])));
        Expr::join(
            self.numerator.iter().cloned().chain(below).collect(),
            Node::Product,
            1.0,
        )
    }
}

impl Expr {
    /// Reads any formula as a fraction. Printers and evaluators go through this, so that they
    /// subtract and divide where the author did.
    pub fn fraction(&self) -> Fraction {
        let mut fraction = Fraction::default();
        for factor in self.factors() {
            match (factor.as_number(), factor.split_power()) {
                (Some(value), _) if value < 0.0 => {
                    fraction.negative ^= true;
                    let is_sign = value == -1.0 && factor.units().is_none();
                    let magnitude = (!is_sign).then(|| factor.with_value(-value));
                    fraction.numerator.extend(magnitude);
                }
                (_, (base, -1.0)) => fraction.denominator.push(base.clone()),
                (_, (base, power)) if power < 0.0 => {
                    fraction
                        .denominator
                        .push(Expr::new(Node::Power([base.clone(), (-power).into()])));
                }
                _ => fraction.numerator.push(factor.clone()),
            }
        }
        fraction
    }

    /// Whether the formula is written with a leading minus sign.
    pub fn is_negated(&self) -> bool {
        self.factors()
            .iter()
            .filter(|factor| factor.as_number().is_some_and(|value| value < 0.0))
            .count()
            % 2
            == 1
    }

    /// The number of operands and operators in the written formula, with every operator binary.
    pub fn written_size(&self) -> usize {
        let chain = |parts: &[Expr]| {
            parts
                .iter()
                .map(|part| part.written_size() + 1)
                .sum::<usize>()
        };
        match self.node() {
            Node::Number(_) | Node::Symbol(_) | Node::Time => 1,
            Node::Sum(terms) => {
                // After the first term, a minus sign takes the place of the plus.
                let subtracted = terms
                    .iter()
                    .skip(1)
                    .filter(|term| term.is_negated() && term.as_number().is_none());
                chain(terms).saturating_sub(1 + subtracted.count())
            }
            Node::Product(_) => self.written_size_as_fraction(),
            Node::Power(_) if self.split_power().1 < 0.0 => self.written_size_as_fraction(),
            _ => {
                1 + self
                    .operands()
                    .iter()
                    .map(Expr::written_size)
                    .sum::<usize>()
            }
        }
    }

    /// That of its [`fraction`](Self::fraction), which a search asks for too often to build one.
    fn written_size_as_fraction(&self) -> usize {
        let (mut negative, mut above, mut below) = (false, 0, 0);
        for factor in self.factors() {
            match (factor.as_number(), factor.split_power()) {
                (Some(value), _) if value < 0.0 => {
                    negative ^= true;
                    above += if value == -1.0 && factor.units().is_none() {
                        0
                    } else {
                        2
                    };
                }
                (_, (base, -1.0)) => below += base.written_size() + 1,
                (_, (base, power)) if power < 0.0 => below += base.written_size() + 3,
                _ => above += factor.written_size() + 1,
            }
        }
        usize::from(negative) + above.max(2) - 1 + below
    }
}
