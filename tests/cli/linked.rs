//! `linked.xml`: an original parameter that is set in COPASI reaches the reduced model.

use phibar_model::{Initial, Model, Symbol};
use phibar_reduce::experiment::Individual;
use phibar_reduce::{Network, Roles};
use phibar_sbml::Linked;

use crate::support::{Folder, assert_close, peers};

/// It has local parameters, ids that those and `S_initial` collide with, values that rules and
/// initial assignments give, a derived compartment, and a start that is given as an amount.
fn original() -> Model {
    let mut model: Model = "
        bind: E + S <-> C; cell * (bind.k * E * S - koff * C)
        make: C -> E + P; cell * kcat * C
        lose: P -> ; cell * lose.k * P * lose_k
        leak: S -> ; cell * kleak * S
        kcat := turnover * activity
        S = grams / mass, cell = weight / 35, weight = 70, grams = 600, mass = 150
        bind.k = 300, koff = 500, turnover = 20, activity = S_initial / 2, S_initial = 3
        lose.k = 0.1, lose_k = 2, kleak = 1e-5"
        .parse()
        .unwrap();
    let enzyme = symbol(&model, "E");
    model[enzyme].initial = Initial::Amount(0.06);
    model
}

fn symbol(model: &Model, id: &str) -> Symbol {
    model.variables.find(id).expect("a known id")
}

/// What COPASI gets for `P` from a file in which `id` is multiplied by `factor`.
fn in_copasi(folder: &Folder, file: &str, id: &str, factor: f64) -> Vec<f64> {
    let copasi = peers::simulate_scaled(&folder.path(file), 10.0, 10, id, factor);
    assert_eq!(copasi.errors, [""; 0]);
    copasi.curves["P"].clone()
}

fn simulated(folder: &Folder, file: &str, flags: &str) -> Vec<f64> {
    let command = format!("simulate {file} --observe P --time 10 --steps 10 {flags}");
    folder.run(&command).column("P")
}

#[test]
fn it_is_the_reduced_model_and_follows_the_original() {
    let folder = Folder::with_model(&phibar_sbml::write(&original(), None));
    for flags in ["", "--refit", "--vary S=2,8"] {
        let reduce = format!("reduce model.xml --observe P --time 10 -o out {flags}");
        folder.run(&reduce).success();
        assert_eq!(peers::validate(&folder.path("out/linked.xml")), [""; 0]);
        let reduced = simulated(&folder, "out/reduced.xml", "");
        assert_close(&simulated(&folder, "out/linked.xml", ""), &reduced, 1e-7);
        let wanted = simulated(&folder, "model.xml", "--set grams=720");
        let linked = simulated(&folder, "out/linked.xml", "--set grams=720");
        assert_close(&linked, &wanted, 0.07);
        assert!(linked[10] > 1.1 * reduced[10]);
        let text = folder.read("out/linked.xml");
        let idle = text.lines().find(|line| line.contains("no effect here"));
        assert!(
            idle.is_some_and(|idle| idle.contains("kleak") && !idle.contains("grams")),
            "{idle:?}"
        );
    }
}

#[test]
fn a_parameter_that_is_set_in_copasi_gives_the_model_of_that_individual() {
    let original = original();
    let roles = Roles {
        observed: vec![symbol(&original, "P")],
        ..Roles::default()
    };
    let mut network = Network::new(original.clone(), roles).tidied();
    // As a fit would leave them.
    let values = network.model.initial_values().unwrap();
    for fitted in ["koff", "E"].map(|id| symbol(&original, id)) {
        network.model[fitted].initial = Initial::Value(1.3 * values[fitted]);
    }
    let linked = Linked::new(&network.model, &original, |each| {
        network.origin(&each.into())
    });
    let folder = Folder::with_model(&phibar_sbml::write(&linked.model, None));
    assert_eq!(peers::validate(&folder.path("model.xml")), [""; 0]);

    let unchanged = simulated(&folder, "model.xml", "");
    let nominal = original.initial_values().unwrap();
    for (id, linked_id) in [
        ("koff", "koff"),
        ("bind.k", "bind_k"),
        ("lose.k", "lose_k_2"),
        ("lose_k", "lose_k"),
        ("S_initial", "S_initial"),
        ("E", "E_initial"),
        ("mass", "mass"),
        ("weight", "weight"),
    ] {
        let changed = symbol(&original, id);
        let individual = Individual::new(&original, &[(changed, 2.0 * nominal[changed])]);
        let predicted = phibar_sbml::write(&network.model_of(&individual), None);
        folder.write("predicted.xml", predicted);
        let predicted = simulated(&folder, "predicted.xml", "");
        assert!((predicted[3] / unchanged[3] - 1.0).abs() > 0.01, "{id}");
        assert_close(
            &in_copasi(&folder, "model.xml", linked_id, 2.0),
            &predicted,
            1e-5,
        );
    }
}
