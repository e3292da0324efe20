//! What happens between the recorded times.

use std::f64::consts::{E, TAU};

use phibar_sim::{Accuracy, Engine, Failure, Recording};

use crate::harness::*;

/// In both engines, each interval's lowest and highest `y` must be within 10⁻⁵ of the `exact` ones.
#[track_caller]
fn assert_envelope(text: &str, times: &[f64], exact: impl Fn(usize) -> [f64; 2]) {
    let recording = Recording {
        times,
        outputs: 1,
        envelopes: 1,
    };
    let results = record_both(&model(text), &["y"], &recording);
    for (result, engine) in results.into_iter().zip(["CVODE", "lanes"]) {
        let envelope = result.unwrap().envelopes.remove(0);
        assert_eq!(
            [envelope.lows.len(), envelope.highs.len()],
            [times.len() - 1; 2]
        );
        for interval in 0..times.len() - 1 {
            let found = [envelope.lows[interval], envelope.highs[interval]];
            let exact = exact(interval);
            let is_close = |side: usize| (found[side] - exact[side]).abs() <= 1e-5;
            assert!(
                is_close(0) && is_close(1),
                "{engine}, interval {interval}: {found:?} is not {exact:?}"
            );
        }
    }
}

fn only_in(spiking: usize, height: f64) -> impl Fn(usize) -> [f64; 2] {
    move |interval| [0.0, if interval == spiking { height } else { 0.0 }]
}

#[test]
fn a_bolus_that_decays_between_two_samples_is_seen() {
    let text = "y -> ; 1000 * y \n y = 0 \n at time >= 2.3: y = y + 1";
    assert_envelope(text, &grid(5.0, 5), only_in(2, 1.0));
}

#[test]
fn the_spike_that_follows_a_bolus_is_seen_however_brief() {
    for rate in [1e3, 1e6, 1e9] {
        let text = format!(
            "A -> y; {rate} * A \n y -> ; {rate} * y \n A = 0, y = 0 \n at time >= 2.3: A = 1"
        );
        assert_envelope(&text, &grid(5.0, 5), only_in(2, 1.0 / E));
    }
}

#[test]
fn a_forced_state_whose_period_is_the_interval_shows_its_swing() {
    let text = format!("y' = {TAU} * cos({TAU} * time) \n y = 0");
    assert_envelope(&text, &grid(20.0, 20), |_| [-1.0, 1.0]);
}

#[test]
fn a_rule_of_time_cannot_alias() {
    for cycles in [1, 2, 5, 8, 64] {
        for states in ["", "x' = -x / 1000 \n x = 1"] {
            let text = format!("y := sin({cycles} * {TAU} * time / 24) \n {states}");
            assert_envelope(&text, &grid(240.0, 10), |_| [-1.0, 1.0]);
        }
    }
}

#[test]
fn a_narrow_pulse_of_time_is_seen() {
    let smooth = "y := exp(-((time - 1.55) / 0.005)^2)";
    let square = "y := piecewise(1, time > 1.55 && time < 1.550001, 0)";
    for text in [smooth, square] {
        assert_envelope(text, &grid(3.0, 3), only_in(1, 1.0));
    }
}

#[test]
fn a_reset_shows_the_values_on_both_sides() {
    let text = "y' = 1 \n y = 0 \n at y > 1.5: y = -0.25";
    let exact = [[0.0, 1.0], [-0.25, 1.5], [0.25, 1.25], [-0.25, 1.5]];
    assert_envelope(text, &grid(4.0, 4), |interval| exact[interval]);
}

#[test]
fn the_value_before_a_jump_at_a_sample_belongs_to_the_interval_that_ends_there() {
    let text = "y' = 1 \n y = 0 \n at time >= 2: y = -5";
    let exact = [[1.0, 1.5], [-5.0, 2.0], [-5.0, -5.0], [-5.0, -4.0]];
    assert_envelope(text, &[1.0, 1.5, 2.0, 2.0, 3.0], |interval| exact[interval]);
}

#[test]
fn a_corner_of_an_output_is_found() {
    let text = "x' = 1 \n x = 0 \n y := abs(x - 0.7)";
    assert_envelope(text, &[0.0, 1.0], |_| [0.0, 0.7]);
}

#[test]
fn an_output_that_is_undefined_between_samples_has_no_envelope_there() {
    let times = grid(2.0, 2);
    let recording = Recording {
        times: &times,
        outputs: 1,
        envelopes: 1,
    };
    let model = model("y := ln(abs(time - 0.5) - 0.1)");
    for result in record_both(&model, &["y"], &recording) {
        let envelope = result.unwrap().envelopes.remove(0);
        assert!(envelope.lows[0].is_nan() && envelope.highs[0].is_nan());
        assert_close(envelope.lows[1], 0.4f64.ln(), 1e-9);
    }
}

#[test]
fn only_the_leading_outputs_are_recorded() {
    let model = model("A -> ; k * A \n A = 1, k = 1 \n y := k * A + time \n z := 2 * y");
    let system = system(&model, &["k"], &["A", "y", "z"]);
    let (jobs, times) = ([vec![1.0], vec![2.0]], grid(1.0, 4));
    for engine in [Engine::Cvode, Engine::Lanes] {
        let record = |outputs, envelopes| {
            let recording = Recording {
                times: &times,
                outputs,
                envelopes,
            };
            system
                .record(engine, &jobs, &recording, &Accuracy::tight())
                .remove(1)
        };
        let course = record(2, 1).unwrap();
        assert_eq!((course.curves.len(), course.envelopes.len()), (2, 1));
        assert_close(course.curves[1][4], 2.0 / (E * E) + 1.0, 1e-7);
        assert_close(course.envelopes[0].highs[2], 1.0 / E, 1e-7);
        assert_eq!(record(4, 0), Err(Failure::BadShape));
        assert_eq!(record(1, 2), Err(Failure::BadShape));
    }
}
