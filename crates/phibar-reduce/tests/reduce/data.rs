//! Studies with generated measurements, whose true model is known.

use std::f64::consts::TAU;

use phibar_model::study::{
    Condition, Distribution, Estimate, Measurement, Observable, Period, Scale, Schedule,
};
use phibar_model::{Expr, Initial, Model, Study, Symbol};
use phibar_reduce::Roles;
use phibar_reduce::data::{Determination, Fitted, Settings, Stage, StudyError, simulate};
use phibar_reduce::fitness::Goal;
use phibar_reduce::search;

const NO_CHANGE: &[(&str, f64)] = &[];

/// The model has the rules `y` and `sd`, which are its observable and its noise.
struct Problem {
    model: Model,
    study: Study,
}

impl Problem {
    fn new(text: &str) -> Self {
        let mut problem = Self {
            model: text.parse().unwrap(),
            study: Study::default(),
        };
        problem.study.observables.push(Observable {
            id: "y".into(),
            value: problem.symbol("y"),
            noise: problem.symbol("sd"),
            scale: Scale::Linear,
            distribution: Distribution::Normal,
        });
        problem
    }

    fn symbol(&self, id: &str) -> Symbol {
        self.model.variables.find(id).unwrap()
    }

    fn experiment(mut self, periods: &[(f64, &[(&str, f64)])], times: &[f64]) -> Self {
        let mut schedule = Schedule {
            name: "test".into(),
            periods: Vec::new(),
        };
        for &(start, changes) in periods {
            let changes = changes
                .iter()
                .map(|(id, value)| (self.symbol(id), Expr::number(*value)));
            let condition = Condition {
                id: "test".into(),
                changes: changes.collect(),
            };
            schedule.periods.push(Period {
                start,
                conditions: vec![self.study.conditions.len()],
            });
            self.study.conditions.push(condition);
        }
        let experiment = self.study.experiments.len();
        let measurement = |&time| Measurement {
            observable: 0,
            experiment,
            time,
            value: 1.0,
            overrides: Vec::new(),
        };
        self.study
            .measurements
            .extend(times.iter().map(measurement));
        self.study.experiments.push(schedule);
        self
    }

    fn time_course(self, changes: &[(&str, f64)]) -> Self {
        let times = Vec::from_iter((1..=24).map(|index| f64::from(index) / 3.0));
        self.experiment(&[(0.0, changes)], &times)
    }

