//! Rational functions as products of powers of polynomials, so that common factors cancel.

use std::collections::BTreeMap;

use dashu_ratio::RBig;

use crate::polynomial::Polynomial;

#[derive(Clone, Debug)]
pub struct Factored {
    pub scale: RBig,
    /// Each has the leading coefficient 1.
    pub factors: BTreeMap<Polynomial, i32>,
}

impl Factored {
    pub fn constant(scale: RBig) -> Self {
        Self {
            scale,
            factors: BTreeMap::new(),
        }
    }

    /// Splits off each factor that lacks some atom. Rate laws are linear in their constants, so that is nearly all.
    pub fn of(polynomial: &Polynomial) -> Self {
        let split = |factor: &Polynomial| {
            let rest = polynomial
                .divided(factor)
                .filter(|rest| !rest.atoms().is_empty())?;
            Some(Self::of(factor).times(&Self::of(&rest)))
        };
        let atoms = polynomial.atoms();
        if let Some(product) = atoms
            .iter()
            .find_map(|atom| split(&Polynomial::atom(*atom)))
        {
            return product;
        }
        if let Some(atom) = atoms.iter().min_by_key(|atom| polynomial.degree(**atom)) {
            let shortest = polynomial
                .coefficients(*atom)
                .into_iter()
                .filter(|c| c.len() > 0)
                .min_by_key(Polynomial::len);
            let candidates = shortest
                .filter(|c| c.len() > 1)
                .map(|c| Self::of(&c).factors)
                .unwrap_or_default();
            if let Some(product) = candidates.keys().find_map(split) {
                return product;
            }
        }
        let scale = polynomial.leading_coefficient();
        let monic = polynomial
            .divided(&Polynomial::constant(scale.clone()))
            .filter(|_| !atoms.is_empty());
        Self {
            scale,
            factors: monic.into_iter().map(|factor| (factor, 1)).collect(),
        }
    }

    pub fn times(mut self, other: &Self) -> Self {
        self.scale *= &other.scale;
        other
            .factors
            .iter()
            .for_each(|(factor, power)| *self.factors.entry(factor.clone()).or_default() += power);
        self.factors
            .retain(|_, power| *power != 0 && self.scale != RBig::ZERO);
        self
    }

    /// `None` for a division by zero, or an absurd power.
    pub fn power(&self, exponent: i32) -> Option<Self> {
        let unit = match exponent {
            0.. => self.clone(),
            _ if self.scale == RBig::ZERO => return None,
            _ => Self {
                scale: RBig::ONE / &self.scale,
                factors: self.factors.iter().map(|(f, p)| (f.clone(), -p)).collect(),
            },
        };
        let highest = self
            .factors
            .values()
            .map(|power| power.abs())
            .max()
            .unwrap_or(1);
        (highest.saturating_mul(exponent.abs()) <= 64).then(|| {
            (0..exponent.abs()).fold(Self::constant(RBig::ONE), |product, _| product.times(&unit))
        })
    }

    /// `None` where the result is too long.
    pub fn sum(mut terms: Vec<Self>) -> Option<Self> {
        terms.retain(|term| term.scale != RBig::ZERO);
        let power_in = |term: &Self, factor| term.factors.get(factor).copied().unwrap_or(0);
        let lowest = |factor| {
            terms
                .iter()
                .map(|term| power_in(term, factor))
                .min()
                .unwrap_or(0)
        };
        let factors = terms
            .iter()
            .flat_map(|term| term.factors.keys())
            .map(|factor| (factor.clone(), lowest(factor)));
        let common = Self {
            scale: RBig::ONE,
            factors: factors.collect(),
        };
        let mut sum = Polynomial::default();
        for term in &terms {
            let mut product = Polynomial::constant(term.scale.clone());
            for (factor, lowest) in &common.factors {
                product = (*lowest..power_in(term, factor))
                    .try_fold(product, |product, _| product.times(factor))?;
            }
            sum = sum.plus(product)?;
        }
        Some(Self::of(&sum).times(&common))
    }

    pub fn with(&self, atom: usize, value: &Self) -> Option<Self> {
        let mut result = Self::constant(self.scale.clone());
        for (factor, power) in &self.factors {
            let changed = if factor.degree(atom) == 0 {
                Self {
                    scale: RBig::ONE,
                    factors: BTreeMap::from([(factor.clone(), 1)]),
                }
            } else {
                let term =
                    |(coefficient, power)| Some(Self::of(coefficient).times(&value.power(power)?));
                Self::sum(
                    factor
                        .coefficients(atom)
                        .iter()
                        .zip(0..)
                        .map(term)
                        .collect::<Option<_>>()?,
                )?
            };
            result = result.times(&changed.power(*power)?);
        }
        Some(result)
    }
}
