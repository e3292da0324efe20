//! What the table of steps says, on networks whose numbers are known.

use std::sync::atomic::Ordering;

use phibar_reduce::MoveKind;
use phibar_reduce::search;

use crate::support::Case;

fn told(kind: MoveKind, text: &str, observed: &str, time: f64) -> String {
    let case = Case::new(text, observed, time).only(&[kind]);
    case.descriptions().join("\n")
}

#[track_caller]
fn assert_says(description: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(description.contains(phrase), "{description}");
    }
    let objects = |text: &str| text.contains("although");
    assert_eq!(
        [objects(description), description.contains("Even so")],
        [objects(&phrases.concat()); 2],
        "{description}"
    );
}

const UNSATURATED: &str = "S -> ; V * S / (K + S)\n S = 1, V = 900, K = 900";
/// X is a side branch of the observed A, on which it has next to no effect.
const BYSTANDER: &str = "A -> ; k * A\n -> A; w * X\n A = 1, k = 1, w = 1e-4";

fn with_bystander(kind: MoveKind, text: &str) -> String {
    let mut case = Case::new(&format!("{BYSTANDER}\n {text}"), "A", 5.0).only(&[kind]);
    case.roles.kept_reactions.push("r2".into());
    case.descriptions().join("\n")
}

#[test]
fn a_small_term_comes_with_its_bound() {
    let bound = "K = 900 is at least 900 times S.";
    let dropped = told(MoveKind::TERM, UNSATURATED, "S", 5.0);
    assert_says(&dropped, &["In r1, S is dropped from K + S: ", bound]);
    let limit = told(MoveKind::LIMIT, UNSATURATED, "S", 5.0);
    assert_says(&limit, &["V and K go to infinity", bound]);
}

#[test]
fn a_bound_holds_in_every_condition() {
    let model = "S -> ; V * S / (K + S + I)\n S = 1, V = 900, K = 900, I = 1";
    let case = Case::new(model, "S", 5.0).vary("I", &[9.0]);
    let steps = case.only(&[MoveKind::TERM]).descriptions().join("\n");
    assert_says(&steps, &["K = 900 is at least 100 times I."]);
}

#[test]
fn a_large_term_that_does_not_matter_is_called_large() {
    let steps = with_bystander(MoveKind::TERM, "X -> ; X / (K + X)\n X = 3, K = 9");
    assert_says(
        &steps,
        &["although X is not small: it reaches 33% of K = 9"],
    );
}

#[test]
fn a_deleted_reaction_comes_with_its_share_of_the_turnover() {
    let model = "A -> ; k * A\n leak: A -> ; q * A * A\n A = 1, k = 1, q = 0.00399";
    let share = "carries at most 0.2% of the turnover of A.";
    assert_says(&told(MoveKind::DELETE, model, "A", 9.0), &["it ", share]);
    assert_says(&told(MoveKind::LIMIT, model, "A", 9.0), &["leak ", share]);
    assert_says(
        &with_bystander(MoveKind::DELETE, "X -> ; d * X\n X = 1, d = 1"),
        &["although it is not small: it carries 100% of the turnover of X."],
    );
}

#[test]
fn a_held_variable_comes_with_its_variation() {
    let slow = "A -> ; k * M * A\n M -> ; q * M\n A = 1, M = 2, k = 0.5, q = 1.99e-4";
    assert_says(
        &told(MoveKind::CONSTANT, slow, "A", 5.0),
        &["M is held at its initial value: it stays within 0.1% of that value."],
    );
    assert_says(
        &told(
            MoveKind::CONSTANT,
            &format!("{BYSTANDER}\n X' = s\n X = 0, s = 2"),
            "A",
            5.0,
        ),
        &["X is held at 0, although it is not constant: it ranges from 0 to 10."],
    );
}

