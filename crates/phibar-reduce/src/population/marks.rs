//! The values that mark the individuals for which a reduced model fails.

use phibar_model::Symbol;

const MOST_MARKS: usize = 4;
const MOST_POINTS: usize = 1000;
/// The chance that some value is marked though none matters is below this.
const CHANCE: f64 = 0.01;

#[derive(Clone, Debug)]
pub struct Mark {
    /// Of the original.
    pub symbol: Symbol,
    /// Whether those who fail have more of it than the others.
    pub is_high: bool,
    /// The value and the error of each individual, or of a sample of them.
    pub points: Vec<(f64, f64)>,
}

/// Each individual has a value for each column, and an error. The clearest mark comes first.
pub(super) fn marks(
    columns: &[Symbol],
    individuals: &[(&[f64], f64)],
    tolerance: f64,
) -> Vec<Mark> {
    let significant = (2.0 * (columns.len() as f64 / CHANCE).ln()).sqrt();
    let points = |column: usize| {
        individuals
            .iter()
            .map(move |(values, error)| (values[column], *error))
    };
    let mut scored: Vec<(usize, f64)> = (0..columns.len())
        .map(|column| (column, rank_sum(points(column).collect(), tolerance)))
        .filter(|(_, score)| score.abs() > significant)
        .collect();
    scored.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
    let mark = |(column, score): (usize, f64)| Mark {
        symbol: columns[column],
        is_high: score > 0.0,
        points: points(column)
            .step_by(individuals.len().div_ceil(MOST_POINTS))
            .collect(),
    };
    scored.into_iter().take(MOST_MARKS).map(mark).collect()
}

/// Wilcoxon's statistic for those who fail, in standard errors. It is NaN if none does, or all do.
fn rank_sum(mut points: Vec<(f64, f64)>, tolerance: f64) -> f64 {
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    let all = points.len() as f64;
    let (mut below, mut failing, mut excess) = (0.0, 0.0, 0.0);
    for tied in points.chunk_by(|a, b| a.0 == b.0) {
        let own = tied.iter().filter(|(_, error)| *error > tolerance).count() as f64;
        let count = tied.len() as f64;
        excess += own * (below + (count - all) / 2.0);
        failing += own;
        below += count;
    }
    excess / (failing * (all - failing) * (all + 1.0) / 12.0).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_value_that_decides_is_a_mark() {
        let rows: Vec<[f64; 3]> = (0..200)
            .map(|index| [f64::from(index % 7), f64::from(index), 1.0])
            .collect();
        let error = |row: &[f64; 3]| if row[1] < 20.0 { 1.0 } else { 0.0 };
        let individuals: Vec<(&[f64], f64)> =
            rows.iter().map(|row| (&row[..], error(row))).collect();
        let columns = [0, 1, 2].map(Symbol::from_index);
        let found = marks(&columns, &individuals, 0.1);
        assert_eq!(
            Vec::from_iter(found.iter().map(|mark| (mark.symbol, mark.is_high))),
            [(columns[1], false)]
        );
    }
}
