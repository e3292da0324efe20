//! Submodels.

use phibar_sbml::{read_bytes, read_file};

use crate::support::{assert_refused, rates, read, symbol, value, with_math, zip};

/// `r: S ->` at the rate `k · S`, and a clock `t`.
const PART: &str = "<listOfCompartments><compartment id='c' size='1'/></listOfCompartments>
    <listOfSpecies><species id='S' compartment='c' initialAmount='5'/></listOfSpecies>
    <listOfParameters><parameter id='k' value='2'/><parameter id='t' value='0'/></listOfParameters>
    <listOfRules><rateRule metaid='clock' variable='t'>{time}</rateRule></listOfRules>
    <listOfReactions><reaction id='r'><listOfReactants><speciesReference species='S' stoichiometry='1'/></listOfReactants>
      <kineticLaw>{(times k S)}</kineticLaw></reaction></listOfReactions>
    <comp:listOfPorts><comp:port comp:id='rate' comp:idRef='k'/></comp:listOfPorts>";

fn document(model: &str, definitions: &str) -> String {
    with_math(&format!(
        "<sbml xmlns='http://www.sbml.org/sbml/level3/version1/core' level='3' version='1' comp:required='true'
           xmlns:comp='http://www.sbml.org/sbml/level3/version1/comp/version1'><model id='top'>{model}</model>{definitions}</sbml>"
    ))
}

fn submodel(id: &str, of: &str) -> String {
    format!(
        "<comp:listOfSubmodels><comp:submodel comp:id='{id}' comp:modelRef='{of}'></comp:submodel></comp:listOfSubmodels>"
    )
}

/// A top model with the definitions `part`, and `pair`, which has a `part` called `inner`.
fn composed(model: &str) -> String {
    let pair = submodel("inner", "part");
    let definitions = format!(
        "<comp:listOfModelDefinitions><comp:modelDefinition id='part'>{PART}</comp:modelDefinition>
         <comp:modelDefinition id='pair'>{pair}</comp:modelDefinition></comp:listOfModelDefinitions>"
    );
    document(model, &definitions)
}

fn parameters(content_of_p: &str) -> String {
    format!(
        "<listOfParameters><parameter id='p' value='7'>{content_of_p}</parameter><parameter id='f' value='10'/></listOfParameters>"
    )
}

fn replaces(attributes: &str, content: &str) -> String {
    parameters(&format!(
        "<comp:listOfReplacedElements><comp:replacedElement comp:submodelRef='a' {attributes}>{content}</comp:replacedElement></comp:listOfReplacedElements>"
    ))
}

#[test]
fn each_instance_has_its_own_prefixed_ids() {
    let model = read(&composed(&(submodel("a", "part") + &submodel("b", "pair"))));
    assert_eq!(rates(&model), ["a__k * a__S", "b__inner__k * b__inner__S"]);
}

#[test]
fn a_replacement_reaches_through_ports_and_submodels_and_converts() {
    let by_port = read(&composed(
        &(replaces("comp:portRef='rate' comp:conversionFactor='f'", "") + &submodel("a", "part")),
    ));
    assert_eq!(
        (rates(&by_port), by_port.variables.find("a__k")),
        (vec!["p / f * a__S".to_owned()], None)
    );

    let nested = replaces(
        "comp:idRef='inner' comp:conversionFactor='f'",
        "<comp:sBaseRef comp:idRef='t'/>",
    );
    let model = read(&composed(&(nested + &submodel("a", "pair"))));
    assert_eq!(
        model.infix(model[symbol(&model, "p")].rate_rule().unwrap()),
        "time * f"
    );
}

#[test]
fn what_replaces_an_element_from_below_takes_its_id() {
    let model = read(&composed(
        &(parameters("<comp:replacedBy comp:submodelRef='a' comp:idRef='k'/>")
            + &submodel("a", "part")),
    ));
    assert_eq!(
        (value(&model, "p"), rates(&model)),
        (2.0, vec!["p * a__S".to_owned()])
    );
}