#[test]
fn an_eliminated_species_comes_with_its_lifetime() {
    let chain = "A -> X; a * A\n X -> B; b * X\n A = 1, a = 0.05, b = 100";
    assert_says(
        &told(MoveKind::QUASI_STEADY, chain, "B", 100.0),
        &["X lives for 0.01, against a horizon of 100."],
    );
    let slow = "X' = s - d * X\n X = 0, s = 1, d = 0.5";
    assert_says(
        &with_bystander(MoveKind::QUASI_STEADY, slow),
        &["although X is not fast: it relaxes in 2, against a horizon of 5."],
    );
}

#[test]
fn an_equilibrium_comes_with_its_time_to_relax() {
    let model = "A <-> B; f * A - r * B\n B -> P; d * B\n A = 1, f = 300, r = 200, d = 0.5";
    assert_says(
        &told(MoveKind::EQUILIBRIUM, model, "P", 10.0),
        &[
            "r1 (A <-> B) is taken to be at equilibrium",
            "relaxes in 0.002,",
        ],
    );
}

#[test]
fn an_exponent_a_branch_and_a_lump_come_with_the_change_that_they_make() {
    let power = "A -> ; k * A^n\n A = 1, k = 1, n = 1.02";
    assert_says(
        &told(MoveKind::LIMIT, power, "A", 5.0),
        &["from 1.02 to 1: that changes the rate of r1 by at most 0.73% of its peak."],
    );
    let unused = "A -> ; piecewise(k, time < t, q) * A\n A = 1, k = 1, q = 7, t = 99";
    assert_says(
        &told(MoveKind::TERM, unused, "A", 5.0),
        &["becomes k: that leaves its value as it is."],
    );
    let pair = "S -> A + B; e * S\n A -> ; d * A\n B -> A; f * B\n A -> B; g * A
        S = 1, e = 0.5, d = 0.002, f = 1, g = 1";
    assert_says(
        &told(MoveKind::LUMP, pair, "A B", 10.0),
        &["at 1 times its value: that changes", "by at most 0."],
    );
}

#[test]
fn a_deleted_event_says_whether_it_fired() {
    let late = "A -> ; k * A\n A = 1, k = 1\n at time > 99: A = 2";
    assert_says(
        &told(MoveKind::DELETE, late, "A", 5.0),
        &["it never fires before the horizon of 5."],
    );
    let sawtooth = "X' = s\n X = 0, s = 1\n at X > 1.5: X = 0";
    assert_says(
        &with_bystander(MoveKind::DELETE, sawtooth),
        &["although it fires 3 times."],
    );
}

#[test]
fn a_bulk_step_lists_every_move() {
    let side =
        |index: usize| format!("leak{index}: A -> ; q{index} * A^{index}\n q{index} = 1e-7\n");
    let sides: String = (2..100).map(side).collect();
    let model = format!("A -> ; k * A\n A = 1, k = 1\n {sides}");
    let step = told(MoveKind::DELETE, &model, "A", 5.0);
    assert_says(&step, &["98 moves are taken together. (1) ", " (98) "]);
    for index in 2..100 {
        let item = format!("The reaction leak{index} (A ->) is deleted: it carries at most");
        assert_says(&step, &[&item]);
    }
}

#[test]
fn a_stopped_search_claims_nothing_about_the_curves() {
    let case = Case::new(UNSATURATED, "S", 5.0).only(&[MoveKind::TERM]);
    let (fitness, stop) = (case.fitness(), &case.protocol.stop);
    let after_one_move =
        |reached: search::Progress| stop.store(reached.steps > 1, Ordering::Relaxed);
    let settings = case.settings(&fitness);
    let run = search::run(
        &case.network(),
        &fitness,
        Default::default(),
        &settings,
        0,
        &after_one_move,
    )
    .unwrap();
    let (record, _) = run.path.records().remove(0);
    assert!(
        record
            .description
            .starts_with("In r1, S is dropped from K + S. New")
    );
}
