//! What the written files say about the steps and the reactions is true.

use crate::support::Folder;

#[test]
fn a_simpler_rate_law_loses_its_sbo_term_and_its_reaction_keeps_its_own() {
    let plain = Folder::with_notation("S -> P; V * S / (K + S)\n S = 1, V = 900, K = 900");
    let annotated = plain
        .read("model.xml")
        .replace("<reaction ", r#"<reaction sboTerm="SBO:0000176" "#)
        .replace("<kineticLaw", r#"<kineticLaw sboTerm="SBO:0000028""#);
    assert!(annotated.contains("SBO:0000028"));
    let folder = Folder::with_model(&annotated);
    folder
        .run("reduce model.xml --observe S --time 5 --moves term -o out")
        .success();

    let reduced = folder.read("out/reduced.xml");
    assert!(reduced.contains("SBO:0000176") && !reduced.contains("SBO:0000028"));
    let grounds = "K = 900 is at least 900 times S";
    assert!(folder.rows("out/steps.csv")[1]["description"].contains(grounds));
    assert!(reduced.contains(grounds));
}
