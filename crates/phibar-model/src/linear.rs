//! Exact sparse linear algebra. Rounding would invent conservation laws, or miss them.

use std::collections::BTreeMap;

use dashu_ratio::RBig;

use crate::modular;

/// The entries of a vector that are not zero, by ascending index.
pub(crate) type Sparse = Vec<(usize, RBig)>;

/// The simplest fraction that rounds to `value`, so that 0.1 + 0.2 is 0.3. Zero if not finite.
fn exact(value: f64) -> RBig {
    if value.fract() == 0.0 && value.abs() < 1e15 {
        RBig::from(value as i64)
    } else {
        RBig::simplest_from_f64(value).unwrap_or(RBig::ZERO)
    }
}

pub(crate) fn approximate(value: &RBig) -> f64 {
    value.to_f64().value()
}

pub(crate) fn sparse(entries: &[(usize, f64)]) -> Sparse {
    let mut sums: BTreeMap<usize, RBig> = BTreeMap::new();
    for &(index, value) in entries {
        *sums.entry(index).or_default() += exact(value);
    }
    sums.into_iter()
        .filter(|(_, value)| !value.is_zero())
        .collect()
}

pub(crate) fn entry(vector: &Sparse, index: usize) -> Option<&RBig> {
    vector
        .binary_search_by_key(&index, |(index, _)| *index)
        .ok()
        .map(|position| &vector[position].1)
}

/// `a + multiple · b`
pub(crate) fn add_multiple(a: &Sparse, multiple: &RBig, b: &Sparse) -> Sparse {
    let mut sum = Vec::with_capacity(a.len() + b.len());
    let mut rest = a.iter().peekable();
    for (index, value) in b {
        while let Some(earlier) = rest.next_if(|(other, _)| other < index) {
            sum.push(earlier.clone());
        }
        let mut value = multiple * value;
        if let Some((_, same)) = rest.next_if(|(other, _)| other == index) {
            value += same;
        }
        if !value.is_zero() {
            sum.push((*index, value));
        }
    }
    sum.extend(rest.cloned());
    sum
}

/// Independent rows, each with a leading 1 in a column where no other row leads.
#[derive(Default)]
pub(crate) struct Echelon {
    rows: BTreeMap<usize, Sparse>,
}

impl Echelon {
    pub(crate) fn of(rows: impl IntoIterator<Item = Sparse>) -> Self {
        let mut rows: Vec<Sparse> = rows.into_iter().collect();
        // Short rows first cause the least fill.
        rows.sort_by_key(Vec::len);
        let mut echelon = Self::default();
        for row in rows {
            echelon.insert(row);
        }
        echelon
    }

    /// Adds a row, and says whether it was independent of the others.
    pub(crate) fn insert(&mut self, mut row: Sparse) -> bool {
        while let Some((column, lead)) = row.first() {
            match self.rows.get(column) {
                Some(pivot) => row = add_multiple(&row, &-lead, pivot),
                None => {
                    self.rows.insert(
                        *column,
                        row.iter()
                            .map(|(index, value)| (*index, value / lead))
                            .collect(),
                    );
                    return true;
                }
            }
        }
        false
    }

    /// One vector for each column in which no row leads. That column is the vector's last entry,
    /// and is 1; no other vector has it.
    pub(crate) fn null_space(self, columns: usize) -> Vec<Sparse> {
        self.null_space_without(&vec![false; columns])
    }

    /// The same, where some columns are known to be zero, and are in no row.
    fn null_space_without(mut self, is_zero: &[bool]) -> Vec<Sparse> {
        let mut reduced: BTreeMap<usize, Sparse> = BTreeMap::new();
        while let Some((column, row)) = self.rows.pop_last() {
            let later = row
                .iter()
                .filter_map(|(index, value)| Some((value, reduced.get(index)?)));
            let cleared = later.fold(row.clone(), |row, (value, pivot)| {
                add_multiple(&row, &-value, pivot)
            });
            reduced.insert(column, cleared);
        }
        let mut basis: Vec<Sparse> = vec![Vec::new(); is_zero.len()];
        for (column, row) in &reduced {
            for (free, value) in &row[1..] {
                basis[*free].push((*column, -value));
            }
        }
        let free = basis
            .into_iter()
            .enumerate()
            .filter(|(column, _)| !is_zero[*column] && !reduced.contains_key(column));
        free.map(|(column, vector)| vector.into_iter().chain([(column, RBig::ONE)]).collect())
            .collect()
    }
}

/// The rank of a matrix whose rows list `(column, value)`. Repeated columns add up.
pub fn rank(rows: &[Vec<(usize, f64)>]) -> usize {
    modular::rank(rows)
        .unwrap_or_else(|| Echelon::of(rows.iter().map(|row| sparse(row))).rows.len())
}

/// The rows without the columns that they force to zero, one by one. That leaves most systems empty.
fn peeled(rows: &[Vec<(usize, f64)>], columns: usize) -> (Vec<Sparse>, Vec<bool>) {
    let mut is_zero = vec![false; columns];
    let mut rows: Vec<&Vec<(usize, f64)>> = rows.iter().collect();
    loop {
        let before = rows.len();
        rows.retain(|row| {
            let mut open = row.iter().filter(|(column, _)| !is_zero[*column]);
            match (open.next(), open.next()) {
                (Some(&(column, value)), None) => is_zero[column] = value.is_normal(),
                (None, _) => {}
                _ => return true,
            }
            false
        });
        if rows.len() == before {
            break;
        }
    }
    let open = |row: &Vec<(usize, f64)>| {
        sparse(&Vec::from_iter(
            row.iter().copied().filter(|(column, _)| !is_zero[*column]),
        ))
    };
    (rows.into_iter().map(open).collect(), is_zero)
}

/// A basis of the vectors that every row annihilates, as `(column, value)` by ascending column.
///
/// Each vector ends in a 1, in a column that no other vector has. Those columns are as high as
/// they can be, so a caller states its preference by how it numbers them.
pub fn null_space(rows: &[Vec<(usize, f64)>], columns: usize) -> Vec<Vec<(usize, f64)>> {
    let (rows, is_zero) = peeled(rows, columns);
    let basis = Echelon::of(rows).null_space_without(&is_zero);
    basis
        .iter()
        .map(|vector| {
            vector
                .iter()
                .map(|(column, value)| (*column, approximate(value)))
                .collect()
        })
        .collect()
}
