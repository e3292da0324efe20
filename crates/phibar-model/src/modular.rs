//! The rank of a matrix of small integers, in arithmetic modulo a prime. It is many times quicker than
//! in fractions, and differs only if a minor happens to be a multiple of 2⁶¹ − 1.

use rustc_hash::FxHashMap;

const PRIME: u64 = (1 << 61) - 1;

/// By ascending column, without zeros.
type Row = Vec<(usize, u64)>;

fn times(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    ((product as u64 & PRIME) + (product >> 61) as u64) % PRIME
}

/// Adds up the entries of each column.
fn collected(mut entries: Row) -> Row {
    entries.sort_by_key(|(column, _)| *column);
    entries.dedup_by(|next, kept| {
        let is_same = next.0 == kept.0;
        if is_same {
            kept.1 = (kept.1 + next.1) % PRIME;
        }
        is_same
    });
    entries.retain(|(_, value)| *value != 0);
    entries
}

/// `None` unless every entry is a small integer.
pub(crate) fn rank(rows: &[Vec<(usize, f64)>]) -> Option<usize> {
    let residue = |&(column, value): &(usize, f64)| {
        let is_small = value.fract() == 0.0 && value.abs() < 1e9;
        is_small.then(|| (column, (value as i64).rem_euclid(PRIME as i64) as u64))
    };
    let row =
        |row: &Vec<(usize, f64)>| Some(collected(row.iter().map(residue).collect::<Option<_>>()?));
    let mut rows: Vec<Row> = rows.iter().map(row).collect::<Option<_>>()?;
    // Short rows first cause the least fill.
    rows.sort_by_key(Vec::len);
    let mut pivots: FxHashMap<usize, Row> = FxHashMap::default();
    for mut row in rows {
        // The last column leads, since complexes tend to come after their parts.
        while let Some(&(column, lead)) = row.last() {
            let Some(pivot) = pivots.get(&column) else {
                pivots.insert(column, row);
                break;
            };
            let scale = pivot[pivot.len() - 1].1;
            let own = row
                .iter()
                .map(|&(column, value)| (column, times(value, scale)));
            let other = pivot
                .iter()
                .map(|&(column, value)| (column, times(value, PRIME - lead)));
            row = collected(own.chain(other).collect());
        }
    }
    Some(pivots.len())
}

#[cfg(test)]
mod tests {
    use super::rank;

    #[test]
    fn a_cycle_loses_one_rank_unless_it_gains_on_the_way() {
        let cycle = |gain: f64| {
            [
                vec![(0, -1.0), (1, 2.0)],
                vec![(1, -2.0), (2, 3.0)],
                vec![(2, -3.0), (0, gain)],
            ]
        };
        assert_eq!(
            [1.0, 2.0, 0.5].map(|gain| rank(&cycle(gain))),
            [Some(2), Some(3), None]
        );
    }
}
