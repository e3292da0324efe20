//! What must hold for every network, tested on seeded random ones. A fault here would be silent.

mod generate;
mod multisite;

use std::collections::BTreeSet;

use fastrand::Rng;
use phibar_model::{Expr, Initial, Model, Symbol};
use phibar_sim::{Accuracy, System};

use self::multisite::Likeness;
use crate::curve::{even_times, largest_peak};
use crate::experiment::{Individual, Setting};
use crate::moves::{
    Aggregate, BreakSymmetry, Flaw, Gates, Hints, JoinCopies, Move, MoveKind, move_kinds,
};
use crate::network::Network;

type Curves = Vec<Vec<f64>>;

/// The observed curves of `model` with `setting` applied. They leave out time 0, where a fast
/// variable has not yet jumped.
fn curves(network: &Network, model: &Model, setting: &[(Symbol, f64)]) -> Option<Curves> {
    let (inputs, values): (Vec<Symbol>, Vec<f64>) = setting.iter().copied().unzip();
    let observed: Vec<Expr> = network
        .roles()
        .observed
        .iter()
        .copied()
        .map(Expr::symbol)
        .collect();
    let accuracy = Accuracy {
        max_steps: 5000,
        ..Accuracy::tight()
    };
    let system = System::compile(model, &inputs, &observed).unwrap();
    let course = system.simulate(&values, &even_times(3.0, 6)[1..], &accuracy);
    Some(course.ok()?.curves)
}

fn distance(a: &Curves, b: &Curves) -> f64 {
    let differences = a
        .iter()
        .flatten()
        .zip(b.iter().flatten())
        .map(|(a, b)| (a - b).abs());
    differences.fold(0.0, f64::max) / largest_peak(a).max(1.0)
}

/// Other values for all of the original's plain ones, and a setting of its inputs.
fn elsewhere(original: &Network, random: &mut Rng) -> (Individual, Setting) {
    let values = original.values();
    let is_plain = |symbol: &Symbol| {
        let variable = &original.model[*symbol];
        let is_compartment = matches!(variable.kind, phibar_model::Kind::Compartment { .. });
        !is_compartment
            && variable.assignment().is_none()
            && !matches!(variable.initial, Initial::Formula(_))
    };
    let plain = original.model.variables.symbols().filter(is_plain);
    let changes: Setting = plain
        .map(|symbol| (symbol, values[symbol] * (0.5 + random.f64())))
        .collect();
    let inputs = original
        .roles()
        .inputs
        .iter()
        .map(|input| (*input, 2.0 * random.f64()));
    (Individual::new(&original.model, &changes), inputs.collect())
}

#[track_caller]
fn assert_same_curves(original: &Network, rewritten: &Network, seed: u64) {
    let (individual, inputs) = elsewhere(original, &mut Rng::with_seed(seed));
    let as_given = |network: &Network| curves(network, &network.model, &[]).unwrap();
    let changed =
        |network: &Network| curves(network, &network.model_of(&individual), &inputs).unwrap();
    assert!(
        distance(&as_given(original), &as_given(rewritten)) < 1e-6,
        "seed {seed}"
    );
    assert!(
        distance(&changed(original), &changed(rewritten)) < 1e-6,
        "seed {seed}, at other values"
    );
}

fn candidates(network: &Network) -> Vec<Move> {
    Move::candidates(network, &move_kinds(), Hints::default())
}

#[test]
fn tidying_changes_no_curve_at_any_values() {
    let mut shrunk = 0;
    for seed in 0..200 {
        let original = generate::network(seed);
        let tidied = original.tidied();
        assert_same_curves(&original, &tidied, seed);
        shrunk += usize::from(tidied.size().parameters < original.size().parameters);
    }
    assert!(shrunk > 100);
}

#[test]
fn breaking_symmetry_and_joining_the_copies_change_no_curve() {
    let mut joined = 0;
    for seed in 0..200 {
        let original = generate::network(seed);
        let Ok(broken) = Move::from(BreakSymmetry).apply(&original.tidied()) else {
            continue;
        };
        assert_same_curves(&original, &broken, seed);
        if let Ok(whole) = Move::from(JoinCopies).apply(&broken) {
            assert_same_curves(&original, &whole, seed);
            joined += 1;
        }
    }
    assert!(joined > 10);
}

#[test]
fn lumping_changes_no_curve_at_any_values() {
    let (mut disjoint, mut overlapping) = (0, 0);
    let multisite = (0..300).map(|seed| (seed, multisite::network(seed, Likeness::BySymbol)));
    for (seed, original) in multisite.chain((0..200).map(|seed| (seed, generate::network(seed)))) {
        let lumped = match Move::from(Aggregate).apply(&original.tidied()) {
            Err(Flaw::Inapplicable) => continue,
            outcome => outcome.unwrap_or_else(|flaw| panic!("seed {seed}: {flaw}")),
        };
        assert_same_curves(&original, &lumped, seed);
        let members = Vec::from_iter(lumped.contents.values().flat_map(|sum| sum.members()));
        if BTreeSet::from_iter(&members).len() == members.len() {
            disjoint += 1;
        } else {
            overlapping += 1;
        }
    }
    assert!(
        disjoint > 100 && overlapping > 10,
        "{disjoint} and {overlapping}"
    );
}

#[test]
fn lumping_leaves_alone_what_is_alike_only_by_value() {
    for seed in 0..300 {
        let [shared, apart] = [Likeness::BySymbol, Likeness::ByValue]
            .map(|likeness| multisite::network(seed, likeness));
        let as_given = |network: &Network| curves(network, &network.model, &[]).unwrap();
        assert!(distance(&as_given(&shared), &as_given(&apart)) < 1e-6);
        let outcome = Move::from(Aggregate).apply(&apart.tidied());
        assert_eq!(outcome.err(), Some(Flaw::Inapplicable), "seed {seed}");
    }
}

