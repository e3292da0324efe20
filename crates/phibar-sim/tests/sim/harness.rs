//! Builds small systems from text, and checks them with every integrator.

use phibar_model::{Expr, Model, Symbol};
use phibar_sim::{Accuracy, Engine, Failure, Kernel, Recording, System, TimeCourse};

pub fn model(text: &str) -> Model {
    text.parse().unwrap()
}

pub fn symbol(model: &Model, id: &str) -> Symbol {
    model
        .variables
        .find(id)
        .unwrap_or_else(|| panic!("no variable {id}"))
}

pub fn system(model: &Model, inputs: &[&str], outputs: &[&str]) -> System {
    let inputs: Vec<Symbol> = inputs.iter().map(|id| symbol(model, id)).collect();
    let outputs: Vec<Expr> = outputs.iter().map(|id| symbol(model, id).into()).collect();
    System::compile(model, &inputs, &outputs).unwrap()
}

pub fn grid(horizon: f64, steps: usize) -> Vec<f64> {
    (0..=steps)
        .map(|step| horizon * step as f64 / steps as f64)
        .collect()
}

pub fn both(model: &Model, output: &str, times: &[f64]) -> [Result<TimeCourse, Failure>; 2] {
    let recording = Recording {
        times,
        outputs: 1,
        envelopes: 0,
    };
    record_both(model, &[output], &recording)
}

/// The result of CVODE, and that of the lanes, on which all kernels must agree to the bit.
pub fn record_both(
    model: &Model,
    outputs: &[&str],
    recording: &Recording,
) -> [Result<TimeCourse, Failure>; 2] {
    let tight = Accuracy {
        max_steps: 100_000,
        ..Accuracy::tight()
    };
    let fine = Accuracy {
        relative: 1e-7,
        ..Accuracy::probe()
    };
    let run = |engine, kernel, accuracy| {
        let system = system(model, &[], outputs).with_kernel(kernel);
        system
            .record(engine, &[vec![]], recording, accuracy)
            .remove(0)
    };
    let kernels = Kernel::available();
    let lanes = run(Engine::Lanes, kernels[0], &fine);
    for &kernel in &kernels[1..] {
        let other = run(Engine::Lanes, kernel, &fine);
        // As text, because NaN differs from itself.
        assert_eq!(format!("{other:?}"), format!("{lanes:?}"), "{kernel}");
    }
    [run(Engine::Cvode, kernels[0], &tight), lanes]
}

/// Every integrator must follow `exact` within 10⁻⁵ of its peak.
#[track_caller]
pub fn assert_curve(model: &Model, output: &str, times: &[f64], exact: impl Fn(f64) -> f64) {
    let peak = times
        .iter()
        .map(|&time| exact(time).abs())
        .fold(0.0, f64::max);
    for (result, name) in both(model, output, times)
        .into_iter()
        .zip(["CVODE", "lanes"])
    {
        let curve = &result
            .unwrap_or_else(|failure| panic!("{name}: {failure}"))
            .curves[0];
        assert_eq!(curve.len(), times.len(), "{name}");
        for (&time, value) in times.iter().zip(curve) {
            let exact = exact(time);
            assert!(
                (value - exact).abs() <= 1e-5 * peak,
                "{name}: {output}({time}) is {value}, not {exact}"
            );
        }
    }
}

#[track_caller]
pub fn assert_final(model: &Model, output: &str, time: f64, exact: f64) {
    assert_curve(model, output, &[time], |_| exact);
}

#[track_caller]
pub fn assert_close(found: f64, exact: f64, tolerance: f64) {
    assert!(
        (found - exact).abs() <= tolerance * exact.abs(),
        "{found} is not {exact}"
    );
}
