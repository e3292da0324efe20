//! Many conditions on one compiled model.

use crate::support::{Case, equations};

const ENZYME: &str = "S -> P; V * S / (K + S)\n P -> ; q * P\n S = 1, V = 100, K = 100, q = 1e-4";

#[test]
fn a_candidate_is_compiled_once_however_many_conditions_there_are() {
    for conditions in [0, 9, 99] {
        let doses: Vec<f64> = (1..=conditions)
            .map(|step| 1.0 + 0.01 * f64::from(step))
            .collect();
        let case = Case::new(ENZYME, "P", 5.0).vary("S", &doses);
        let fitness = case.fitness();
        case.search(&fitness).unwrap();
        let tally = fitness.tally();
        assert!(tally.candidates > 5);
        assert_eq!(tally.compilations, tally.candidates);
    }
}

#[test]
fn the_last_of_many_conditions_still_counts() {
    let is_saturable = |last: f64| {
        let doses: Vec<f64> = (1..40)
            .map(|step| 0.05 * f64::from(step))
            .chain([last])
            .collect();
        let reduced = Case::new(ENZYME, "P", 5.0).vary("S", &doses).reduce();
        equations(&reduced).concat().contains("K + S")
    };
    assert_eq!([2.0, 100.0].map(is_saturable), [false, true]);
}
