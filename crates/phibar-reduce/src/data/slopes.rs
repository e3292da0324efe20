//! The misfit near one point, as a linear least-squares problem.

use nalgebra::{DMatrix, DVector};
use phibar_sim::{Accuracy, Engine};

use super::axis::Axis;
use super::bench::Bench;
use super::error::StudyError;
use super::noise::{Prediction, Squares};
use super::runner::Solver;
use crate::experiment::Setting;

/// Runs that are in step differ smoothly, so that a difference can be this small.
const DIFFERENCE: f64 = 1e-6;

/// The misfit after a step δ is about `misfit + (|roots + matrix·δ|² − |roots|²) / 2`.
pub(super) struct Slopes {
    pub misfit: f64,
    /// Two for each measurement.
    pub roots: DVector<f64>,
    /// A column for each axis. One along which the model fails is zero.
    pub matrix: DMatrix<f64>,
    squares: Vec<Squares>,
}

impl Slopes {
    pub fn new(
        bench: &Bench,
        axes: &[Axis],
        values: &[f64],
        accuracy: &Accuracy,
    ) -> Result<Self, StudyError> {
        let here: Setting = axes
            .iter()
            .map(|axis| axis.symbol)
            .zip(values.iter().copied())
            .collect();
        // At an upper bound the difference looks back: beyond it a share may exceed 1.
        let step_of = |(axis, value): (&Axis, &f64)| match axis.room(*value) {
            (_, up) if up < DIFFERENCE => -DIFFERENCE,
            _ => DIFFERENCE,
        };
        let steps: Vec<f64> = axes.iter().zip(values).map(step_of).collect();
        let moved = |column: usize| axes[column].moved(values[column], steps[column]);
        let (late, early): (Vec<usize>, Vec<usize>) =
            (0..axes.len()).partition(|&column| bench.observer.is_late(axes[column].symbol));

        let mut points = vec![here; 1 + early.len()];
        for (point, &column) in points[1..].iter_mut().zip(&early) {
            point[column].1 = moved(column);
        }
        let solver = Solver {
            engine: Engine::LanesInStep,
            accuracy,
        };
        let mut runs = bench.run(&points, solver).into_iter();
        let base = runs.next().expect("the first point is the base")?;
        let mut slopes = Self::flat(bench, &bench.predict(&base), axes.len());

        for (&column, runs) in early.iter().zip(runs) {
            if let Ok(runs) = runs {
                slopes.fill(
                    column,
                    steps[column],
                    bench.predict(&runs).into_iter().enumerate(),
                );
            }
        }
        let symbols: Vec<_> = late.iter().map(|&column| axes[column].symbol).collect();
        for (&column, readers) in late.iter().zip(bench.readers(&symbols)) {
            let mut numbers = base.numbers.clone();
            numbers[axes[column].symbol.index()] = moved(column);
            let predict = |index: usize| (index, bench.predict_one(index, &base, &numbers));
            slopes.fill(column, steps[column], readers.into_iter().map(predict));
        }
        Ok(slopes)
    }

    fn flat(bench: &Bench, predictions: &[Prediction], columns: usize) -> Self {
        let (observables, measurements) = (&bench.study.observables, &bench.study.measurements);
        let pairs = predictions.iter().zip(measurements);
        let squares: Vec<Squares> = pairs
            .map(|(p, m)| p.squares(&observables[m.observable], m.value))
            .collect();
        let rows = 2 * squares.len();
        Self {
            misfit: bench.misfit(predictions),
            roots: DVector::from_iterator(rows, squares.iter().flat_map(|squares| squares.roots)),
            matrix: DMatrix::zeros(rows, columns),
            squares,
        }
    }

    fn fill(
        &mut self,
        column: usize,
        step: f64,
        predictions: impl Iterator<Item = (usize, Prediction)>,
    ) {
        let mut column = self.matrix.column_mut(column);
        for (index, prediction) in predictions {
            let [value, width] = self.squares[index].shift(prediction);
            (column[2 * index], column[2 * index + 1]) = (value / step, width / step);
        }
        if !column.norm_squared().is_finite() {
            column.fill(0.0);
        }
    }

    /// What other predictions add to the roots.
    pub fn shift(&self, predictions: &[Prediction]) -> DVector<f64> {
        let shifts = self
            .squares
            .iter()
            .zip(predictions)
            .flat_map(|(squares, p)| squares.shift(*p));
        DVector::from_iterator(self.roots.len(), shifts)
    }

    /// The same gradient, with the curvature that is expected of any data. Under Laplace noise, a fit
    /// gives great weight to the residuals that happen to be near 0.
    pub fn expected(mut self) -> Self {
        for (index, squares) in self.squares.iter_mut().enumerate() {
            let weight = squares.unweigh();
            self.roots[2 * index] *= weight;
            self.matrix.row_mut(2 * index).unscale_mut(weight);
        }
        self
    }

    /// Fisher's information, if the slopes are [`expected`](Self::expected).
    pub fn gram(&self) -> DMatrix<f64> {
        self.matrix.transpose() * &self.matrix
    }
}