#[test]
fn deletions_remove_elements_and_whole_submodels() {
    let deleting = |of: &str, what: &str| {
        let deletion = format!(
            "<comp:listOfDeletions><comp:deletion {what}/></comp:listOfDeletions></comp:submodel>"
        );
        composed(&submodel("a", of).replace("</comp:submodel>", &deletion))
    };
    let model = read(&deleting("part", "comp:metaIdRef='clock'"));
    assert_eq!(model[symbol(&model, "a__t")].rate_rule(), None);
    assert_eq!(
        read(&deleting("pair", "comp:idRef='inner'"))
            .variables
            .iter()
            .count(),
        0
    );
    assert_refused(&deleting("part", "comp:idRef='k'"), "`k` is not defined");
    assert_refused(
        &deleting("part", "comp:idRef='q'"),
        "`q` is not defined as an element of the submodel",
    );
}

#[test]
fn time_and_extent_are_converted() {
    let factors = "comp:timeConversionFactor='f' comp:extentConversionFactor='p' comp:id";
    let model = read(&composed(
        &(parameters("") + &submodel("a", "part").replace("comp:id", factors)),
    ));
    assert_eq!(rates(&model), ["a__k * a__S * p / f"]);
    assert_eq!(
        model.infix(model[symbol(&model, "a__t")].rate_rule().unwrap()),
        "time / f^2"
    );
}

#[test]
fn the_rate_of_a_reaction_is_converted_back_unless_the_reaction_is_replaced() {
    let converted = parameters("")
        + &submodel("a", "part").replace("comp:id", "comp:extentConversionFactor='f' comp:id");
    let rate_as_seen_inside = |more: &str| {
        let model = read(
            &composed(&[&converted, more].concat())
                .replace(&with_math("{time}"), &with_math("{r}")),
        );
        model
            .initial_values()
            .unwrap()
            .evaluate(model[symbol(&model, "a__t")].rate_rule().unwrap())
    };
    assert_eq!(rate_as_seen_inside(""), 10.0);
    let replacement = "<listOfReactions><reaction id='outer'><kineticLaw>{4}</kineticLaw><comp:listOfReplacedElements>
        <comp:replacedElement comp:submodelRef='a' comp:idRef='r'/></comp:listOfReplacedElements></reaction></listOfReactions>";
    assert_eq!(rate_as_seen_inside(replacement), 4.0);
}

#[test]
fn a_model_cannot_hold_itself() {
    assert_refused(
        &composed(&submodel("a", "top")),
        "`top` is defined in terms of itself",
    );
}

fn using(source: &str) -> String {
    let external = format!("<comp:externalModelDefinition comp:id='e' comp:source='{source}'/>");
    document(
        &submodel("a", "e"),
        &format!(
            "<comp:listOfExternalModelDefinitions>{external}</comp:listOfExternalModelDefinitions>"
        ),
    )
}

#[test]
fn external_models_come_from_beside_the_model_and_from_nowhere_else() {
    let root = tempfile::tempdir().unwrap();
    let (folder, part) = (root.path().join("models"), document(PART, ""));
    std::fs::create_dir(&folder).unwrap();
    let outside = root.path().join("part.xml");
    for (path, text) in [
        (&outside, &part),
        (&folder.join("part.xml"), &part),
        (&folder.join("bad.xml"), &part.replace("id='k'", "id='j'")),
    ] {
        std::fs::write(path, text).unwrap();
    }
    let read_using = |source: &str| {
        std::fs::write(folder.join("top.xml"), using(source)).unwrap();
        read_file(&folder.join("top.xml"))
            .map(|document| rates(&document.model))
            .map_err(|error| error.to_string())
    };
    assert_eq!(read_using("part.xml").unwrap(), ["a__k * a__S"]);
    assert!(
        read_using("bad.xml")
            .unwrap_err()
            .starts_with("in bad.xml: line 7")
    );
    assert!(
        read_using("top.xml")
            .unwrap_err()
            .contains("in terms of itself")
    );
    for source in [
        "../part.xml",
        outside.to_str().unwrap(),
        "urn:models:part.xml",
        "missing.xml",
    ] {
        assert!(
            read_using(source)
                .unwrap_err()
                .contains("is not a file beside this one"),
            "{source}"
        );
    }
}

#[test]
fn an_archive_supplies_its_own_external_models() {
    let archive = zip(&[
        ("m/parts/part.xml", &document(PART, "")),
        ("m/top.xml", &using("parts/part.xml")),
    ]);
    assert_eq!(rates(&read_bytes(&archive).unwrap().model), ["a__k * a__S"]);
}
