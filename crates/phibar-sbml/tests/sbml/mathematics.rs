//! What formulas and ids mean.

use phibar_model::{Initial, Kind, Rule};

use crate::support::{decay, function, rates, read, rule, symbol, value};

fn evaluate(mathml: &str) -> f64 {
    value(
        &read(&decay(&format!(
            "<listOfRules><assignmentRule variable='p'><math>{mathml}</math></assignmentRule></listOfRules>"
        ))),
        "p",
    )
}

#[test]
fn numbers_of_every_type() {
    assert_eq!(
        evaluate("<cn type='e-notation'> 1.1 <sep/> -23 </cn>"),
        1.1e-23
    );
    assert_eq!(evaluate("<cn type='rational'>3<sep/>4</cn>"), 0.75);
    assert_eq!(
        evaluate("<cn type='integer'>12345678901234</cn>"),
        12_345_678_901_234.0
    );
    assert_eq!(evaluate("<cn>1<!-- a comment -->5</cn>"), 15.0);
    assert_eq!(
        evaluate("<csymbol definitionURL='http://www.sbml.org/sbml/symbols/avogadro'>N</csymbol>"),
        6.022_141_79e23
    );
}

#[test]
fn qualifiers_and_wrappers() {
    assert_eq!(evaluate("<apply><log/><cn>1000</cn></apply>"), 3.0);
    assert_eq!(
        evaluate("<apply><log/><logbase><cn>2</cn></logbase><cn>4</cn></apply>"),
        2.0
    );
    assert_eq!(
        evaluate("<apply><root/><degree><cn>4</cn></degree><cn>81</cn></apply>"),
        3.0
    );
    assert_eq!(
        evaluate("<apply><lt/><cn>1</cn><cn>3</cn><cn>2</cn></apply>"),
        0.0
    );
    assert_eq!(
        evaluate("<semantics><ci>k</ci><annotation>k</annotation></semantics>"),
        3.0
    );
    assert_eq!(
        evaluate("<apply><piecewise><piece><cn>7</cn><true/></piece></piecewise></apply>"),
        7.0
    );
    assert!(evaluate("<piecewise><piece><cn>1</cn><false/></piece></piecewise>").is_nan());
}

#[test]
fn formulas_stay_as_written() {
    let model = read(&decay(&rule("assignment", "p", "(divide (times k A 1) k)")));
    assert_eq!(
        model.infix(model[symbol(&model, "p")].assignment().unwrap()),
        "k * A * 1 / k"
    );
}

#[test]
fn arguments_hide_globals_and_do_not_leak_into_other_functions() {
    let functions = function("outer", &["k", "A"], "(@inner A k)")
        + &function("inner", &["k", "x"], "(minus k x)");
    let model = read(&decay(&format!(
        "<listOfFunctionDefinitions>{functions}</listOfFunctionDefinitions>{}",
        rule("assignment", "p", "(@outer 1 k)")
    )));
    assert_eq!(value(&model, "p"), 2.0);
}

#[test]
fn a_local_parameter_hides_even_a_species() {
    let local = "<listOfLocalParameters><localParameter id='A' value='5'/></listOfLocalParameters></kineticLaw>";
    assert_eq!(
        rates(&read(&decay("").replace("</kineticLaw>", local))),
        ["k * r.A"]
    );
}

#[test]
fn a_species_is_a_concentration_unless_it_says_otherwise_or_has_no_volume() {
    assert_eq!(value(&read(&decay("")), "A"), 4.0);
    assert_eq!(
        value(
            &read(&decay("").replace("id='B'", "id='B' hasOnlySubstanceUnits='true'")),
            "B"
        ),
        2.0
    );
    assert_eq!(
        value(
            &read(&decay("").replace("size='2'", "spatialDimensions='0'")),
            "A"
        ),
        8.0
    );
}

