//! A chosen horizon shows the dynamics.

use phibar_model::{Expr, Model};
use phibar_reduce::choose_horizon;

use crate::support::symbols;

fn horizon(text: &str, observed: &str) -> f64 {
    let model: Model = text.parse().unwrap();
    choose_horizon(
        &model,
        &symbols(&model, observed)
            .into_iter()
            .map(Expr::symbol)
            .collect::<Vec<_>>(),
    )
    .unwrap()
}

#[test]
fn it_scales_with_the_model() {
    for rate in [1e-5, 1.0, 1e4] {
        let lifetimes = rate * horizon(&format!("A -> ; k * A\n A = 1, k = {rate}"), "A");
        assert!((2.0..=20.0).contains(&lifetimes), "{lifetimes}");
    }
}

#[test]
fn it_does_not_wait_for_one_slow_curve() {
    let model = "A -> B; k * A\n B -> C; k * B\n D -> ; q * D\n A = 1, D = 1, k = 1, q = 1e-6";
    assert!(horizon(model, "A B C D") <= 50.0);
}

#[test]
fn it_ends_before_growth_explodes() {
    assert!(
        horizon(
            "-> A; k * A\n -> B; A / (1 + A)\n B -> ; k * B\n A = 1, k = 0.01",
            "A B"
        ) <= 2000.0
    );
}

#[test]
fn it_covers_a_few_periods_and_timed_events() {
    let periods = horizon("x' = y\n y' = -x\n x = 1, y = 0", "x y") / std::f64::consts::TAU;
    assert!((3.0..=20.0).contains(&periods), "{periods}");
    assert!((300.0..=1000.0).contains(&horizon(
        "A -> ; k * A\n A = 1, k = 1\n at time > 300: A = 1",
        "A"
    )));
}
