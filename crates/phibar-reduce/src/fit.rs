//! Fitting by Levenberg–Marquardt. It sees residuals, bounds and slopes, and knows no model.

use nalgebra::{DMatrix, DVector};

/// The most iterations of one fit.
const ITERATIONS: usize = 14;
/// A fit is slow once an iteration leaves this share of the residual, within the target.
const SLOW_WITHIN: f64 = 0.85;
/// The same outside the target, where it is worth trying harder.
const SLOW_OUTSIDE: f64 = 0.95;
/// A slow fit that is off by this many targets is given up.
const HOPELESS: f64 = 2.5;
/// A fit ends within this share of the target.
const GOOD_ENOUGH: f64 = 0.02;
/// Within this many targets, the largest residuals get most of the weight.
const NEAR: f64 = 1.5;
/// The most that a coordinate changes in one iteration.
const LONGEST_STEP: f64 = 1.5;
/// The dampings that an iteration tries, each with the share of its step to take. They are in units
/// of the squared residual, which keeps a step short unless it buys a real improvement.
const STEPS: [(f64, f64); 8] = [
    (3e-3, 1.0),
    (3e-2, 1.0),
    (0.3, 1.0),
    (3.0, 1.0),
    (30.0, 1.0),
    (3e-3, 0.3),
    (0.1, 0.3),
    (10.0, 0.3),
];

/// How far off a point is.
#[derive(Clone, Debug)]
pub(crate) struct Misfit {
    /// What is to be minimised. It can exceed every residual, since a narrow peak can fall between them.
    pub worst: f64,
    /// At least one.
    pub residuals: DVector<f64>,
}

/// The misfit at a point, with the slope of each residual along each coordinate.
pub(crate) struct Linearised {
    pub misfit: Misfit,
    pub slopes: DMatrix<f64>,
}

pub(crate) trait Problem {
    /// The least and the greatest value of each coordinate.
    fn bounds(&self) -> Vec<(f64, f64)>;

    /// Several points at once, since the lanes make that as cheap as one. `None` where a point fails.
    fn misfits(&self, points: &[Vec<f64>]) -> Vec<Option<Misfit>>;

    fn slopes(&self, point: &[f64]) -> Option<Linearised>;
}

/// Slopes by forward differences. A coordinate along which the problem fails gets none.
pub(crate) fn differences(problem: &impl Problem, point: &[f64], step: f64) -> Option<Linearised> {
    let mut points = vec![point.to_vec(); point.len() + 1];
    for (coordinate, moved) in points[..point.len()].iter_mut().enumerate() {
        moved[coordinate] += step;
    }
    let mut misfits = problem.misfits(&points);
    let misfit = misfits.pop()??;
    let mut slopes = DMatrix::zeros(misfit.residuals.len(), point.len());
    for (coordinate, moved) in misfits.into_iter().enumerate() {
        if let Some(moved) = moved.filter(|moved| moved.residuals.len() == misfit.residuals.len()) {
            slopes.set_column(coordinate, &((moved.residuals - &misfit.residuals) / step));
        }
    }
    Some(Linearised { misfit, slopes })
}

/// Solves (JᵀJ + damping) δ = −Jᵀr.
pub(crate) fn damped_step(
    gram: &DMatrix<f64>,
    gradient: &DVector<f64>,
    damping: f64,
) -> Option<DVector<f64>> {
    let damped = gram + DMatrix::identity(gram.nrows(), gram.ncols()) * damping;
    Some(-damped.cholesky()?.solve(gradient))
}

/// Least squares does not minimise the largest residual. Near the end a high power of the residuals
/// is minimised instead, by reweighting.
#[derive(Clone, Copy, PartialEq)]
enum Norm {
    Squares,
    HighPower,
}

impl Norm {
    fn power(self) -> i32 {
        match self {
            Norm::Squares => 2,
            Norm::HighPower => 8,
        }
    }

    fn of(self, misfit: &Misfit) -> f64 {
        let worst = misfit.worst.max(f64::MIN_POSITIVE);
        let powers = misfit
            .residuals
            .iter()
            .map(|residual| (residual / worst).powi(self.power()));
        let mean = powers.sum::<f64>() / misfit.residuals.len() as f64;
        let weight_of_worst = if self == Norm::HighPower { 0.25 } else { 0.0 };
        worst * (mean.powf(1.0 / f64::from(self.power())) + weight_of_worst)
    }
}

