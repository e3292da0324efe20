//! The original's values, put back into a reduced model.

use std::sync::Arc;

use phibar_model::{Expr, Initial, Model, Symbol};
use phibar_sbml::{Linked, write};

use crate::support::{read, symbol};

#[test]
fn parameters_keep_their_ids_names_and_units() {
    let mut original: Model = "r: A -> ; r.k * q * A\n A = 4, r.k = 2, q = 3, A_initial = 7, z = 0"
        .parse()
        .unwrap();
    let [a, k, q, z] = ["A", "r.k", "q", "z"].map(|id| symbol(&original, id));
    let cell = symbol(&original, "cell");
    for (symbol, name, units) in [
        (a, "Drug", "mole"),
        (k, "Rate", "hertz"),
        (q, "Gain", "dimensionless"),
        (cell, "Cell", "litre"),
    ] {
        let label = Arc::make_mut(&mut original[symbol].label);
        (label.name, label.units) = (Some(name.into()), Some(units.into()));
    }
    // `r.k` has absorbed `q`, and `z` has been fitted away from 0.
    let mut reduced = original.clone();
    reduced.reactions[0].rate = Expr::symbol(k) * a + z;
    reduced.variables.remove(q);
    (reduced[k].initial, reduced[z].initial) = (Initial::Value(6.0), Initial::Value(0.5));
    let origin = |each: Symbol| {
        if each == k {
            Expr::symbol(k) * q
        } else {
            each.into()
        }
    };

    let mut linked = read(&write(
        &Linked::new(&reduced, &original, origin).model,
        None,
    ));
    let label = |id| {
        let label = &linked[symbol(&linked, id)].label;
        [
            label.name.as_deref().unwrap(),
            label.units.as_deref().unwrap(),
        ]
    };
    assert_eq!(label("q"), ["Gain", "dimensionless"]);
    assert_eq!(label("r_k"), ["Rate (r)", "hertz"]);
    let [name, units] = label("A_initial_2");
    let mut definitions = linked.header.units.definitions.iter();
    let units = &definitions.find(|each| each.id == units).unwrap().units;
    let powers: Vec<_> = units
        .iter()
        .map(|unit| (&*unit.kind, unit.exponent))
        .collect();
    assert_eq!(
        (name, powers),
        ("Drug (initial value)", vec![("litre", -1.0), ("mole", 1.0)])
    );

    for (id, value) in [("r_k", 5.0), ("A_initial_2", 9.0), ("z", 1.0)] {
        let set = symbol(&linked, id);
        linked[set].initial = Initial::Value(value);
    }
    let values = linked.initial_values().unwrap();
    let found =
        ["r_k_reduced", "A", "z_reduced", "A_initial"].map(|id| values[symbol(&linked, id)]);
    assert_eq!(found, [15.0, 9.0, 1.5, 7.0]);
}
