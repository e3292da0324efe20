//! Units and annotations in what a reduction writes, as libSBML and COPASI see them.

use phibar_model::{Model, Variable};

use crate::support::{Folder, assert_close, model_text, peers};

fn reduced(original: &str, flags: &str) -> (Folder, Model) {
    let folder = Folder::with_model(original);
    folder
        .run(&format!("reduce model.xml --time 8 -o out {flags}"))
        .success();
    let model = phibar_sbml::read_str(&folder.read("out/reduced.xml"))
        .unwrap()
        .model;
    (folder, model)
}

fn variable<'a>(model: &'a Model, id: &str) -> &'a Variable {
    &model[model.variables.find(id).expect(id)]
}

#[track_caller]
fn assert_balanced(folder: &Folder) {
    for file in ["model.xml", "out/reduced.xml", "out/linked.xml"] {
        assert_eq!(peers::validate(&folder.path(file)), [""; 0], "{file}");
        assert_eq!(peers::unit_warnings(&folder.path(file)), [""; 0], "{file}");
    }
}

#[test]
fn a_pool_has_the_units_of_an_amount_and_all_formulas_still_balance() {
    let (folder, model) = reduced(
        &model_text("units.xml"),
        "--observe tar --moves equilibrium",
    );
    let mut pools = model
        .variables
        .iter()
        .filter(|(_, each)| each.id.ends_with("_pool"));
    assert_eq!(pools.next().unwrap().1.label.units.as_deref(), Some("umol"));
    assert_balanced(&folder);
}

#[test]
fn a_species_whose_start_became_a_number_keeps_its_label() {
    let (_, model) = reduced(&model_text("units.xml"), "--observe keto --moves exact");
    let keto = variable(&model, "keto");
    assert_eq!(keto.initial, phibar_model::Initial::Value(6.0));
    assert_eq!(keto.label.units.as_deref(), Some("umol"));
    assert_eq!(keto.label.sbo_term.as_deref(), Some("SBO:0000247"));
    assert!(
        keto.label
            .rdf
            .as_ref()
            .unwrap()
            .contains("urn:example:keto")
    );
}

#[test]
fn a_species_that_takes_in_another_keeps_its_annotations() {
    let text = "S + E <-> C; on * S * E - off * C \n C -> E + P; cat * C \n S = 4, E = 2, on = 50, off = 50, cat = 1";
    let mut original: Model = text.parse().unwrap();
    let substrate = original.variables.find("S").unwrap();
    std::sync::Arc::make_mut(&mut original[substrate].label).sbo_term =
        Some("SBO:0000247".to_owned());
    let flags =
        "--observe P --moves quasi-steady --first quasi-steady:C --tolerance 0.5 --fidelity curves";
    let (_, model) = reduced(&phibar_sbml::write(&original, None), flags);
    let label = &variable(&model, "S").label;
    assert_eq!(
        (label.name.as_deref(), label.sbo_term.as_deref()),
        (Some("S + C"), Some("SBO:0000247"))
    );
}

#[test]
fn numbers_keep_their_units_and_copasi_still_sees_mass_action() {
    let (folder, _) = reduced(&model_text("units.xml"), "--moves exact");
    assert_balanced(&folder);
    let sbml = folder.read("out/reduced.xml");
    for number in [r#""uM">1.5<"#, r#""uM">2<"#] {
        assert!(sbml.contains(number), "no {number} in {sbml}");
    }
    let [before, after] =
        ["model.xml", "out/reduced.xml"].map(|file| peers::simulate(&folder.path(file), 8.0, 16));
    assert_eq!(after.errors, [""; 0]);
    assert_eq!(after.rate_laws["couple"], "Mass action (irreversible)");
    assert_close(&after.curves["tar"], &before.curves["tar"], 1e-6);
}

#[test]
fn where_the_original_lacks_units_none_are_made_up() {
    let partial = model_text("units.xml").replace(r#"value="0.9" units="per_s""#, r#"value="0.9""#);
    let (folder, model) = reduced(&partial, "--moves exact");
    assert_eq!(variable(&model, "ox").label.units, None);
    let sbml = folder.read("out/reduced.xml");
    assert!(
        sbml.contains(r#""uM">1.5<"#) && sbml.contains(r#""uM">2<"#),
        "{sbml}"
    );
}
