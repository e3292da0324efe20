//! Polynomials in numbered atoms, with exact coefficients.

use std::collections::BTreeMap;

use dashu_ratio::RBig;

/// The power of each atom, without trailing zeros. Its order is then the lexicographic one.
type Monomial = Vec<u16>;

/// Beyond this, a result would be too long to tell anybody anything.
const MOST_TERMS: usize = 300;
const HIGHEST_POWER: u16 = 64;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Polynomial(BTreeMap<Monomial, RBig>);

fn combined(
    a: &Monomial,
    b: &Monomial,
    operation: fn(u16, u16) -> Option<u16>,
) -> Option<Monomial> {
    let power = |index| {
        operation(power_in(a, index), power_in(b, index)).filter(|power| *power <= HIGHEST_POWER)
    };
    (0..a.len().max(b.len()))
        .map(power)
        .collect::<Option<_>>()
        .map(trimmed)
}

fn trimmed(mut monomial: Monomial) -> Monomial {
    monomial.truncate(
        monomial
            .iter()
            .rposition(|power| *power > 0)
            .map_or(0, |last| last + 1),
    );
    monomial
}

fn power_in(monomial: &Monomial, atom: usize) -> u16 {
    monomial.get(atom).copied().unwrap_or(0)
}

impl Polynomial {
    pub fn constant(value: RBig) -> Self {
        let mut constant = Self::default();
        constant.add_term(Vec::new(), value);
        constant
    }

    pub fn atom(atom: usize) -> Self {
        Self(BTreeMap::from([(
            (0..=atom).map(|index| u16::from(index == atom)).collect(),
            RBig::ONE,
        )]))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Each coefficient, with the atoms and their powers.
    pub fn terms(&self) -> impl Iterator<Item = (&RBig, impl Iterator<Item = (usize, u16)>)> {
        self.0.iter().map(|(monomial, count)| {
            (
                count,
                monomial
                    .iter()
                    .copied()
                    .enumerate()
                    .filter(|(_, power)| *power > 0),
            )
        })
    }

    pub fn atoms(&self) -> Vec<usize> {
        (0..self.0.keys().map(Vec::len).max().unwrap_or(0))
            .filter(|atom| self.degree(*atom) > 0)
            .collect()
    }

    pub fn degree(&self, atom: usize) -> u16 {
        self.0
            .keys()
            .map(|monomial| power_in(monomial, atom))
            .max()
            .unwrap_or(0)
    }

    pub fn leading_coefficient(&self) -> RBig {
        self.0.values().next_back().cloned().unwrap_or_default()
    }

    /// The coefficient of each power of `atom`, from the zeroth up.
    pub fn coefficients(&self, atom: usize) -> Vec<Polynomial> {
        let mut coefficients = vec![Self::default(); usize::from(self.degree(atom)) + 1];
        for (monomial, count) in &self.0 {
            let mut rest = monomial.clone();
            let power = rest.get_mut(atom).map_or(0, std::mem::take);
            coefficients[usize::from(power)].add_term(trimmed(rest), count.clone());
        }
        coefficients
    }

    fn add_term(&mut self, monomial: Monomial, count: RBig) {
        let sum = self.0.remove(&monomial).unwrap_or_default() + count;
        if sum != RBig::ZERO {
            self.0.insert(monomial, sum);
        }
    }

    /// `None` where the result is too long.
    pub fn plus(mut self, other: Self) -> Option<Self> {
        other
            .0
            .into_iter()
            .for_each(|(monomial, count)| self.add_term(monomial, count));
        (self.len() <= MOST_TERMS).then_some(self)
    }

    /// `None` where the result is too long.
    pub fn times(&self, other: &Self) -> Option<Self> {
        let row = |(a, x): (&Monomial, &RBig)| {
            other
                .0
                .iter()
                .map(|(b, y)| Some((combined(a, b, u16::checked_add)?, x * y)))
                .collect::<Option<_>>()
                .map(Self)
        };
        self.0
            .iter()
            .try_fold(Self::default(), |product, term| product.plus(row(term)?))
    }

    /// `None` where there is a remainder.
    pub fn divided(&self, divisor: &Self) -> Option<Self> {
        let ((first, unit), mut rest, mut quotient) =
            (divisor.0.last_key_value()?, self.clone(), Self::default());
        while let Some((monomial, count)) = rest.0.last_key_value() {
            let (monomial, count) = (combined(monomial, first, u16::checked_sub)?, count / unit);
            quotient = quotient.plus(Self(BTreeMap::from([(monomial.clone(), count.clone())])))?;
            rest = rest.plus(Self(BTreeMap::from([(monomial, -count)])).times(divisor)?)?;
        }
        Some(quotient)
    }
}
