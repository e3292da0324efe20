//! Conservation laws, sizes, initial values and the reaction graph.

use phibar_model::{Link, Literals, Model, null_space, rank};

const ENZYME: &str = "
    E + S <-> C; k1 * E * S - k2 * C
    C -> E + P; k3 * C
    E = 0.1, S = 10, k1 = 1, k2 = 2, k3 = 3";

fn laws(text: &str) -> Vec<String> {
    let model: Model = text.parse().unwrap();
    let mut laws: Vec<String> = model
        .conservation_laws()
        .iter()
        .map(|law| model.infix(&law.total(&model)))
        .collect();
    laws.sort();
    laws
}

#[test]
fn laws_are_moieties_led_by_their_free_form() {
    assert_eq!(laws(ENZYME), ["E + C", "S + C + P"]);
    assert_eq!(laws("2 M <-> D; k\n M = 1, k = 1"), ["M + 2 * D"]);
}

#[test]
fn an_abundant_complex_does_not_make_a_law_signed() {
    assert_eq!(
        laws("A + B <-> AB; k\n AB = 5, k = 1"),
        ["A + AB", "B + AB"]
    );
}

#[test]
fn a_difference_is_conserved_where_no_moiety_is() {
    assert_eq!(laws("A + B -> ; k\n A = 2, B = 1, k = 1"), ["A - B"]);
}

#[test]
fn a_species_that_an_event_assigns_is_in_no_law() {
    assert_eq!(laws(&format!("{ENZYME}\n at time > 1: S = 20")), ["E + C"]);
}

#[test]
fn decimal_stoichiometries_are_exact() {
    assert_eq!(
        laws("0.1 A -> 0.3 B; k\n 0.9 B -> 0.3 A; k\n k = 1, B = 1"),
        ["B + 3 * A"]
    );
}

#[test]
fn laws_span_the_left_null_space_of_generated_networks() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..300 {
        let count = random.usize(1..9);
        let mut side = || {
            (0..random.usize(1..3))
                .map(|_| format!("S{}", random.u32(0..10)))
                .collect::<Vec<_>>()
                .join("+")
        };
        let text: String = (0..count)
            .map(|_| format!("{} -> {}; 1\n", side(), side()))
            .collect();
        let model: Model = text.parse().unwrap();
        let laws = model.conservation_laws();
        assert_eq!(
            laws.len(),
            model.stoichiometry().len() - model.size(&[]).odes,
            "{text}"
        );
        for (position, law) in laws.iter().enumerate() {
            assert!(
                laws[position + 1..]
                    .iter()
                    .all(|later| later.weight(law.dependent) == 0.0),
                "{text}"
            );
            for reaction in &model.reactions {
                let change: f64 = reaction
                    .changes()
                    .iter()
                    .map(|(s, n)| law.weight(*s) * n.as_number().unwrap())
                    .sum();
                assert!(change.abs() < 1e-12, "{text}");
            }
        }
    }
}

#[test]
fn null_vectors_end_in_the_highest_columns() {
    let rows = [
        vec![(0, 1.0), (1, 1.0)],
        vec![(1, 2.0), (2, -1.0)],
        vec![(0, 2.0), (2, 1.0)],
    ];
    assert_eq!(rank(&rows), 2);
    assert_eq!(
        null_space(&rows, 4),
        [vec![(0, -0.5), (1, 0.5), (2, 1.0)], vec![(3, 1.0)]]
    );
}

#[test]
fn size_counts_constants_totals_and_new_numbers() {
    let model: Model = ENZYME.parse().unwrap();
    let size = model.size(&[]);
    assert_eq!(
        (
            size.parameters,
            size.odes,
            size.reactions,
            size.formula_nodes
        ),
        (5, 2, 2, 12)
    );
    assert_eq!(
        model
            .size(&[model.variables.find("k1").unwrap()])
            .parameters,
        4
    );

    let inlined: Model = ENZYME.replace("k3 * C", "3.5 * C").parse().unwrap();
    assert_eq!(
        inlined.size_against(&Literals::of(&model), &[]).parameters,
        5
    );
}

#[test]
fn initial_values_follow_their_dependencies_in_any_order() {
    let model: Model = "a = b + 1\n b := 2 * c\n c = 3".parse().unwrap();
    assert_eq!(
        model.initial_values().unwrap()[model.variables.find("a").unwrap()],
        7.0
    );

    let cyclic: Model = "a = b\n b := c\n c := a".parse().unwrap();
    assert_eq!(
        cyclic.initial_values().unwrap_err().ids,
        ["a", "b", "c", "a"]
    );
    assert!(cyclic.assignment_order().is_ok());
}

#[test]
fn variation_spreads_through_rules() {
    let model: Model = "x' = k\n y := 2 * x\n z := 2 * k\n k = 1, x = 0"
        .parse()
        .unwrap();
    let varies = |id| model.varying()[model.variables.find(id).unwrap().index()];
    assert_eq!(["x", "y", "z", "k"].map(varies), [true, true, false, false]);
}

#[test]
fn the_graph_links_reactants_products_and_modifiers() {
    let graph = "A -> B; k * A * M\n M -> ; k * M\n k = 1"
        .parse::<Model>()
        .unwrap()
        .reaction_graph();
    let count = |link| graph.edge_weights().filter(|found| **found == link).count();
    assert_eq!(
        (
            graph.node_count(),
            [Link::Reactant, Link::Product, Link::Influence].map(count)
        ),
        (5, [2, 1, 1])
    );
}

#[test]
fn a_given_value_replaces_an_initial_assignment_but_no_rule() {
    let model: Model = "r := 3 * b\n b = 2 * a, c = b + r, a = 1".parse().unwrap();
    let [a, b, c, r] = ["a", "b", "c", "r"].map(|id| model.variables.find(id).unwrap());
    let starts = model.starts().unwrap();
    assert_eq!(starts.values(&[(a, 2.0)])[c], 16.0);
    assert_eq!(starts.values(&[(b, 5.0), (r, 0.0)])[c], 20.0);
    assert_eq!(model.initial_value(c), Ok(8.0));
}