/// The best point found from `start`, or `None` if no step improved on that. Gives up early on a fit
/// whose worst misfit will not come near `target`.
pub(crate) fn minimise_worst(
    problem: &impl Problem,
    start: Vec<f64>,
    target: f64,
) -> Option<Vec<f64>> {
    let (mut point, mut norm) = (start, Norm::Squares);
    let mut best: Option<(f64, Vec<f64>)> = None;
    for _ in 0..ITERATIONS {
        let Some(here) = problem.slopes(&point) else {
            break;
        };
        let (mut worst, mut share_left) = (here.misfit.worst, 1.0);
        if let Some((misfit, next)) = improve(problem, &here, &point, norm) {
            worst = misfit.worst;
            share_left = norm.of(&misfit) / norm.of(&here.misfit);
            point = next;
            if best.as_ref().is_none_or(|(least, _)| worst < *least) {
                best = Some((worst, point.clone()));
            }
        }
        let is_slow = share_left
            > if worst < target {
                SLOW_WITHIN
            } else {
                SLOW_OUTSIDE
            };
        let is_stuck = is_slow && (norm == Norm::HighPower || worst > HOPELESS * target);
        if worst < GOOD_ENOUGH * target || is_stuck {
            break;
        }
        if is_slow || worst < NEAR * target {
            norm = Norm::HighPower;
        }
    }
    best.map(|(_, point)| point)
}

/// The best of several damped steps from `point`, if any is an improvement.
fn improve(
    problem: &impl Problem,
    here: &Linearised,
    point: &[f64],
    norm: Norm,
) -> Option<(Misfit, Vec<f64>)> {
    let residuals = &here.misfit.residuals;
    let largest = residuals.amax();
    let weights = residuals.map(|residual| {
        (residual.abs() / largest)
            .powi(norm.power() / 2 - 1)
            .max(0.02)
    });
    let residuals = residuals.component_mul(&weights);
    let mut slopes = here.slopes.clone();
    for mut column in slopes.column_iter_mut() {
        column.component_mul_assign(&weights);
    }
    let (gram, gradient) = (slopes.tr_mul(&slopes), slopes.tr_mul(&residuals));

    let bounds = problem.bounds();
    let caution = if norm == Norm::HighPower { 0.5 } else { 1.0 };
    let stepped = |(damping, share): (f64, f64)| {
        let step = damped_step(&gram, &gradient, damping * residuals.norm_squared())?;
        let length = (LONGEST_STEP / step.amax()).min(1.0) * share * caution;
        let moved = point
            .iter()
            .zip(&step)
            .map(|(value, change)| value + length * change);
        Some(
            moved
                .zip(&bounds)
                .map(|(value, (least, most))| value.clamp(*least, *most))
                .collect(),
        )
    };
    let points: Vec<Vec<f64>> = STEPS.into_iter().filter_map(stepped).collect();
    let tried = problem.misfits(&points).into_iter().zip(points);
    let usable = tried.filter_map(|(misfit, point)| Some((misfit?, point)));
    let best = usable.min_by(|a, b| norm.of(&a.0).total_cmp(&norm.of(&b.0)))?;
    (norm.of(&best.0) < norm.of(&here.misfit)).then_some(best)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The line `a + b·x` against `x²` on [0, 1].
    struct Line {
        steepest: f64,
    }

    impl Problem for Line {
        fn bounds(&self) -> Vec<(f64, f64)> {
            vec![(-5.0, 5.0), (-5.0, self.steepest)]
        }

        fn misfits(&self, points: &[Vec<f64>]) -> Vec<Option<Misfit>> {
            let misfit = |point: &Vec<f64>| {
                let at = |x: f64| point[0] + point[1] * x - x * x;
                let residuals = DVector::from_fn(101, |index, _| at(index as f64 / 100.0));
                Some(Misfit {
                    worst: residuals.amax(),
                    residuals,
                })
            };
            points.iter().map(misfit).collect()
        }

        fn slopes(&self, point: &[f64]) -> Option<Linearised> {
            differences(self, point, 1e-6)
        }
    }

    #[test]
    fn it_comes_closer_to_the_least_worst_residual_than_least_squares() {
        let line = Line { steepest: 5.0 };
        let point = minimise_worst(&line, vec![0.0, 0.0], 0.1).unwrap();
        let worst = line.misfits(&[point])[0].as_ref().unwrap().worst;
        // Chebyshev's line is off by 1/8, and that of least squares by 1/6.
        assert!((0.125..0.14).contains(&worst), "{worst}");
    }

    #[test]
    fn it_stays_within_the_bounds() {
        let point = minimise_worst(&Line { steepest: 0.5 }, vec![0.0, 0.0], 0.1).unwrap();
        assert_eq!(point[1], 0.5);
    }
}
