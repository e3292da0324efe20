//! The trials with values that the search never saw.

use std::sync::atomic::Ordering;

use phibar_reduce::{Perturbation, perturb};

use crate::support::Case;

/// Far from saturation at the doses that are held, so the rate becomes linear.
fn saturable() -> Case {
    Case::new(
        "S -> P; V * S / (K + S)\n S = 1, V = 100, K = 100",
        "P",
        5.0,
    )
    .vary("S", &[0.25, 4.0])
}

#[test]
fn they_go_between_and_beyond_the_doses_that_were_held() {
    let case = saturable();
    let trials = perturb(&case.reduce(), &case.fitness(), &case.protocol);
    let verdicts: Vec<_> = trials
        .done
        .iter()
        .map(|trial| (trial.value, trial.loss.unwrap() <= 0.05))
        .collect();
    assert_eq!(
        verdicts,
        [
            (0.025, true),
            (0.125, true),
            (0.5, true),
            (2.0, true),
            (8.0, true),
            (40.0, false)
        ]
    );
    assert_eq!(trials.skipped, 0);
}

#[test]
fn those_that_are_stopped_are_counted_and_not_called_failures() {
    let case = saturable();
    let reduced = case.reduce();
    case.protocol.stop.store(true, Ordering::Relaxed);
    let trials = perturb(&reduced, &case.fitness(), &case.protocol);
    assert_eq!((trials.done.len(), trials.skipped), (0, 6));
}

/// The ids that are tried, in order, each with its largest error.
fn tried(case: &Case) -> Vec<(String, f64)> {
    let trials = perturb(&case.reduce(), &case.fitness(), &case.protocol).done;
    let summarise = |trials: &[Perturbation]| {
        let errors = trials.iter().map(|trial| trial.loss.unwrap());
        let id = case.model[trials[0].symbol].id.to_string();
        (id, errors.fold(0.0, f64::max))
    };
    let by_symbol = trials.chunk_by(|a, b| a.symbol == b.symbol);
    by_symbol.map(summarise).collect()
}

fn ids(case: &Case) -> Vec<String> {
    tried(case).into_iter().map(|(id, _)| id).collect()
}

#[test]
fn what_cannot_affect_the_observed_curves_is_not_tried() {
    let mut model =
        "S -> P; V * S / (K + S + w * T)\n S = 1, V = 20, K = 20, T = 50, w = 1e-9".to_owned();
    for index in 0..30 {
        model += &format!("\n B{index} -> ; P * B{index}\n B{index} = 70");
    }
    let case = Case::new(&(model + "\n T -> ; T"), "P", 4.0);
    let tried = tried(&case);
    assert!(
        matches!(&tried[..], [(id, error)] if id == "S" && *error > 0.05),
        "{tried:?}"
    );
    assert_eq!(ids(&case.vary("B0", &[1.0])), ["S"]);
}

#[test]
fn a_dose_is_followed_through_initial_assignments() {
    let model = "G -> B; ka * G\n B -> ; ke * B\n B -> ; leak * B
        G = moles, moles = grams / mass, grams = 3, mass = 150, ka = 2, ke = 0.5, leak = 1e-3";
    let tried = tried(&Case::new(model, "B", 8.0));
    // The model is linear, so the error is the same at every dose.
    assert!(
        matches!(&tried[..], [(id, error)] if id == "grams" && *error < 0.05),
        "{tried:?}"
    );
}

#[test]
fn inputs_come_first_and_then_the_doses_of_events_and_infusions() {
    let model = "-> A; drip\n A -> ; k * A\n drip := piecewise(flow, time < stop, 0)
        A = 4, k = 1, flow = 1, stop = 2, bolus = 3, when = 4\n at time > when: A = A + bolus";
    let case = Case::new(model, "A", 8.0).vary("k", &[2.0]);
    assert_eq!(ids(&case), ["k", "bolus", "flow", "A"]);
}