    /// Measures the model as it is, with errors of this share of the noise.
    fn measured(mut self, share: f64) -> Self {
        let truth = simulate(&self.model, &self.study).unwrap();
        let mut random = fastrand::Rng::with_seed(7);
        for (row, measurement) in self.study.measurements.iter_mut().enumerate() {
            let normal = (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (TAU * random.f64()).cos();
            measurement.value = truth.values[row] + share * truth.noise[row] * normal;
        }
        self
    }

    /// Each gets a start, and the bounds 10⁻⁴ and 10⁴.
    fn estimating(mut self, starts: &[(&str, f64)]) -> Self {
        for &(id, start) in starts {
            let symbol = self.symbol(id);
            self.model[symbol].initial = Initial::Value(start);
            self.study.estimates.push(Estimate {
                symbol,
                lower: 1e-4,
                upper: 1e4,
                scale: Scale::Log10,
            });
        }
        self
    }

    fn values(&self) -> Vec<f64> {
        simulate(&self.model, &self.study).unwrap().values
    }

    fn fitted(&self) -> Fitted {
        Fitted::new(
            self.model.clone(),
            &self.study,
            Roles::default(),
            &settings(),
        )
        .unwrap()
    }

    /// The last stage, which is checked to fit as well.
    fn reduced(&self) -> Stage {
        let fitted = self.fitted();
        let (_, stage) = fitted.reduce(&settings(), &|_| {}).steps.pop().unwrap();
        let after = simulate(&stage.model(), &stage.study)
            .unwrap()
            .log_likelihood;
        assert!(after >= fitted.simulation.log_likelihood - 1.92);
        stage
    }
}

fn settings() -> Settings {
    Settings {
        kinds: search::Settings::default_kinds(Goal::Within(1.0)),
        max_loss: 1.92,
        is_timed: false,
        stop: Default::default(),
        abandon: Default::default(),
    }
}

#[track_caller]
fn assert_near(got: &[f64], wanted: &[f64], share: f64) {
    let is_near = |(got, wanted): (&f64, &f64)| (got - wanted).abs() <= share * wanted.abs();
    assert!(
        got.len() == wanted.len() && got.iter().zip(wanted).all(is_near),
        "{got:?}, not {wanted:?}"
    );
}

fn estimated_values(stage: &Stage) -> Vec<f64> {
    let values = stage.network.model.initial_values().unwrap();
    stage
        .study
        .estimates
        .iter()
        .map(|estimate| values[estimate.symbol])
        .collect()
}

/// Each estimate, in the original's ids.
fn origins(stage: &Stage) -> Vec<String> {
    let network = &stage.network;
    let origin = |estimate: &Estimate| {
        network
            .original()
            .infix(&network.origin(&estimate.symbol.into()))
    };
    let mut origins = Vec::from_iter(stage.study.estimates.iter().map(origin));
    origins.sort();
    origins
}

const TURNOVER: &str = "-> A; s \n A -> ; k * A \n s = 2, k = 0.5 \n y := A \n sd := 0.1";

#[test]
fn an_experiment_rests_goes_through_its_periods_and_ends_at_rest() {
    let periods: [(f64, &[_]); 3] = [
        (f64::NEG_INFINITY, &[("s", 1.0)]),
        (-1.0, &[("s", 3.0)]),
        (2.0, &[("A", 0.0)]),
    ];
    let problem =
        Problem::new(TURNOVER).experiment(&periods, &[-1.0, 1.0, 2.0, 4.0, f64::INFINITY]);
    let rise = 6.0 * (1.0 - (-1f64).exp());
    assert_near(
        &problem.values(),
        &[2.0, 6.0 - 4.0 * (-1f64).exp(), 0.0, rise, 6.0],
        1e-6,
    );
}

#[test]
fn a_trigger_that_still_holds_does_not_fire_again_in_the_next_period() {
    let model = "x' = 0 \n x = 0, on = 0 \n at time + on > 1: x = x + 1 \n y := x \n sd := 1";
    let periods: [(f64, &[_]); 4] = [
        (0.0, NO_CHANGE),
        (2.0, NO_CHANGE),
        (3.0, &[("on", -9.0)]),
        (4.0, &[("on", 0.0)]),
    ];
    let problem = Problem::new(model).experiment(&periods, &[0.5, 2.5, 3.5, 4.0]);
    assert_eq!(problem.values(), [0.0, 1.0, 1.0, 2.0]);
}

#[test]
fn a_model_that_grows_for_ever_has_no_steady_state() {
    let problem = Problem::new(TURNOVER).experiment(&[(0.0, &[("k", 0.0)])], &[f64::INFINITY]);
    let error = simulate(&problem.model, &problem.study).unwrap_err();
    assert!(matches!(error, StudyError::Restless { variable, .. } if &*variable == "A"));
}

#[test]
fn the_likelihood_is_the_density_of_the_measurement_itself() {
    let mut problem = Problem::new(TURNOVER).experiment(&[(0.0, NO_CHANGE)], &[f64::INFINITY]);
    problem.study.measurements[0].value = 5.0;
    let (distance, ln_10) = ((5.0f64 / 4.0).ln() / 0.1, 10f64.ln());
    let normal =
        |distance: f64, width: f64| -0.5 * (distance * distance + (TAU * width * width).ln());
    for (scale, distribution, wanted) in [
        (Scale::Linear, Distribution::Normal, normal(10.0, 0.1)),
        (Scale::Log, Distribution::Normal, normal(distance, 0.5)),
        (
            Scale::Log10,
            Distribution::Normal,
            normal(distance / ln_10, 0.5 * ln_10),
        ),
        (Scale::Linear, Distribution::Laplace, -10.0 - 0.2f64.ln()),
        (Scale::Log, Distribution::Laplace, -distance),
    ] {
        let observable = &mut problem.study.observables[0];
        (observable.scale, observable.distribution) = (scale, distribution);
        let got = simulate(&problem.model, &problem.study)
            .unwrap()
            .log_likelihood;
        assert_near(&[got], &[wanted], 1e-6);
    }
}

#[test]
fn a_fit_finds_the_values_that_made_the_data_under_either_noise() {
    for distribution in [Distribution::Normal, Distribution::Laplace] {
        let problem = Problem::new(TURNOVER).time_course(NO_CHANGE).measured(0.0);
        let mut problem = problem.estimating(&[("s", 300.0), ("k", 0.002)]);
        problem.study.observables[0].distribution = distribution;
        let fitted = problem.fitted();
        assert!(fitted.has_converged && fitted.nominal < -1e3);
        assert_near(&estimated_values(&fitted.stage), &[2.0, 0.5], 1e-3);
    }
}

#[test]
fn fitted_noise_is_the_root_mean_square_of_the_errors() {
    let problem = Problem::new(&TURNOVER.replace("0.1", "width \n width = 0.1"))
        .time_course(NO_CHANGE)
        .measured(1.0);
    let errors = problem
        .values()
        .into_iter()
        .zip(&problem.study.measurements);
    let squares: f64 = errors
        .map(|(value, measurement)| (value - measurement.value).powi(2))
        .sum();
    let fitted = problem.estimating(&[("width", 5.0)]).fitted();
    assert_near(
        &estimated_values(&fitted.stage),
        &[(squares / 24.0).sqrt()],
        1e-3,
    );
}

#[test]
fn a_fit_stops_at_a_bound_and_says_so() {
    let problem = Problem::new(TURNOVER).time_course(NO_CHANGE).measured(0.0);
    let mut problem = problem.estimating(&[("s", 1.0), ("k", 0.1)]);
    problem.study.estimates[1].upper = 0.4;
    let fitted = problem.fitted();
    assert_eq!(estimated_values(&fitted.stage)[1], 0.4);
    let certainty = fitted
        .certainty(&fitted.stage, &Default::default())
        .unwrap();
    let verdicts = Vec::from_iter(certainty.iter().map(|each| each.determination));
    assert_eq!(
        verdicts,
        [Determination::Determined, Determination::AtBound]
    );
}

#[test]
fn the_interval_of_a_mean_is_the_textbook_one() {
    for distribution in [Distribution::Normal, Distribution::Laplace] {
        let problem = Problem::new("y := level \n level = 3 \n sd := 0.1")
            .time_course(NO_CHANGE)
            .measured(0.0);
        let mut problem = problem.estimating(&[("level", 1.0)]);
        problem.study.estimates[0].scale = Scale::Linear;
        problem.study.observables[0].distribution = distribution;
        let fitted = problem.fitted();
        let (low, high) = fitted
            .certainty(&fitted.stage, &Default::default())
            .unwrap()[0]
            .interval;
        let reach = 1.96 * 0.1 / 24f64.sqrt();
        assert_near(&[low, high], &[3.0 - reach, 3.0 + reach], 1e-4);
    }
}

#[test]
fn a_decoy_reaction_goes() {
    let model = "-> A; s \n A -> ; k * A \n decoy: 2 A -> ; q * A^2 \n s = 2, k = 0.5, q = 0 \n y := A \n sd := 0.05";
    let problem = Problem::new(model)
        .time_course(NO_CHANGE)
        .time_course(&[("A", 12.0)])
        .measured(1.0);
    let stage = problem
        .estimating(&[("s", 1.0), ("k", 0.1), ("q", 0.1)])
        .reduced();
    assert_eq!(origins(&stage), ["k", "s"]);
    assert!(
        stage
            .network
            .model
            .reactions
            .iter()
            .all(|reaction| &*reaction.id != "decoy")
    );
    assert_near(&estimated_values(&stage), &[2.0, 0.5], 0.02);
}

#[test]
fn a_saturation_that_the_data_never_reach_becomes_linear() {
    let model = "A -> ; V * A / (K + A) \n A = 1, V = 400, K = 1000 \n y := A \n sd := 0.01";
    let problem = Problem::new(model).time_course(NO_CHANGE).measured(1.0);
    let stage = problem.estimating(&[("V", 3.0), ("K", 5.0)]).reduced();
    assert_eq!(origins(&stage), ["V / K"]);
    assert_near(&estimated_values(&stage), &[0.4], 0.02);
}

#[test]
fn a_saturation_that_they_reach_stays() {
    let model = "A -> ; V * A / (K + A) \n A = 5, V = 1, K = 1 \n y := A \n sd := 0.01";
    let problem = Problem::new(model).time_course(NO_CHANGE).measured(1.0);
    let fitted = problem.estimating(&[("V", 3.0), ("K", 5.0)]).fitted();
    assert!(fitted.reduce(&settings(), &|_| {}).steps.is_empty());
}

#[test]
fn a_product_merges_with_the_bounds_of_its_parts() {
    let model = "A -> ; k * e * A \n A = 1, k = 4, e = 0.1 \n y := A \n sd := 0.01";
    let problem = Problem::new(model).time_course(NO_CHANGE).measured(1.0);
    let mut problem = problem.estimating(&[("k", 1.0), ("e", 1.0)]);
    (
        problem.study.estimates[1].lower,
        problem.study.estimates[1].upper,
    ) = (0.01, 10.0);
    let fitted = problem.fitted();
    let certainty = fitted
        .certainty(&fitted.stage, &Default::default())
        .unwrap();
    assert!(
        certainty
            .iter()
            .all(|each| each.determination == Determination::Undetermined)
    );

    let stage = problem.reduced();
    let Estimate {
        lower,
        upper,
        scale,
        ..
    } = stage.study.estimates[0];
    assert_eq!(
        (origins(&stage), scale),
        (vec!["k * e".to_owned()], Scale::Log10)
    );
    assert_near(&[lower, upper], &[1e-6, 1e5], 1e-12);
}

#[test]
fn a_scale_merges_with_the_rate_of_what_it_shows_and_that_gets_another_id() {
    let model =
        "-> A; s \n A -> ; k * A \n s = 2, k = 0.5, gain = 3 \n y := gain * A \n sd := 0.05";
    let problem = Problem::new(model).time_course(NO_CHANGE).measured(1.0);
    let stage = problem
        .estimating(&[("s", 1.0), ("k", 1.0), ("gain", 1.0)])
        .reduced();
    assert_eq!(origins(&stage), ["gain * s", "k"]);
    let variables = &stage.network.model.variables;
    assert!(variables.find("A").is_none() && variables.find("A_scaled").is_some());
    let name = &stage.network.model[variables.find("A_scaled").unwrap()]
        .label
        .name;
    assert_eq!(name.as_deref(), Some("A / s"));
}

#[test]
fn an_estimate_that_fixed_values_share_stays_one_estimate() {
    let model = "A -> B; k * a * A \n B -> ; k * b * B \n A = 1, k = 1, a = 2, b = 0.3 \n y := B \n sd := 0.01";
    let problem = Problem::new(model).time_course(NO_CHANGE).measured(1.0);
    let stage = problem.estimating(&[("k", 2.0)]).reduced();
    assert_eq!(
        (stage.study.estimates.len(), stage.size().parameters),
        (1, 2)
    );
}

#[test]
fn a_start_that_follows_from_estimates_goes_on_following_them() {
    let model = "-> A; s * dose \n A -> ; k * A \n decoy: A -> ; q * A^3 \n A = s / k, s = 2, k = 0.5, q = 0, dose = 1 \n y := A \n sd := 0.05";
    let problem = Problem::new(model)
        .time_course(&[("dose", 3.0)])
        .measured(0.3);
    let stage = problem
        .estimating(&[("s", 1.0), ("k", 1.0), ("q", 0.01)])
        .reduced();
    let (network, a) = (
        &stage.network,
        stage.network.model.variables.find("A").unwrap(),
    );
    assert!(matches!(network.model[a].initial, Initial::Formula(_)));
    assert_eq!(
        network.original().infix(&network.origin(&a.into())),
        "s / k"
    );
}

#[test]
fn a_rest_that_only_creeps_is_told_from_a_true_one() {
    let creeps = |rate: f64| {
        let problem = Problem::new("A -> ; k * A \n A = 1, k = 1 \n y := A \n sd := 0.1");
        problem
            .experiment(&[(0.0, &[("k", rate)])], &[f64::INFINITY])
            .fitted()
            .has_creeping_rest()
    };
    assert_eq!([0.0, 1e-11, 1e-3].map(creeps), [false, true, false]);
}

#[test]
fn a_product_of_a_signed_factor_gets_bounds_on_both_sides() {
    let problem = Problem::new("y := a * b * time \n a = -1, b = 2 \n sd := 0.1")
        .time_course(NO_CHANGE)
        .measured(1.0);
    let mut problem = problem.estimating(&[("a", -2.0), ("b", 1.0)]);
    for (estimate, lower) in problem.study.estimates.iter_mut().zip([-5.0, 0.0]) {
        (estimate.lower, estimate.upper, estimate.scale) = (lower, 10.0, Scale::Linear);
    }
    let Estimate {
        lower,
        upper,
        scale,
        ..
    } = problem.reduced().study.estimates[0];
    assert_eq!((lower, upper, scale), (-50.0, 100.0, Scale::Linear));
}

#[test]
fn an_estimate_that_is_fitted_to_zero_goes_by_a_limit_even_as_the_last() {
    let model =
        "A -> ; k * A \n A -> ; q * A^2 \n A = 1, k = 0.5, q = -0.01 \n y := A \n sd := 0.1";
    let mut problem = Problem::new(model)
        .time_course(NO_CHANGE)
        .measured(0.0)
        .estimating(&[("q", 1.0)]);
    (
        problem.study.estimates[0].lower,
        problem.study.estimates[0].scale,
    ) = (0.0, Scale::Linear);
    let fitted = problem.fitted();
    assert_eq!(estimated_values(&fitted.stage), [0.0]);
    let (record, stage) = fitted.reduce(&settings(), &|_| {}).steps.remove(0);
    assert!(record.description.starts_with("q goes to 0"), "{record:?}");
    assert!(
        fitted
            .certainty(&stage, &Default::default())
            .unwrap()
            .is_empty()
    );
}

#[test]
fn steady_states_alone_leave_only_the_ratio_of_two_rates() {
    let model = "A <-> B; on * dose * A - off * B \n A = 1, on = 2, off = 3, dose = 1 \n y := B \n sd := 0.01";
    let at_rest =
        |problem: Problem, dose| problem.experiment(&[(0.0, &[("dose", dose)])], &[f64::INFINITY]);
    let problem = [0.3, 1.0, 3.0]
        .into_iter()
        .fold(Problem::new(model), at_rest)
        .measured(0.0);
    let fitted = problem.estimating(&[("on", 1.0), ("off", 1.0)]).fitted();
    let (record, stage) = fitted.reduce(&settings(), &|_| {}).steps.remove(0);
    assert!(record.kind == "exact" && record.description.contains("time may have a new unit"));
    assert!(["on / off", "off / on"].contains(&origins(&stage).concat().as_str()));
}
