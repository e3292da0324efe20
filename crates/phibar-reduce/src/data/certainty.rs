//! How well the data determine each estimate, by Fisher's information at the fit.

use nalgebra::DMatrix;
use phibar_model::Symbol;
use phibar_sim::Accuracy;

use super::axis::Axis;
use super::bench::Bench;
use super::fitter::axes;
use super::slopes::Slopes;
use super::stage::Stage;

/// Keeps the inverse finite where the information is flat. It allows a standard error of 10⁴.
const RIDGE: f64 = 1e-8;
const NORMAL_95: f64 = 1.96;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Determination {
    /// Its 95% interval lies inside its bounds, and within a factor of 10 of the value.
    Determined,
    Undetermined,
    AtBound,
}

#[derive(Clone, Copy, Debug)]
pub struct Certainty {
    pub symbol: Symbol,
    pub value: f64,
    /// Wald's at 95%, on the parameter's scale and cut off at its bounds.
    pub interval: (f64, f64),
    pub determination: Determination,
}

/// In the order of the estimates. `None` if the model cannot be simulated in time.
pub(super) fn assess(stage: &Stage, accuracy: &Accuracy) -> Option<Vec<Certainty>> {
    if stage.study.estimates.is_empty() {
        return Some(Vec::new());
    }
    let (bench, values) = (
        Bench::new(&stage.network.model, &stage.study).ok()?,
        stage.values(),
    );
    let axes = axes(&stage.study.estimates, &values);
    let gram = Slopes::new(&bench, &axes, &values, accuracy)
        .ok()?
        .expected()
        .gram();
    // Cholesky's method could fail on rounding alone, where the information is flat.
    let eigen = gram.try_symmetric_eigen(f64::EPSILON, 100_000)?;
    let inverse = DMatrix::from_diagonal(&eigen.eigenvalues.map(|value| 1.0 / value.max(RIDGE)));
    let covariance = &eigen.eigenvectors * inverse * eigen.eigenvectors.transpose();
    let assess = |(index, (axis, value)): (usize, (&Axis, f64))| {
        let reach = NORMAL_95 * covariance[(index, index)].sqrt();
        let (down, up) = axis.room(value);
        let interval = (axis.moved(value, -reach), axis.moved(value, reach));
        let is_near = |end: f64| (0.1..=10.0).contains(&(end / value));
        let determination = match up.min(-down) {
            room if room < 1e-3 => Determination::AtBound,
            room if room > reach && is_near(interval.0) && is_near(interval.1) => {
                Determination::Determined
            }
            _ => Determination::Undetermined,
        };
        Certainty {
            symbol: axis.symbol,
            value,
            interval,
            determination,
        }
    };
    Some(axes.iter().zip(values).enumerate().map(assess).collect())
}
