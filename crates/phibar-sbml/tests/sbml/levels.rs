//! Where Levels 1 and 2 differ from Level 3.

use crate::support::{read, sbml, symbol, value};

fn level1(formula: &str) -> phibar_model::Model {
    let content = format!(
        "<listOfCompartments><compartment name='c'/></listOfCompartments>
         <listOfSpecies><specie name='S' compartment='c' initialAmount='3'/></listOfSpecies>
         <listOfParameters><parameter name='p'/><parameter name='q' value='1'/></listOfParameters>
         <listOfRules><parameterRule name='p' formula='{formula}'/><parameterRule name='q' type='rate' formula='S'/></listOfRules>
         <listOfReactions><reaction name='r'>
           <listOfReactants><specieReference specie='S' stoichiometry='3' denominator='2'/></listOfReactants>
           <kineticLaw formula='k * S'><listOfParameters><parameter name='k' value='2'/></listOfParameters></kineticLaw>
         </reaction></listOfReactions>"
    );
    read(&sbml(1, 1, &content))
}

#[test]
fn level_one_has_names_rule_types_and_denominators() {
    let model = level1("S");
    assert_eq!(
        (value(&model, "c"), value(&model, "p"), value(&model, "r.k")),
        (1.0, 3.0, 2.0)
    );
    assert!(model[symbol(&model, "q")].rate_rule().is_some());
    assert_eq!(model.equation(&model.reactions[0]), "1.5 S <->");
}

#[test]
fn level_one_formulas_have_their_own_precedence_and_logarithm() {
    for (formula, expected) in [
        ("-2^2", 4.0),
        ("2^3^2", 64.0),
        ("log(exp(2))", 2.0),
        ("log10(100) * sqr(3)", 18.0),
    ] {
        assert_eq!(value(&level1(formula), "p"), expected, "{formula}");
    }
}

#[test]
fn level_two_has_defaults_for_units_and_events() {
    let model = read(&sbml(
        2,
        4,
        "<listOfUnitDefinitions><unitDefinition id='time'>
           <listOfUnits><unit kind='second' multiplier='60'/></listOfUnits></unitDefinition></listOfUnitDefinitions>
         <listOfParameters><parameter id='v' value='1' units='volume'/></listOfParameters>
         <listOfEvents><event><trigger>{(gt time 1)}</trigger></event></listOfEvents>",
    ));
    let units = &model.header.units;
    assert_eq!(
        [&units.time, &units.extent].map(Option::as_deref),
        [Some("time"), Some("mole")]
    );
    assert_eq!(
        model[symbol(&model, "v")].label.units.as_deref(),
        Some("litre")
    );
    let event = &model.events[0];
    assert!(event.initially_true && event.persistent && event.use_values_from_trigger_time);
}

#[test]
fn stoichiometry_math_is_a_number_where_it_can_be() {
    let model = read(&sbml(
        2,
        1,
        "<listOfCompartments><compartment id='c' size='1'/></listOfCompartments>
         <listOfSpecies><species id='S' compartment='c' initialAmount='1'/></listOfSpecies>
         <listOfReactions><reaction id='r'><listOfProducts>
           <speciesReference species='S'><stoichiometryMath>{(divide 1 4)}</stoichiometryMath></speciesReference>
           <speciesReference species='S'><stoichiometryMath>{(times 2 time)}</stoichiometryMath></speciesReference>
         </listOfProducts><kineticLaw>{1}</kineticLaw></reaction></listOfReactions>",
    ));
    assert_eq!(
        model.equation(&model.reactions[0]),
        "<-> 0.25 S + (2 * time) S"
    );
}
