//! What a report shows beyond the observed curves.

use phibar_model::Initial;
use phibar_reduce::overview::{likely_outputs, survivors};

use crate::support::{Case, symbols};

fn outputs(case: &Case) -> Vec<String> {
    let outputs = likely_outputs(&case.network(), case.objective.as_ref(), &case.protocol);
    outputs
        .iter()
        .map(|each| case.model[*each].id.to_string())
        .collect()
}

/// `a` activates `b` to `c`, which binds `d` and activates it to `f`. `g` is degraded `c`.
const CASCADE: &str = "f -> d; f
    c + d <-> e; 5 * c * d - e
    e -> c + f; 2 * e
    b -> c; a * b
    c -> g; 0.3 * c
    a -> ; 0.5 * a
    b = 1, d = 1";

#[test]
fn the_likeliest_output_is_the_end_of_a_cascade_and_no_complex() {
    let case = Case::new(CASCADE, "a", 10.0).vary("a", &[2.0]);
    let outputs = outputs(&case);
    assert_eq!(outputs[0], "f");
    assert!(!outputs.contains(&"e".to_owned()), "{outputs:?}");
}

#[test]
fn a_rule_that_nothing_uses_is_a_likely_output() {
    let model = format!("{CASCADE}\n a = 2\n h := c + e");
    assert!(outputs(&Case::new(&model, "a", 10.0))[..2].contains(&"h".to_owned()));
}

#[test]
fn survivors_come_worst_first_each_under_its_worst_condition() {
    let model = "-> A; u * u\n -> B; v + u * w\n -> C; A + B\n -> D; u\n u = 1, v = 1, w = 1";
    let case = Case::new(model, "C", 2.0).vary("u", &[3.0]);
    let [b, w] = symbols(&case.model, "B w")[..] else {
        unreachable!()
    };
    let mut network = case.network();
    network.model[w].initial = Initial::Value(0.0);
    let found = survivors(&network, case.objective.as_ref(), &case.protocol).unwrap();
    let worst = &found.species[0];
    assert_eq!(
        (found.species.len(), worst.symbol, &*worst.condition),
        (3, b, "u=3")
    );
    assert!((worst.difference - 0.75).abs() < 1e-6 && found.species[1].difference < 1e-6);
}
