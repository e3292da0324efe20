//! Sums that may overlap, and how a linear form is put together from them without subtracting.

use std::collections::BTreeMap;

use phibar_model::Symbol;

use super::equations::Need;
use super::polynomial::is_count;
use super::sum::Sum;

/// No complex holds more copies of a site than this.
const HEAVIEST: f64 = 1024.0;

/// The sum that positive `weights` are a multiple of, and that multiple.
fn primitive(weights: &[(Symbol, f64)]) -> Option<(Sum, f64)> {
    let common_divisor = |mut a: f64, mut b: f64| {
        while b > 0.0 {
            (a, b) = (b, a % b);
        }
        a
    };
    let unit = weights.iter().map(|(_, w)| *w).fold(0.0, common_divisor);
    let counted = |&(species, weight): &(Symbol, f64)| {
        (weight / unit <= HEAVIEST).then_some((species, (weight / unit) as u32))
    };
    let members = weights.iter().map(counted).collect::<Option<_>>()?;
    Some((Sum(members), unit))
}

/// The gains and the losses of `need`, each as a sum and its multiple. `None` unless the weights
/// are in the ratio of small whole numbers.
pub(super) fn signed_parts(need: &Need) -> Option<Vec<(Sum, f64)>> {
    let mut parts = Vec::new();
    for sign in [1.0, -1.0] {
        let signed = need
            .iter()
            .map(|(species, weight)| (*species, sign * weight));
        let weights: Need = signed.filter(|(_, weight)| *weight > 0.0).collect();
        if !weights.is_empty() {
            let (sum, multiple) = primitive(&weights)?;
            parts.push((sum, sign * multiple));
        }
    }
    Some(parts)
}

pub(super) struct Decomposition {
    /// The index of a sum of the cone, and its multiple.
    pub parts: Vec<(usize, f64)>,
    /// What is left, up to a factor. No sum of the cone fits into it.
    pub rest: Option<Sum>,
}

pub(super) struct Cone {
    /// A sum keeps its index when others go.
    sums: Vec<Option<Sum>>,
    /// By symbol, the sums that it is in.
    holders: Vec<Vec<usize>>,
}

impl Cone {
    pub fn new(symbols: usize) -> Self {
        Self {
            sums: Vec::new(),
            holders: vec![Vec::new(); symbols],
        }
    }

    pub fn get(&self, index: usize) -> Option<&Sum> {
        self.sums[index].as_ref()
    }

    pub fn add(&mut self, sum: Sum) -> usize {
        let index = self.sums.len();
        for member in sum.members() {
            self.holders[member.index()].push(index);
        }
        self.sums.push(Some(sum));
        index
    }

    /// Takes out the sums that have all the members of `part`.
    pub fn remove_around(&mut self, part: &Sum) -> Vec<Sum> {
        let mut around = self.holders[part.first().index()].clone();
        around.retain(|index| {
            part.members()
                .all(|member| self.holders[member.index()].contains(index))
        });
        let removed: Vec<Sum> = around.iter().filter_map(|i| self.sums[*i].take()).collect();
        for member in removed.iter().flat_map(Sum::members) {
            self.holders[member.index()].retain(|index| !around.contains(index));
        }
        removed
    }

    /// Takes each sum out of `whole` as often as it fits. `None` where that would round.
    pub fn decompose(&self, whole: &Sum) -> Option<Decomposition> {
        let mut left: BTreeMap<Symbol, f64> = whole.terms().collect();
        let mut parts = Vec::new();
        for species in whole.members() {
            for &index in &self.holders[species.index()] {
                let Some(sum) = self.get(index).filter(|sum| sum.first() == species) else {
                    continue;
                };
                let least =
                    |least: f64, (member, weight)| Some(least.min(left.get(&member)? / weight));
                let Some(multiple) = sum.terms().try_fold(f64::INFINITY, least) else {
                    continue;
                };
                if !is_count(multiple) {
                    return None;
                }
                for (member, weight) in sum.terms() {
                    match left[&member] - multiple * weight {
                        0.0 => left.remove(&member),
                        rest => left.insert(member, rest),
                    };
                }
                parts.push((index, multiple));
            }
        }
        let rest = match Vec::from_iter(left).as_slice() {
            [] => None,
            weights => Some(primitive(weights)?.0),
        };
        Some(Decomposition { parts, rest })
    }

    pub fn into_sums(self) -> Vec<Sum> {
        let mut sums: Vec<Sum> = self.sums.into_iter().flatten().collect();
        sums.sort_by(|a, b| a.0.cmp(&b.0));
        sums
    }
}