#[test]
fn a_reaction_id_is_its_rate() {
    let model = read(&decay(&rule("assignment", "p", "(times 2 r)")));
    assert_eq!(
        (model[symbol(&model, "r")].kind, value(&model, "p")),
        (Kind::Rate, 24.0)
    );
    assert_eq!(
        model.reactions[0].rate.as_symbol(),
        Some(symbol(&model, "r"))
    );
}

#[test]
fn a_stoichiometry_is_a_variable_only_where_something_uses_its_id() {
    let named = |more: &str| {
        read(&decay(more).replace(
            "species='B' stoichiometry='1'",
            "id='n' species='B' stoichiometry='2'",
        ))
    };
    let fixed = named("");
    assert_eq!(
        (
            fixed.equation(&fixed.reactions[0]).as_str(),
            fixed.variables.find("n")
        ),
        ("A <-> 2 B", None)
    );
    for more in [rule("rate", "n", "1"), rule("assignment", "p", "n")] {
        let model = named(&more);
        assert_eq!(model.equation(&model.reactions[0]), "A <-> (n) B");
    }
}

#[test]
fn rate_of_a_concentration_includes_dilution() {
    // dA/dt = (−k·A − A·dc/dt) / c = (−12 − 4·5) / 2
    let growing = rule("rate", "c", "5") + &rule("assignment", "p", "(rateOf A)");
    assert_eq!(value(&read(&decay(&growing)), "p"), -16.0);
    let by_formula =
        rule("assignment", "c", "(plus 2 (times 5 time))") + &rule("assignment", "p", "(rateOf A)");
    assert_eq!(value(&read(&decay(&by_formula)), "p"), -16.0);
    assert_eq!(
        value(&read(&decay(&rule("assignment", "p", "(rateOf k)"))), "p"),
        0.0
    );
}

#[test]
fn a_constant_species_keeps_its_amount_when_its_compartment_grows() {
    let growing = rule("rate", "c", "5") + &rule("assignment", "p", "(rateOf A)");
    assert_eq!(
        value(
            &read(&decay(&growing).replace("id='A'", "id='A' constant='true'")),
            "p"
        ),
        -10.0
    );
}

#[test]
fn a_species_own_conversion_factor_overrides_the_model_s() {
    let text = decay("")
        .replace("id='m'", "id='m' conversionFactor='k'")
        .replace("id='B'", "id='B' conversionFactor='p'");
    let model = read(&text);
    let factor = |id| {
        model[symbol(&model, id)]
            .species()
            .unwrap()
            .conversion_factor
    };
    assert_eq!(
        [factor("A"), factor("B")],
        ["k", "p"].map(|id| Some(symbol(&model, id)))
    );
}

#[test]
fn elements_without_math_have_no_effect() {
    let model = read(&decay(
        "<listOfInitialAssignments><initialAssignment symbol='k'/></listOfInitialAssignments>
         <listOfRules><rateRule variable='k'><math/></rateRule></listOfRules><listOfEvents><event/></listOfEvents>",
    ));
    let k = &model[symbol(&model, "k")];
    assert_eq!(
        (&k.initial, &k.rule, model.events.len()),
        (&Initial::Value(3.0), &Rule::None, 0)
    );
}

#[test]
fn omitted_values_and_constraints_are_warned_about() {
    let text = decay("<listOfConstraints><constraint>{(gt A 0)}</constraint></listOfConstraints>");
    let text = text
        .replace(" initialAmount='8'", "")
        .replace(" stoichiometry='1'", "")
        .replace(" value='3'", "");
    let document = phibar_sbml::read_str(&text).unwrap();
    let expected = [
        "the file gives no initial value of `A`; taking 0",
        "the file gives no stoichiometry in `r`; taking 1",
        "the model's constraints (1) are neither checked nor written back",
    ];
    assert_eq!(document.warnings, expected);
    assert_eq!(
        document.model[symbol(&document.model, "k")].initial,
        Initial::Missing
    );
}
