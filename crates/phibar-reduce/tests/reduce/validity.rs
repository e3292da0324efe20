//! The trials with values that the search never saw.

use std::sync::atomic::Ordering;

use phibar_reduce::perturb;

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
    let trials = perturb(&case.reduce(), &case.objective, &case.protocol);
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
    let trials = perturb(&reduced, &case.objective, &case.protocol);
    assert_eq!((trials.done.len(), trials.skipped), (0, 6));
}
