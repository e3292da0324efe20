//! A reduction says nothing false: in its names, its influences and its protocols.

use std::sync::Arc;

use phibar_model::{Initial, Kind, Label, Variable};
use phibar_reduce::{MoveKind, Network};

use crate::support::{Case, equations, symbols};

/// Gives every reaction and species a name, notes, an SBO term and an annotation.
fn labelled(mut case: Case) -> Case {
    let label = |id: &str| {
        Arc::new(Label {
            name: Some(format!("the {id}")),
            sbo_term: Some("SBO:0000176".into()),
            notes: Some("<p/>".into()),
            rdf: Some("<RDF/>".into()),
            ..Label::default()
        })
    };
    for reaction in &mut case.model.reactions {
        reaction.label = label(&reaction.id);
    }
    for (_, variable) in case.model.variables.iter_mut() {
        variable.label = label(&variable.id);
    }
    case
}

/// The ids of the reactions that are still described as they were. The others must be bare.
fn described_reactions(case: &Case) -> Vec<String> {
    let mut described = Vec::new();
    for reaction in &case.reduce().model.reactions {
        if *reaction.label != Label::default() {
            let mut originals = case.model.reactions.iter();
            assert!(originals.any(|old| (&old.id, &old.label) == (&reaction.id, &reaction.label)));
            described.push(reaction.id.to_string());
        }
    }
    described
}

fn label(network: &Network, id: &str) -> Label {
    (*network.model[symbols(&network.model, id)[0]].label).clone()
}

#[test]
fn a_contracted_or_joined_reaction_loses_its_description() {
    let chain = "A -> X; a * A\n X -> B; b * X\n B -> ; c * B\n A = 1, a = 1, b = 900, c = 0.5";
    let case = labelled(Case::new(chain, "B", 5.0).only(&[MoveKind::QUASI_STEADY]));
    assert_eq!(described_reactions(&case), ["r3"]);
    assert!(case.descriptions()[0].contains("Reactions with a new meaning: r1 (A -> B)."));

    let parallel = "A -> ; a * A\n A -> ; b * A\n -> A; s\n a = 1, b = 2, s = 1";
    let case = labelled(Case::new(parallel, "A", 5.0).only(&[MoveKind::EXACT]));
    assert_eq!(described_reactions(&case), ["r3"]);
}

#[test]
fn a_reversed_reaction_loses_its_description() {
    let model = "A <-> B; f * A - r * B\n B = 1, f = 1e-5, r = 1";
    let case = labelled(Case::new(model, "A", 5.0).only(&[MoveKind::LIMIT]));
    assert_eq!(equations(&case.reduce()), ["B -> A; r * B"]);
    assert!(described_reactions(&case).is_empty());
}

#[test]
fn a_reaction_with_a_simpler_law_and_no_product_is_the_same_reaction() {
    let model = "S -> P; V * S / (K + S)\n S = 1, V = 900, K = 900";
    let case = labelled(Case::new(model, "S", 5.0));
    assert_eq!(equations(&case.reduce()), ["S ->; k * S"]);
    assert_eq!(described_reactions(&case), ["r1"]);
}

#[test]
fn a_pool_is_named_with_the_weights_of_its_compartments() {
    let model = "A <-> B; f * A - r * B\n B -> P; d * B\n A = 1, B = 1, f = 300, r = 20, d = 0.02";
    let mut case = Case::new(model, "P", 10.0).only(&[MoveKind::EQUILIBRIUM]);
    let kind = Kind::Compartment { dimensions: None };
    let nucleus = Variable::new("nucleus", kind, Initial::Value(0.04));
    let nucleus = case.model.variables.add(nucleus);
    let inside = symbols(&case.model, "B")[0];
    if let Kind::Species(species) = &mut case.model[inside].kind {
        species.compartment = nucleus;
    }
    let name = label(&case.reduce(), "A_pool").name.unwrap();
    assert!(
        ["A + 0.04·B", "B + 25·A"].contains(&name.as_str()),
        "{name}"
    );
}

#[test]
fn a_species_that_takes_in_more_than_a_trace_is_renamed() {
    // B cannot tell what waits in X from what has arrived, and Y hardly feels the difference.
    let reduced = |lifetime: f64| {
        let model = format!(
            "A -> X; a * A\n X -> B; X / t\n -> Y; A + w * B\n A = 1, a = 1, w = 1e-3, t = {lifetime}"
        );
        let mut case = labelled(Case::new(&model, "Y", 5.0).only(&[MoveKind::QUASI_STEADY]));
        case.roles.kept = symbols(&case.model, "A");
        (label(&case.reduce(), "B"), case.descriptions().concat())
    };
    let (trace, _) = reduced(0.001);
    assert_eq!(trace.name.as_deref(), Some("the B"));
    assert!(trace.rdf.is_some());
    let (share, step) = reduced(1.0);
    assert_eq!(share.name.as_deref(), Some("the B + the X"));
    assert_eq!((share.rdf, share.sbo_term), (trace.rdf, trace.sbo_term));
    assert!(
        step.contains("Species with a new meaning: B for B + X."),
        "{step}"
    );
}

fn odes_after_lumping(text: &str, observed: &str) -> usize {
    let case = Case {
        is_mechanism: true,
        ..Case::new(text, observed, 10.0).only(&[MoveKind::LUMP])
    };
    case.reduce().size().odes
}

