//! Two ligands in the SHP-1 model and in its second reduction.

use crate::support::{Folder, repository};

/// The steady output with 100 agonists, and 10⁴ antagonists at the binding times 0.1, 0.3 and 1.
fn outputs(fixture: &str, changes: &str) -> [f64; 3] {
    let folder = Folder::new();
    std::fs::copy(
        repository("fixtures").join(fixture).join("model.xml"),
        folder.path("model.xml"),
    )
    .unwrap();
    let command = "simulate model.xml --time 1e6 --steps 1 --observe output --set";
    [0.1, 0.3, 1.0].map(|tau| {
        folder
            .run(&format!("{command} {changes},tau_antagonist={tau}"))
            .column("output")[1]
    })
}

#[test]
fn in_the_full_model_the_antagonist_that_binds_longest_is_the_strongest() {
    for (dose, expected) in [("0", [0.984; 3]), ("1e4", [0.557, 0.0975, 0.0168])] {
        let got = outputs("shp1-antagonism", &format!("L_antagonist={dose}"));
        assert!(
            got.iter()
                .zip(expected)
                .all(|(a, b)| (a / b - 1.0).abs() < 3e-3),
            "{got:?}"
        );
    }
}

#[test]
fn the_reduction_inverts_the_order_and_early_unbinding_restores_it_for_short_binding_times() {
    // Alone, the agonist gives φ₂·φ₅·β·τ / (γ₅·S_T·α).
    let alone = outputs("shp1-antagonism-reduced", "L_antagonist=0")[0];
    assert!(
        (alone / (0.09 * 0.09 * 300.0 * 10.0 / 0.72) - 1.0).abs() < 1e-5,
        "{alone}"
    );
    let [short, middle, long] = outputs("shp1-antagonism-reduced", "early_unbinding=0");
    assert!(short < middle && middle < long && long < alone);
    let [short, middle, long] = outputs("shp1-antagonism-reduced", "early_unbinding=1");
    assert!(alone > short && short > long && long > middle);
}
