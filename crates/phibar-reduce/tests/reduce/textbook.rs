//! Textbook cases come out as in the textbook.

use phibar_reduce::MoveKind;

use crate::support::{Case, assert_near, definitions, equations, size, symbols, value};

const ENZYME: &str = "
    bind: E + S <-> C; k1 * E * S - k2 * C
    turn: C -> E + P; k3 * C
    E = 0.01, S = 1, k1 = 100, k2 = 60, k3 = 40";

#[test]
fn a_scarce_enzyme_becomes_michaelis_menten() {
    let reduced = Case::new(ENZYME, "P", 30.0)
        .vary("S", &[0.1, 10.0])
        .reduce();
    assert_eq!(equations(&reduced), ["S -> P; Vmax * S / (Km + S)"]);
    assert_eq!(
        definitions(&reduced),
        ["Km = (k2 + k3) / k1", "Vmax = k3 * E"]
    );
    assert_eq!(reduced.size().odes, 1);
    assert_near(value(&reduced, "Km"), 1.0);
    assert_near(value(&reduced, "Vmax"), 0.4);
}

#[test]
fn the_papers_limits_alone_saturate_or_linearise_a_rate() {
    let model = |km: f64| format!("S -> P; V * S / (K + S)\n S = 1, V = {km}, K = {km}");
    let linear = Case::new(&model(200.0), "P", 5.0)
        .only(&MoveKind::PAPER)
        .reduce();
    assert_eq!(
        (equations(&linear), definitions(&linear)),
        (
            vec!["S -> P; k * S".to_owned()],
            vec!["k = V / K".to_owned()]
        )
    );
    let saturated = Case::new(&model(0.005), "P", 100.0)
        .only(&MoveKind::PAPER)
        .reduce();
    assert_eq!(equations(&saturated), ["-> P; V"]);
}

#[test]
fn fast_intermediates_in_a_chain_vanish() {
    let chain = "A -> B; k1 * A\n B -> C; k2 * B\n C -> D; V * C / (K + C)\n D -> ; k4 * D
                 A = 1, k1 = 1, k2 = 500, V = 900, K = 2, k4 = 0.3";
    assert_eq!(
        equations(&Case::new(chain, "D", 10.0).reduce()),
        ["A -> D; k1 * A", "D ->; k4 * D"]
    );
}

#[test]
fn a_fast_equilibrium_becomes_one_pool() {
    let model =
        "-> A; s\n A <-> B; kf * A - kr * B\n B -> ; d * B\n s = 1, kf = 300, kr = 200, d = 0.5";
    let reduced = Case::new(model, "A B", 20.0).reduce();
    assert_eq!(size(&reduced), (3, 1));
    assert_eq!(equations(&reduced)[0], "-> A_pool; s");
    let [a, b, pool] = symbols(&reduced.model, "A B A_pool")[..] else {
        unreachable!()
    };
    let mut filled = reduced.model.clone();
    filled[pool].initial = phibar_model::Initial::Value(5.0);
    let values = filled.initial_values().unwrap();
    assert_near(values[a], 2.0);
    assert_near(values[b], 3.0);
}

#[test]
fn a_ligand_in_excess_becomes_a_constant() {
    let model = "L + R <-> C; kon * L * R - koff * C\n L = 100, R = 1, kon = 0.01, koff = 1";
    let reduced = Case::new(model, "C", 3.0)
        .vary("L", &[30.0, 300.0])
        .reduce();
    assert_eq!(equations(&reduced), ["L + R <-> C; kon * L * R - koff * C"]);
    assert!(!reduced.model.varying()[symbols(&reduced.model, "L")[0].index()]);
    assert_eq!(size(&reduced), (3, 1));
}

#[test]
fn a_model_with_nothing_to_spare_is_unchanged() {
    let case = Case::new(
        "-> X; a * X\n X -> Y; b * X * Y\n Y -> ; c * Y\n X = 1, Y = 0.3, a = 1, b = 1, c = 1.4",
        "X Y",
        20.0,
    );
    let (state, steps) = case.try_reduce().unwrap();
    assert!(steps.is_empty());
    assert_eq!(state.network.model, case.model);
}
