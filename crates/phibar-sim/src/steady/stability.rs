//! Whether a steady state is isolated and stable, from the eigenvalues of its Jacobian.

use nalgebra::linalg::balancing::balance_parlett_reinsch;
use nalgebra::{Complex, DMatrix, DVector, Schur};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::horizons::LONGEST_HORIZON;
use crate::failure::SteadyStage;

/// An eigenvalue below this share of the largest in its block is rounding error.
const NOISE: f64 = 1e-14;

/// The least decay rate of any mode. The rows of the `dependent` states are conservation laws.
pub(super) fn slowest_rate(
    jacobian: &DMatrix<f64>,
    dependent: &[bool],
) -> Result<f64, SteadyStage> {
    let reduced = without_dependents(jacobian, dependent).ok_or(SteadyStage::Eigenvalues)?;
    let (mut slowest, mut is_isolated, mut is_stable) = (f64::INFINITY, true, true);
    for block in blocks(&reduced) {
        let values = eigenvalues(reduced.select_rows(&block).select_columns(&block))
            .ok_or(SteadyStage::Eigenvalues)?;
        let size = |value: &Complex<f64>| value.re.hypot(value.im);
        let noise =
            (NOISE * values.iter().map(size).fold(0.0, f64::max)).max(1.0 / LONGEST_HORIZON);
        for value in &values {
            is_isolated &= size(value) > noise;
            is_stable &= size(value) <= noise || value.re < -noise;
            slowest = slowest.min(-value.re);
        }
    }
    match (is_stable, is_isolated) {
        (false, _) => Err(SteadyStage::Unstable((-slowest).max(0.0))),
        (true, false) => Err(SteadyStage::NotIsolated),
        (true, true) => Ok(slowest),
    }
}

/// The Jacobian of the other states, once the laws have been solved for the dependent ones.
fn without_dependents(jacobian: &DMatrix<f64>, dependent: &[bool]) -> Option<DMatrix<f64>> {
    let (bound, free): (Vec<usize>, Vec<usize>) =
        (0..dependent.len()).partition(|&state| dependent[state]);
    let part =
        |rows: &[usize], columns: &[usize]| jacobian.select_rows(rows).select_columns(columns);
    if bound.is_empty() || free.is_empty() {
        return Some(part(&free, &free));
    }
    Some(
        part(&free, &free)
            - part(&free, &bound) * part(&bound, &bound).lu().solve(&part(&bound, &free))?,
    )
}

/// The sets of states that feed back on each other. Each has its own eigenvalues, so a slow module
/// is not lost in the rounding error of a fast one.
fn blocks(matrix: &DMatrix<f64>) -> Vec<Vec<usize>> {
    let states = 0..matrix.nrows() as u32;
    let pairs = states
        .clone()
        .flat_map(|row| states.clone().map(move |column| (row, column)));
    let links = pairs
        .filter(|&(row, column)| row == column || matrix[(row as usize, column as usize)] != 0.0);
    let components = kosaraju_scc(&DiGraph::<(), ()>::from_edges(links));
    components
        .into_iter()
        .map(|component| component.into_iter().map(|state| state.index()).collect())
        .collect()
}

fn eigenvalues(mut matrix: DMatrix<f64>) -> Option<DVector<Complex<f64>>> {
    let size = matrix.nrows();
    // Balancing squares the entries, and would not end if that overflowed.
    if matrix
        .iter()
        .any(|entry| entry.is_nan() || entry.abs() > 1e100)
    {
        return None;
    }
    if size == 1 {
        return Some(DVector::from_element(1, Complex::new(matrix[0], 0.0)));
    }
    balance_parlett_reinsch(&mut matrix);
    let solve = |matrix, tolerance| {
        Schur::try_new(matrix, tolerance, 60 * size).map(|schur| schur.complex_eigenvalues())
    };
    solve(matrix.clone(), f64::EPSILON).or_else(|| {
        // The QR iteration can stall on a symmetric cycle. A reflection keeps the eigenvalues and breaks the symmetry.
        let normal = DVector::from_fn(size, |i, _| (1.0 + i as f64).sqrt()).normalize();
        let mirror = DMatrix::identity(size, size) - 2.0 * &normal * normal.transpose();
        solve(&mirror * matrix * &mirror, NOISE)
    })
}
