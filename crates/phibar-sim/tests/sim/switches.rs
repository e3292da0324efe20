//! Pulses that an integrator at rest would step over.

use crate::harness::*;

/// The integral of `rate` up to time 1000.
#[track_caller]
fn assert_dose(rate: &str, exact: f64) {
    assert_final(
        &model(&format!(
            "-> A; dose \n dose := {rate} \n clock' = 1 \n clock = 0"
        )),
        "A",
        1000.0,
        exact,
    );
}

#[test]
fn a_single_pulse_is_met_however_short() {
    assert_dose("piecewise(1, time > 500 && time < 501, 0)", 1.0);
    assert_dose("piecewise(0, time < 500, 1, time < 500.00001, 0)", 1e-5);
    assert_dose("piecewise(1, (time - 700)^2 < 0.01, 0)", 0.2);
    assert_dose("max(0, 1 - abs(time - 333) / 0.01)", 0.01);
}

#[test]
fn periodic_pulses_are_met() {
    assert_dose("piecewise(1, rem(time, 100) >= 99.5, 0)", 5.0);
    assert_dose("piecewise(1, time - 24 * floor(time / 24) < 0.1, 0)", 4.2);
    assert_dose(
        "piecewise(1, sin(time / 50) > 0.99999, 0)",
        300.0 * 0.99999f64.acos(),
    );
    assert_dose("ceiling(time / 250)", 2500.0);
}

#[test]
fn a_pulse_on_a_state_is_met() {
    assert_dose("piecewise(1, clock > 500 && clock < 501, 0)", 1.0);
    assert_dose("piecewise(1, rem(clock, 100) < 1 && clock > 50, 0)", 9.0);
}

#[test]
fn a_rate_may_jump_where_a_state_passes_a_threshold() {
    let gated = model(
        "x' = 1 - x \n -> A; piecewise(1, x >= 0.1, 0) \n -> B; piecewise(1, x >= 0.8, 0) \n x = 0",
    );
    assert_final(&gated, "B", 5.0, 5.0 + 0.2f64.ln());
}

#[test]
fn a_smooth_pulse_is_met() {
    assert_dose(
        "exp(-((time - 613) / 0.5)^2)",
        0.5 * std::f64::consts::PI.sqrt(),
    );
}

#[test]
fn a_switch_that_interval_arithmetic_cannot_decide_still_ends() {
    assert_dose(
        "piecewise(1, time * time - time * time < 1e-300, 0)",
        1000.0,
    );
}

#[test]
fn an_output_at_a_jump_has_the_value_that_its_formula_gives() {
    let steps = model(
        "y := piecewise(1, time >= 1, 0) + piecewise(2, time > 2, 0) + piecewise(4, time == 3, 0)",
    );
    assert_curve(&steps, "y", &grid(4.0, 4), |t| {
        [0.0, 1.0, 1.0, 7.0, 3.0][t as usize]
    });
}

#[test]
fn a_pulse_moves_with_a_parameter_that_an_event_sets() {
    let text =
        "-> A; piecewise(1, time > t0 && time < t0 + 0.5, 0) \n t0 = 10 \n at time > 100: t0 = 400";
    assert_final(&model(text), "A", 1000.0, 1.0);
}
