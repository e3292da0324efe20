//! What a derived model says about itself.

use phibar_model::{Expr, Model, Variable};
use phibar_sbml::{Provenance, write};

use crate::support::{read, sbml, symbol};

fn original() -> Model {
    let text = sbml(
        2,
        4,
        "<notes><p xmlns='http://www.w3.org/1999/xhtml'>Fitted to liver cells.</p></notes>
         <annotation><r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns:dc='http://purl.org/dc/elements/1.1/'
             xmlns:v='http://www.w3.org/2001/vcard-rdf/3.0#' xmlns:m='http://biomodels.net/model-qualifiers/'
             xmlns:b='http://biomodels.net/biology-qualifiers/'><r:Description r:about='#top'>
           <dc:creator><r:Bag><r:li><v:N><v:Family>FamilyName</v:Family><v:Given>GivenName</v:Given></v:N></r:li></r:Bag></dc:creator>
           <m:is><r:Bag><r:li r:resource='urn:example:entry'/></r:Bag></m:is>
           <m:isDescribedBy><r:Bag><r:li r:resource='urn:example:paper'/></r:Bag></m:isDescribedBy>
           <b:hasTaxon><r:Bag><r:li r:resource='urn:example:taxon'/></r:Bag></b:hasTaxon>
         </r:Description></r:RDF></annotation>
         <listOfUnitDefinitions>
           <unitDefinition id='per_minute'><listOfUnits><unit kind='second' exponent='-1' multiplier='60'/></listOfUnits></unitDefinition>
         </listOfUnitDefinitions>
         <listOfCompartments><compartment id='c' size='1'/></listOfCompartments>
         <listOfSpecies><species id='E' compartment='c' initialAmount='1'/></listOfSpecies>
         <listOfParameters><parameter id='k' value='2' units='per_minute'/><parameter id='bare' value='3'/></listOfParameters>",
    );
    read(&text.replace("id='m'", "id='m' name='Liver' metaid='top'"))
}

/// The original with `k` replaced by a parameter `V` with the given definition, written and read.
fn derived(definition: &str, steps: &[String]) -> Model {
    let original = original();
    let definition = phibar_expr::parse(definition, &mut |id: &str| {
        original.variables.find(id).map(Expr::symbol)
    })
    .unwrap();
    let mut reduced = original.clone();
    reduced.variables.remove(symbol(&original, "k"));
    let definitions = [(
        reduced.variables.add(Variable::parameter("V", 2.0)),
        definition,
    )];
    read(&write(
        &reduced,
        Some(&Provenance {
            original: &original,
            steps,
            definitions: &definitions,
            remarks: &[],
        }),
    ))
}

#[test]
fn it_is_derived_from_the_original_and_does_not_claim_to_be_it() {
    let header = derived("k * E", &[]).header;
    assert_eq!(
        (header.id.as_deref(), header.label.name.as_deref()),
        (Some("m_reduced"), Some("Liver (reduced)"))
    );
    let rdf = header.label.rdf.as_deref().unwrap();
    let sources = rdf.split("bqmodel:isDerivedFrom>").nth(1).unwrap();
    assert!(
        sources.contains("urn:example:entry") && sources.contains("urn:example:paper"),
        "{rdf}"
    );
    assert!(
        rdf.contains("#meta_m_reduced") && rdf.contains("bqbiol:hasTaxon"),
        "{rdf}"
    );
    assert!(
        !rdf.contains("bqmodel:is>") && !rdf.contains("isDescribedBy"),
        "{rdf}"
    );
}

#[test]
fn the_notes_credit_the_creators_and_list_steps_and_definitions_as_text() {
    let header = derived("k * E", &["<b>k</b> → ∞ \u{7}".to_owned()]).header;
    let notes = header.label.notes.as_deref().unwrap();
    for part in [
        "GivenName FamilyName",
        "<li>&lt;b&gt;k&lt;/b&gt; → ∞ \u{fffd}</li>",
        "<li>V = k * E</li>",
        "Fitted to liver cells.",
    ] {
        assert!(notes.contains(part), "no {part} in {notes}");
    }
}

#[test]
fn a_new_parameter_has_units_where_all_its_parts_do() {
    let units = |definition| {
        let model = derived(definition, &[]);
        let id = model[symbol(&model, "V")].label.units.clone()?;
        let Some(defined) = model
            .header
            .units
            .definitions
            .iter()
            .find(|known| known.id == id)
        else {
            return Some(id);
        };
        Some(
            defined
                .units
                .iter()
                .map(|u| format!("({} {})^{}", u.multiplier, u.kind, u.exponent))
                .collect::<String>(),
        )
    };
    assert_eq!(
        units("k * E").as_deref(),
        Some("(1 litre)^-1(1 mole)^1(60 second)^-1")
    );
    assert_eq!(units("E * c").as_deref(), Some("mole"));
    assert_eq!(units("k / (k + 2 * k)").as_deref(), Some("dimensionless"));
    assert_eq!(
        [units("k * bare"), units("k + E"), units("k * 60")],
        [None, None, None]
    );
}

#[test]
fn unit_definitions_go_with_their_last_user() {
    let has_per_minute = |definition| {
        derived(definition, &[])
            .header
            .units
            .definitions
            .iter()
            .any(|d| d.id == "per_minute")
    };
    assert_eq!(
        [has_per_minute("k + k"), has_per_minute("k * E")],
        [true, false]
    );
}
