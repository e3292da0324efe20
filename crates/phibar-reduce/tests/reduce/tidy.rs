//! Tidying is exact: it removes and merges, and changes no observed curve.

use phibar_model::Expr;
use phibar_reduce::Network;
use phibar_sim::{Accuracy, System};

use crate::support::{Case, definitions, equations, symbols};

fn tidied(text: &str, observed: &str) -> Network {
    Case::new(text, observed, 1.0).network().tidied()
}

#[test]
fn what_is_unobservable_or_always_zero_goes() {
    let model = "A -> B; k * A\n B -> C; d * B\n Z + A -> W; q * Z^n * A\n A -> ; off * A\n A = 1, k = 1, d = 2, q = 3, n = 2.5, off = 0";
    assert_eq!(equations(&tidied(model, "A")), ["A ->; k * A"]);
}

#[test]
fn parameters_that_act_only_together_merge() {
    for (rate, merged, defined) in [
        ("a * b * X", "k * X", vec!["k = a * b"]),
        ("a * X + b * X", "k * X", vec!["k = a + b"]),
        (
            "a * X / (b + c * X)",
            "Vmax * X / (Km + X)",
            vec!["Vmax = a / c", "Km = b / c"],
        ),
        ("a * (X / b)^c", "k * X^c", vec!["k = a / b^c"]),
        ("a * X * b / (1 + b)", "k * X", vec!["k = a * b / (1 + b)"]),
    ] {
        let network = tidied(&format!("X -> ; {rate}\n X = 1, a = 2, b = 3, c = 5"), "X");
        assert_eq!(equations(&network), [format!("X ->; {merged}")]);
        assert_eq!(definitions(&network), defined);
    }
}

#[test]
fn merging_looks_through_named_constants_and_rates() {
    let network = tidied(
        "X -> ; v\n v := k * E * X\n k = ln(2) / half\n X = 1, half = 3, E = 2",
        "X",
    );
    assert_eq!(definitions(&network), ["k_r1 = ln(2) * E / half"]);
}

#[test]
fn an_input_is_never_merged_or_taken_for_zero() {
    let network = Case::new("-> X; a * b * dose\n a = 2, b = 3, dose = 0", "X", 1.0)
        .vary("dose", &[1.0])
        .network()
        .tidied();
    assert_eq!(equations(&network), ["-> X; k * dose"]);
}

fn generated_model(random: &mut fastrand::Rng) -> String {
    const RATES: [&str; 8] = [
        "P * S",
        "P * P * S * M",
        "P * S / (P + P * S)",
        "(P + P) * S",
        "P * S * (M / P)^P",
        "P * S * exp(-P * P * M)",
        "v * S",
        "c * S / P",
    ];
    let mut text = "v := p0 * S1 / (p1 + S1)\n c = p2 * p3\n".to_owned();
    for _ in 0..random.usize(3..8) {
        let [from, to, modifier] = [(); 3].map(|()| random.u32(0..5));
        let piece = |letter: char| match letter {
            'P' => format!("p{}", random.u32(0..16)),
            'S' => format!("S{from}"),
            'M' => format!("S{modifier}"),
            other => other.to_string(),
        };
        let rate = RATES[(from + 2 * to + 3 * modifier) as usize % RATES.len()];
        text += &format!(
            "S{from} -> S{to}; {}\n",
            rate.chars().map(piece).collect::<String>()
        );
    }
    text.extend((0..5).map(|index| {
        format!(
            "S{index} = {}\n",
            if index > 0 && random.bool() {
                0.0
            } else {
                0.5 + random.f64()
            }
        )
    }));
    text.extend((0..16).map(|index| format!("p{index} = {}\n", 1.0 + random.f64())));
    text
}

#[test]
fn tidying_generated_models_changes_no_curve_and_every_value_follows_from_its_definition() {
    let (mut random, mut merged) = (fastrand::Rng::with_seed(11), 0);
    for _ in 0..150 {
        let text = generated_model(&mut random);
        let network = tidied(&text, "S0 S1");
        let outputs: Vec<Expr> = symbols(&network.model, "S0 S1")
            .into_iter()
            .map(Expr::symbol)
            .collect();
        let [before, after] = [network.original(), &network.model].map(|model| {
            System::compile(model, &[], &outputs)
                .unwrap()
                .simulate(&[], &[0.3, 1.0], &Accuracy::tight())
                .unwrap()
                .curves
                .concat()
        });
        assert!(
            before.iter().zip(&after).all(|(a, b)| (a - b).abs() < 1e-6),
            "{text}\n{before:?} {after:?}"
        );

        let (old, new) = (
            network.original().initial_values().unwrap(),
            network.model.initial_values().unwrap(),
        );
        for (symbol, origin) in network.definitions() {
            assert!(
                (old.evaluate(origin) - new[symbol]).abs() <= 1e-12 * new[symbol].abs(),
                "{text}"
            );
            merged += 1;
        }
        assert!(
            network.size().parameters <= network.original_size().parameters,
            "{text}"
        );
    }
    assert!(merged > 100);
}