/// An equilibrium is exactly a fast reaction only if the pool holds all that the reaction changes.
/// Otherwise it also assumes that a species is a trace, which its gate does not.
fn assumes_a_trace(network: &Network, candidate: &Move) -> bool {
    let sentence = candidate.wording(network).deed;
    candidate.kind() == MoveKind::EQUILIBRIUM
        && (sentence.contains(" + ") || !sentence.contains("pool"))
}

/// A saturated loss goes on below zero, where the gate's stops. The search rejects such a model.
fn runs_dry(network: &Network) -> bool {
    let species = network
        .model
        .variables
        .iter()
        .filter(|(_, variable)| variable.species().is_some());
    let outputs: Vec<Expr> = species.map(|(symbol, _)| symbol.into()).collect();
    let system = System::compile(&network.model, &[], &outputs).unwrap();
    let course = system
        .probe_curves(&[Vec::new()], &even_times(3.0, 300), &Accuracy::probe())
        .remove(0);
    !course.is_ok_and(|course| course.curves.iter().flatten().all(|value| *value > -1e-6))
}

#[test]
fn each_gate_imitates_its_move() {
    let mut compared: Vec<MoveKind> = Vec::new();

    for seed in 0..40 {
        let network = generate::network(seed).tidied();
        let (values, knobs) = (network.values(), network.knobs());
        for candidate in candidates(&network) {
            let mut gates = Gates::new(&network, &values, &knobs);
            let (Some(setting), Ok(after)) =
                (candidate.gate(&mut gates), candidate.apply(&network))
            else {
                continue;
            };
            if assumes_a_trace(&network, &candidate) || runs_dry(&after) {
                continue;
            }
            let gated = curves(&network, &gates.into_network().model, &setting);
            if let Some((gated, exact)) = gated.zip(curves(&after, &after.model, &[])) {
                compared.push(candidate.kind());
                // A gate's factor is finite, which shows where a species comes as close to zero.
                let sentence = candidate.wording(&network).deed;
                assert!(distance(&exact, &gated) < 0.03, "seed {seed}: {sentence}");
            }
        }
    }
    for kind in [
        MoveKind::LIMIT,
        MoveKind::DELETE,
        MoveKind::TERM,
        MoveKind::CONSTANT,
        MoveKind::QUASI_STEADY,
        MoveKind::EQUILIBRIUM,
    ] {
        assert!(compared.contains(&kind), "{}", kind.name());
    }
}

#[test]
fn after_any_moves_the_definitions_give_the_values() {
    let mut defined = 0;
    for seed in 0..200 {
        let mut random = Rng::with_seed(seed);
        let mut network = generate::network(seed).tidied();
        for _ in 0..8 {
            let Some(candidate) = random.choice(candidates(&network)) else {
                break;
            };
            network = candidate.apply(&network).unwrap_or(network);
        }
        for (symbol, variable) in network.model.variables.iter() {
            if let (Initial::Value(value), None) = (&variable.initial, variable.assignment()) {
                let by_definition = network
                    .original_values()
                    .evaluate(&network.origin(&symbol.into()));
                assert!(
                    (by_definition - value).abs() <= 1e-9 * value.abs(),
                    "seed {seed}: {}",
                    variable.id
                );
            }
        }
        defined += network.definitions().count();
    }
    assert!(defined > 200);
}

/// The pairs of species of which the first acts on the second, by the model's own derivatives.
fn influences(model: &Model) -> BTreeSet<(Symbol, Symbol)> {
    let mut equations = Vec::from_iter(model.amount_derivatives());
    for (symbol, variable) in model.variables.iter() {
        let rule = variable.assignment().or(variable.rate_rule());
        equations.extend(rule.map(|rule| (symbol, rule.clone())));
    }
    let mut pairs = BTreeSet::new();
    for target in model.variables.symbols() {
        let mut pending = vec![target];
        while let Some(source) = pending.pop() {
            if pairs.insert((source, target)) {
                let own = equations.iter().filter(|(symbol, _)| *symbol == source);
                pending.extend(own.flat_map(|(_, formula)| formula.symbols()));
            }
        }
    }
    pairs.retain(|(a, b)| model[*a].species().is_some() && model[*b].species().is_some());
    pairs
}

#[test]
fn no_moves_make_an_influence_for_which_the_original_has_no_path() {
    let mut refused = 0;
    for seed in 0..200 {
        let mut random = Rng::with_seed(seed);
        let original = generate::network(seed);
        let (known, mut network) = (influences(&original.model), original.tidied());
        for _ in 0..6 {
            let (taken, flaws): (Vec<_>, Vec<_>) = candidates(&network)
                .into_iter()
                .filter(|c| [MoveKind::QUASI_STEADY, MoveKind::EQUILIBRIUM].contains(&c.kind()))
                .chain(random.choice(candidates(&network)))
                .map(|candidate| candidate.apply(&network))
                .partition(Result::is_ok);
            let is_influence = |flaw: &&Result<_, _>| matches!(flaw, Err(Flaw::NewInfluence));
            refused += flaws.iter().filter(is_influence).count();
            for after in taken.iter().flatten() {
                for pair @ (a, b) in influences(&after.model) {
                    let is_fair = after.is_new(a) || after.is_new(b) || known.contains(&pair);
                    assert!(is_fair, "seed {seed}: {} on {}", after.id(a), after.id(b));
                }
            }
            network = random.choice(taken).and_then(Result::ok).unwrap_or(network);
        }
    }
    assert!(refused > 0, "the rule was never needed");
}
