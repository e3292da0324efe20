//! Stepping back from the end of a search, where the final verdict fails.

use phibar_reduce::search::{Path, Run};
use phibar_reduce::{MoveKind, fitness::Goal};

use crate::support::Case;

const GOAL: Goal = Goal::Within(0.05);
const LEAKS: usize = 12;

/// A run that deletes one leak a step, each of which takes a parameter with it.
fn run() -> Run {
    let leak = |n| format!("A -> ; q{n} * A^{n}\n q{n} = 1e-5\n");
    let leaks: String = (2..2 + LEAKS).map(leak).collect();
    let case = Case::new(
        &format!("A -> B; k * A\n A = 1, k = 1\n{leaks}"),
        "A B",
        5.0,
    );
    let case = case.only(&[MoveKind::DELETE]);
    case.search(&case.fitness()).unwrap()
}

/// Passes the models that have at least `least` parameters.
fn verdict(least: usize) -> impl Fn(&Path) -> Result<usize, usize> {
    move |path| match path.last().size.parameters {
        parameters if parameters >= least => Ok(parameters),
        parameters => Err(parameters),
    }
}

#[test]
fn it_ends_at_the_last_model_that_passes_and_keeps_the_cause() {
    let whole = run();
    let smallest = whole.path.last().size.parameters;
    for least in smallest..=whole.path.after(0).size.parameters {
        let mut run = whole.clone();
        let settled = run.settle(GOAL, verdict(least)).unwrap();
        assert_eq!(settled.verdict, least);
        let steps = run.path.records().len();
        let expected = (least > smallest).then(|| (whole.path.records().len() - steps, least - 1));
        assert_eq!(settled.given_up, expected);
    }
}

#[test]
fn where_nothing_passes_the_cause_is_that_of_the_original() {
    let mut run = run();
    let original = run.path.after(0).size.parameters;
    assert_eq!(run.settle(GOAL, verdict(usize::MAX)).err(), Some(original));
}