#[test]
fn twins_that_do_not_act_on_each_other_are_not_lumped() {
    let twins = "S -> ; e * S\n -> A; a * S\n -> B; b * S\n A -> ; d * A\n B -> ; f * B
        S = 1, e = 0.5, a = 1, b = 3, d = 1, f = 1.01";
    assert_eq!(odes_after_lumping(twins, "A B"), 3);
}

#[test]
fn partners_that_only_happen_to_be_alike_are_not_lumped() {
    // Each acts on the other through the binding, but has a supply of its own.
    let partners = "-> A; a\n -> B; b\n A + B -> ; f * A * B\n A -> ; d * A\n B -> ; e * B
        a = 1, b = 1, f = 0.5, d = 0.3, e = 0.3";
    assert_eq!(odes_after_lumping(partners, "A"), 2);
}

#[test]
fn a_contraction_may_not_let_a_partner_act_upstream() {
    // Without X, Y would be written as consuming A, on which it has no effect.
    let fork = "A -> X; a * A\n X -> P; b * X\n X + Y -> Q; c * X * Y
        A = 1, Y = 1, a = 1, b = 500, c = 500";
    let case = Case::new(fork, "A P Q", 5.0).only(&[MoveKind::QUASI_STEADY]);
    let model = case.reduce().model;
    let [a, x, y] = symbols(&case.model, "A X Y")[..] else {
        unreachable!("three ids were given");
    };
    let balance = &model.amount_derivatives()[&a];
    assert!(!balance.contains(x) && !balance.contains(y));
}

/// The trigger and the assignments of each event.
fn events(case: &Case) -> Vec<String> {
    let model = case.reduce().model;
    let mut texts = Vec::new();
    for event in &model.events {
        texts.push(model.infix(&event.trigger));
        for set in &event.assignments {
            texts.push(format!(
                "{} = {}",
                model[set.variable].id,
                model.infix(&set.value)
            ));
        }
    }
    texts
}

#[test]
fn a_repeated_dose_stays_a_dose_on_its_schedule() {
    // Nothing is left of one dose at the next, and the lag is too short to show.
    let model =
        "A -> B; k * A\n B -> ; e * B\n k = 20, e = 0.3, dose = 5, every = 2, lag = 0.001, n = 0
        at time >= every * n + lag: A = A + dose, n = n + 1";
    assert_eq!(
        events(&Case::new(model, "B", 9.0)),
        ["time >= every * n + lag", "A = A + dose", "n = n + 1"]
    );
}

#[test]
fn a_dose_through_a_rule_stays_a_dose() {
    let model = "A -> B; k * A\n B -> ; e * B\n k = 20, e = 0.3, dose = 5\n full := A + dose
        at time > 1: A = full\n at time > 4: A = full";
    let reduced = Case::new(model, "B", 9.0).reduce();
    assert!(equations(&reduced).contains(&"full := A + dose".to_owned()));
}

#[test]
fn a_periodic_protocol_does_not_become_a_single_one() {
    // The horizon ends before the second period begins.
    let periodic = "A -> ; k * A\n k = 1, period = 24, at1 = 2, dose = 5
        phase := time - period * floor(time / period)\n at phase > at1: A = A + dose";
    let reduced = Case::new(periodic, "A", 9.0).reduce().model;
    assert!(
        reduced
            .formulas()
            .any(|f| reduced.infix(f).contains("floor(time / period)"))
    );

    let counted = "A -> ; k * A\n k = 1, next = 2, period = 24, dose = 5
        at time > next: A = A + dose, next = next + period";
    assert!(events(&Case::new(counted, "A", 9.0)).contains(&"next = next + period".to_owned()));
}

#[test]
fn a_reset_may_lose_its_value_and_stays_a_reset() {
    let model = "X' = s + g * X\n s = 1, g = 0.3, X = 0, low = 1e-6\n at X > 7: X = low";
    assert_eq!(events(&Case::new(model, "X", 5.0))[1], "X = 0");
}

#[test]
fn tidying_does_not_assume_the_value_of_an_exponent_that_may_be_set() {
    // Z is always 0, and Z^0 is 1.
    let model = "A -> ; k * A\n A -> ; q * Z^m * A\n A = 1, Z = 0, k = 1, q = 1, n = 2, m = 2 * n";
    let varied = Case::new(model, "A", 5.0).vary("n", &[0.0]);
    let mut kept = Case::new(model, "A", 5.0);
    kept.roles.kept = symbols(&kept.model, "n");
    for case in [varied, kept] {
        assert_eq!(case.network().tidied().model.reactions.len(), 2);
    }
}

#[test]
fn a_limit_does_not_assume_the_value_of_an_exponent_that_may_be_set() {
    // K^n is small beside 1 only while n is positive.
    let model = "A -> ; k * A / (1 + K^n * A)\n A = 1, k = 1, K = 0.01, n = 2\n B' = n\n B = 0";
    let mut case = Case::new(model, "A B", 5.0).only(&[MoveKind::LIMIT]);
    case.roles.kept = symbols(&case.model, "n");
    assert!(equations(&case.reduce())[0].contains("K^n"));
}
