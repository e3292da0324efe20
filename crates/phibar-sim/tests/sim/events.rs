//! The event semantics of SBML Level 3.

use phibar_model::Expr;

use crate::harness::*;

#[test]
fn a_timed_event_changes_a_parameter() {
    let stepped = model("-> A; k \n A -> ; A \n k = 0 \n at time >= 2: k = 1");
    assert_curve(&stepped, "A", &grid(6.0, 12), |t| {
        1.0 - (2.0 - t).min(0.0).exp()
    });
    assert_curve(&stepped, "k", &grid(2.0, 2), |t| f64::from(t >= 2.0));
}

#[test]
fn an_event_on_a_state_fires_each_time_that_it_crosses() {
    let refilled = model("A -> ; A \n A = 1 \n at A < 0.5: A = 1");
    assert_curve(&refilled, "A", &grid(5.0, 20), |t| (-(t % 2f64.ln())).exp());
}

#[test]
fn an_equality_fires_when_a_state_passes_through() {
    assert_final(
        &model("x' = x \n x = 1, t = 0 \n at x == 3.3: t = time"),
        "t",
        2.0,
        3.3f64.ln(),
    );
}

#[test]
fn a_trigger_that_starts_on_its_threshold_fires_once_it_leaves() {
    assert_final(
        &model("x' = 1 \n x = 0, n = 0 \n at x > 0: n = n + 1"),
        "n",
        1.0,
        1.0,
    );
}

#[test]
fn an_event_that_guards_against_rounding_error_does_not_fire_for_ever() {
    let guarded = model("v' = -1e-20 - 100 * v \n v = 1 \n x' = -x \n x = 1 \n at v < 0: v = 0");
    assert_curve(&guarded, "x", &grid(10.0, 10), |t| (-t).exp());
}

#[test]
fn the_initial_value_of_a_trigger_decides_time_zero() {
    let mut at_once = model("x = 1 \n at time >= 0: x = 2");
    assert_final(&at_once, "x", 0.0, 2.0);
    at_once.events[0].initially_true = true;
    assert_final(&at_once, "x", 1.0, 1.0);
}

#[test]
fn a_delayed_event_takes_its_values_when_it_is_told_to() {
    let mut delayed = model("x = 0 \n at time >= 1 && time < 2: x = time");
    delayed.events[0].delay = Some(2.5.into());
    assert_curve(&delayed, "x", &grid(5.0, 5), |t| f64::from(t > 3.5));
    delayed.events[0].use_values_from_trigger_time = false;
    assert_final(&delayed, "x", 5.0, 3.5);
    delayed.events[0].persistent = false;
    assert_final(&delayed, "x", 5.0, 0.0);
}

#[test]
fn the_assignments_of_one_event_are_simultaneous() {
    assert_final(
        &model("x = 1, y = 2 \n at time > 1: x = y, y = x"),
        "y",
        2.0,
        1.0,
    );
}

#[test]
fn priorities_order_simultaneous_events_and_those_that_they_trigger() {
    let mut digits = model(
        "x = 0 \n at time > 1: x = 10 * x + 1 \n at time > 1: x = 10 * x + 2 \n at x > 0: x = 10 * x + 3",
    );
    for (event, priority) in digits.events.iter_mut().zip([1.0, 3.0, 2.0]) {
        (event.priority, event.use_values_from_trigger_time) = (Some(priority.into()), false);
    }
    assert_final(&digits, "x", 2.0, 231.0);
}

#[test]
fn ties_are_broken_evenly_and_the_same_in_every_run() {
    let mut race = model(
        "t = 0, wins = 0 \n at time >= t + 1: t = time, wins = wins + 1 \n at time >= t + 1: t = time",
    );
    for event in &mut race.events {
        (event.priority, event.persistent) = (Some(Expr::one()), false);
    }
    let [cvode, lanes] = both(&race, "wins", &[1000.0]).map(|course| course.unwrap().curves[0][0]);
    assert_eq!(cvode, lanes);
    assert!((440.0..560.0).contains(&cvode), "{cvode}");
}

#[test]
fn amounts_stay_when_an_event_resizes_a_compartment() {
    let resized = model("$A + $B -> ; 0 \n B' = 0 \n A = 6, B = 6 \n at time > 1: cell = 3");
    assert_final(&resized, "A", 2.0, 2.0);
    assert_final(&resized, "B", 2.0, 2.0);
}
