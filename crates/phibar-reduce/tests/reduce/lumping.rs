//! Exact lumping: which species merge, and what the result reads like.

use std::sync::Arc;

use phibar_model::{Kind, Variable};
use phibar_reduce::{MoveKind, Network};

use crate::support::{Case, definitions, equations, size, symbols, value};

/// Two like routes from `S` to `P`.
const FORK: &str = "
    S -> A; k * S
    S -> B; k * S
    A -> P; q * A
    B -> P; q * B
    S = 1, A = 0.25, B = 0.5, k = 1, q = 2";

fn exactly(text: &str, observed: &str) -> Case {
    Case::new(text, observed, 3.0).only(&[MoveKind::EXACT])
}

fn has(network: &Network, id: &str) -> bool {
    network.model.variables.find(id).is_some()
}

/// Every form of a protein. The function names the constants of a site.
fn protein(sites: usize, class: impl Fn(usize) -> usize) -> String {
    let mut text = String::new();
    for site in 0..sites {
        let class = class(site);
        for free in (0..1 << sites).filter(|form| form >> site & 1 == 0) {
            let bound = free | 1 << site;
            text += &format!("P{free} <-> P{bound}; on{class} * P{free} - off{class} * P{bound}\n");
        }
        text += &format!("on{class} = 2, off{class} = 1\n");
    }
    text + "P0 = 1\n"
}

#[test]
fn like_routes_become_one_in_a_step_of_its_own() {
    let case = exactly(FORK, "P");
    let (state, kinds) = case.try_reduce().unwrap();
    assert_eq!(kinds, ["exact"]);
    assert_eq!(
        equations(&state.network),
        ["S -> A_sum; 2 * k * S", "A_sum -> P; q * A_sum"]
    );
    assert_eq!(definitions(&state.network), ["A_sum = A + B"]);
    assert_eq!(value(&state.network, "A_sum"), 0.75);
    assert!(case.descriptions()[0].contains("A_sum for A + B"));
}

#[test]
fn a_protein_with_like_sites_has_one_form_for_each_count() {
    for sites in 2..=7 {
        let full = format!("P{}", (1 << sites) - 1);
        let lumped = exactly(&protein(sites, |_| 0), &full).reduce();
        let variables = lumped.model.variables.iter();
        assert_eq!(variables.filter(|(_, v)| v.reacts()).count(), sites + 1);
        assert_eq!(lumped.model.reactions.len(), sites);
        assert!(has(&lumped, "P0"));
    }
    assert_eq!(
        equations(&exactly(&protein(2, |_| 0), "P3").reduce()),
        [
            "P0 <-> P1_sum; 2 * on0 * P0 - off0 * P1_sum",
            "P1_sum <-> P3; on0 * P1_sum - 2 * off0 * P3"
        ]
    );
}

#[test]
fn independent_sites_fall_apart_into_sums_that_overlap() {
    let terms = (1..16u32).map(|form| format!("{} * P{form}", form.count_ones()));
    let text = protein(4, |site| site) + "y := " + &Vec::from_iter(terms).join(" + ");
    let (state, _) = exactly(&text, "y").try_reduce().unwrap();
    assert_eq!(size(&state.network).1, 4);
    assert!(state.score.error() < 1e-5);
}

#[test]
fn an_observed_sum_lets_its_members_merge() {
    let decay = "A -> ; k * A\nB -> ; k * B\nA = 1, B = 2, k = 1\n";
    let lumped = |rule: &str| has(&exactly(&format!("{decay}{rule}"), "y").reduce(), "A_sum");
    assert!(lumped("y := A + B"));
    assert!(lumped("y := (A + B) / (1 + A + B)"));
    assert!(!lumped("y := A / (1 + A + B)"));
    assert!(!lumped("y := A * B"));
}

#[test]
fn what_is_set_kept_dosed_or_elsewhere_stays_alone() {
    let stays = |change: &dyn Fn(&mut Case)| {
        let mut case = exactly(FORK, "P");
        change(&mut case);
        has(&case.reduce(), "B")
    };
    assert!(!stays(&|_| {}));
    assert!(stays(&|case| case.roles.kept = symbols(&case.model, "A")));
    assert!(stays(&|case| case.roles.dosed = symbols(&case.model, "A")));
    assert!(stays(&|case| case.roles.inputs = symbols(&case.model, "A")));
    assert!(stays(&|case| case.roles.kept_reactions = vec!["r3".into()]));
    assert!(stays(&|case| {
        let [cell, a] = symbols(&case.model, "cell A")[..] else {
            unreachable!()
        };
        let nucleus = Variable {
            id: "nucleus".into(),
            ..case.model[cell].clone()
        };
        let nucleus = case.model.variables.add(nucleus);
        if let Kind::Species(species) = &mut case.model[a].kind {
            species.compartment = nucleus;
        }
    }));
    let dosed_by_event = format!("{FORK}\nat time > 1: A = 1");
    assert!(has(&exactly(&dosed_by_event, "P").reduce(), "B"));
}

#[test]
fn a_sum_is_named_after_what_its_members_share() {
    let mut case = exactly(FORK, "P");
    let names = ["Grb2(b!1).R(a~pY!1,c~Y)", "Grb2(b!1).R(a~pY!1,c~pY)"];
    for (symbol, name) in symbols(&case.model, "A B").into_iter().zip(names) {
        let label = Arc::make_mut(&mut case.model[symbol].label);
        (label.name, label.units) = (Some(name.into()), Some("item".into()));
    }
    let model = case.reduce().model;
    let label = &model[symbols(&model, "Grb2_R_apY_sum")[0]].label;
    assert_eq!(label.name, Some(names.join(" + ")));
    assert_eq!(label.units.as_deref(), Some("item"));
    assert!(label.notes.as_ref().unwrap().contains("A + B"));
}

#[test]
fn a_symmetry_that_a_step_makes_is_used() {
    let text = format!("{FORK}\nleak: A -> ; 1e-6 * A");
    assert!(has(&exactly(&text, "P").reduce(), "A"));
    let mut case = exactly(&text, "P").only(&[MoveKind::EXACT, MoveKind::DELETE]);
    case.protocol.tolerance = 0.001;
    assert!(has(&case.reduce(), "A_sum"));
}
