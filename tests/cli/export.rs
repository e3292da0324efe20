//! What phibar writes, as libSBML and COPASI see it.

use phibar_model::{Expr, Kind, Model};
use phibar_sbml::{Provenance, Simulation, write, write_archive};

use crate::support::{Folder, assert_close, model_text, peers};

/// Asserts that the file is valid, and that COPASI gets the curves that phibar gets.
fn judge(sbml: &str, observe: &str) -> peers::Copasi {
    let folder = Folder::with_model(sbml);
    assert_eq!(peers::validate(&folder.path("model.xml")), [""; 0]);
    let copasi = peers::simulate(&folder.path("model.xml"), 3.0, 12);
    assert_eq!(copasi.errors, [""; 0]);
    for (id, curve) in folder
        .run(&format!(
            "simulate model.xml --time 3 --steps 12 --observe {observe}"
        ))
        .columns()
    {
        assert_close(&copasi.curves[&id], &curve, 1e-5);
    }
    copasi
}

fn model(text: &str) -> Model {
    text.parse().unwrap()
}

#[test]
fn copasi_recognises_mass_action_in_whatever_order_it_was() {
    let mut model = model(
        "bind: A + B <-> C; B * cell * A * k1 - C * k2 * cell
         pair: 2 A -> D; A * pair.k * A * cell
         split: D <-> 2 B; (k2 * D - B^2 * k1) * cell
         twice: C + C -> D; C^2 * cell * k2
         decay: D -> ; D * k1 * cell
         A = 2, B = 1, k1 = 0.7, k2 = 0.2, pair.k = 0.1, cell = 2",
    );
    model.map_formulas(Expr::simplified);
    let laws = judge(&write(&model, None), "A,B,C,D").rate_laws;
    for (reaction, law) in &laws {
        let reversible = if ["bind", "split"].contains(&reaction.as_str()) {
            "reversible"
        } else {
            "irreversible"
        };
        assert_eq!(*law, format!("Mass action ({reversible})"), "{reaction}");
    }
    assert_eq!(laws.len(), 5);
}

#[test]
fn copasi_takes_no_rate_with_a_power_for_mass_action() {
    let mut model = model(
        "A -> B; cell * k * A * M^n
         B -> C; cell * k * B * sqrt(M)
         C <-> D; cell * (k * C * K^2 - K * D)
         D -> ; k * D * time^n
         M -> ; cell * K * M^n
         A = 2, M = 0.7, k = 0.9, K = 0.6, n = 2.5",
    );
    model.map_formulas(Expr::simplified);
    let laws = judge(&write(&model, None), "A,B,C,D,M").rate_laws;
    assert!(
        laws.len() == 5 && laws.values().all(|law| !law.contains("Mass action")),
        "{laws:?}"
    );
}

#[test]
fn rules_events_truth_values_and_large_numbers_mean_the_same_in_copasi() {
    let text = "S -> Q; k * S * E * (time < 2.1)
        Q -> P; k * Q
        -> E; sqrt(P + 1) - max(E, 0.5) * log(100)
        Q := S * E / (1 + E)
        x' = 30000000000 / 1e10 - piecewise(x, k, 0) - root(3, 1 + x)
        at time > 1.1: k = 2 * k, S = S + 1
        at true: x = 1
        S = 3 * k, E = 1, k = 0.5, x = 0, cell = 0.5";
    judge(&write(&model(text), None), "S,Q,P,E,x,k");
}

#[test]
fn a_model_needs_neither_reactions_nor_species() {
    let mut model = model("x' = -y \n y' = x \n x = 1, y = 0");
    model
        .variables
        .remove(model.variables.find("cell").unwrap());
    assert_close(
        &judge(&write(&model, None), "x,y").curves["x"][12..],
        &[3f64.cos()],
        1e-6,
    );
}

#[test]
fn a_growing_compartment_dilutes_all_but_a_species_that_is_held() {
    let mut model = model(
        "A + $Held + $Free -> ; k * A * Held * Free \n cell' = 1 \n A = 1, Held = 2, Free = 3, k = 0.1",
    );
    let held = model.variables.find("Held").unwrap();
    if let Kind::Species(species) = &mut model[held].kind {
        species.constant = true;
    }
    let curves = judge(&write(&model, None), "A,Held,Free").curves;
    assert_close(
        &[curves["Held"][12], curves["Free"][12]],
        &[2.0, 0.75],
        1e-6,
    );
}

#[test]
fn a_derived_model_is_valid_and_its_archive_opens_ready_to_run() {
    let original = phibar_sbml::read_str(&model_text("decay.xml"))
        .unwrap()
        .model;
    let steps = ["k < 1 & K → ∞".to_owned()];
    let sbml = write(
        &original,
        Some(&Provenance {
            original: &original,
            steps: &steps,
            definitions: &[],
            remarks: &steps,
        }),
    );
    judge(&sbml, "A,B");

    let observed = ["B", "A"].map(|id| original.variables.find(id).unwrap());
    let folder = Folder::new();
    let archive = write_archive(
        &sbml,
        &original,
        Simulation {
            time: 6.0,
            observed: &observed,
            least_peak: 1.0,
            ..Default::default()
        },
    );
    let copasi = peers::open_archive(&folder.write("reduced.omex", archive));
    assert_eq!(
        (copasi.errors, copasi.plotted),
        (Vec::new(), vec!["B".to_owned(), "A".to_owned()])
    );
    assert_eq!(copasi.curves["time"].len(), 1001);
    assert_close(&copasi.curves["A"][1000..], &[4.0 * f64::exp(-3.0)], 1e-6);
}

#[test]
fn copasi_meets_every_pulse_of_the_archive() {
    let pulses = "x' = piecewise(1, sin(2 * pi * time / 3) > sin(5 * pi / 12), 0) \n x = 0";
    let folder = Folder::with_notation(pulses);
    let run = folder.run("reduce model.xml --observe x --time 100 --moves exact -o out");
    assert!(
        run.stderr.contains("may step over a pulse"),
        "{}",
        run.stderr
    );
    let copasi = peers::open_archive(&folder.path("out/reduced.omex"));
    assert_close(&copasi.curves["x"][1000..], &[34.0 * 0.25], 1e-5);
}

#[test]
fn copasi_resolves_a_tiny_curve_of_the_archive() {
    let folder = Folder::with_notation("-> A; v \n A -> ; k * A \n v = 1e-19, k = 1");
    folder
        .run("reduce model.xml --observe A --time 10 --moves exact -o out")
        .success();
    let scaled: Vec<f64> = peers::open_archive(&folder.path("out/reduced.omex")).curves["A"]
        .iter()
        .map(|a| a * 1e19)
        .collect();
    assert_close(
        &[scaled[100], scaled[1000]],
        &[1.0 - f64::exp(-1.0), 1.0 - f64::exp(-10.0)],
        1e-4,
    );
}
