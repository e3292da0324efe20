//! Batches of jobs in lanes.

use phibar_model::Model;
use phibar_sim::{Accuracy, Comparison, Engine, Failure, Kernel, Recording, Reference};

use crate::harness::*;

const RATES: [&str; 4] = ["k0", "k1", "k2", "k3"];

/// Reactions that keep the number of molecules, so that the sum of all species stays 10.
fn random_network(random: &mut fastrand::Rng) -> Model {
    let mut text = String::from(
        "total := S0 + S1 + S2 + S3 + S4 \n S0 = 4, S1 = 3, S2 = 3, k0 = 1, k1 = 1, k2 = 1, k3 = 2\n",
    );
    for reaction in 0..10 {
        let [a, b, c, d] = [
            reaction % 5,
            random.usize(..5),
            random.usize(..5),
            random.usize(..5),
        ]
        .map(|i| format!("S{i}"));
        let k = RATES[random.usize(..4)];
        text += &match random.usize(..3) {
            0 => format!("{a} + {b} -> {c} + {d}; {k} * {a} * {b}\n"),
            1 => format!("{a} -> {c}; {k} * {a} / (0.5 + {a}) * exp(-{d})\n"),
            _ => format!("{a} -> {c}; {k} * {a} * {b}^(1 + k3 / 9) / (1 + {b}^(1 + k3 / 9))\n"),
        };
    }
    model(&(text + "at time > k1: k0 = 2 * k0"))
}

fn random_jobs(random: &mut fastrand::Rng, count: usize) -> Vec<Vec<f64>> {
    (0..count)
        .map(|_| RATES.map(|_| 10f64.powf(3.0 * random.f64() - 1.5)).to_vec())
        .collect()
}

#[test]
fn lanes_agree_with_cvode_and_keep_conservation_laws() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20 {
        let network = random_network(&mut random);
        let system = system(&network, &RATES, &["S3", "total"]);
        let (jobs, times) = (random_jobs(&mut random, 5), grid(10.0, 37));
        for (job, probe) in jobs
            .iter()
            .zip(system.probe_curves(&jobs, &times, &Accuracy::probe()))
        {
            let exact = system.simulate(job, &times, &Accuracy::tight()).unwrap();
            let peak = exact.peaks.get(symbol(&network, "S3")).unwrap_or(0.0);
            let (probe, exact) = (probe.unwrap().curves, exact.curves);
            assert!(
                probe[0]
                    .iter()
                    .zip(&exact[0])
                    .all(|(a, b)| (a - b).abs() <= 2e-3 * peak),
                "{probe:?} is not {exact:?}"
            );
            probe[1]
                .iter()
                .chain(&exact[1])
                .for_each(|&total| assert_close(total, 10.0, 1e-10));
        }
    }
}

#[test]
fn a_result_depends_neither_on_the_kernel_nor_on_the_other_jobs() {
    let mut random = fastrand::Rng::with_seed(2);
    let (network, times) = (random_network(&mut random), grid(10.0, 50));
    let mut jobs = random_jobs(&mut random, 40);
    jobs[3][2] = f64::INFINITY;
    let run = |kernel, jobs: &[Vec<f64>]| {
        system(&network, &RATES, &["S3"])
            .with_kernel(kernel)
            .probe_curves(jobs, &times, &Accuracy::probe())
    };
    let alone: Vec<_> = jobs
        .chunks(1)
        .flat_map(|job| run(Kernel::available()[0], job))
        .collect();
    assert_eq!(alone.iter().filter(|result| result.is_err()).count(), 1);
    Kernel::available()
        .into_iter()
        .for_each(|kernel| assert!(run(kernel, &jobs) == alone, "{kernel}"));
}

#[test]
fn a_deviation_is_the_largest_scaled_difference() {
    let decay = model("A -> ; k * A \n A = 1, k = 1 \n y := 1 / (k - 5)");
    let times = grid(4.0, 100)[1..].to_vec();
    let curves = vec![
        times.iter().map(|t| (-t).exp()).collect(),
        vec![-0.25; times.len()],
    ];
    let reference = Reference {
        curves,
        scales: vec![0.5, 100.0],
    };
    let comparison = Comparison {
        times: &times,
        give_up: 0.6,
        residual_stride: Some(7),
    };
    let jobs = [2.0, 0.0, 5.0].map(|k| (vec![k], &reference));
    for kernel in Kernel::available() {
        let system = system(&decay, &["k"], &["A", "y"]).with_kernel(kernel);
        let results = system.compare(&jobs, &comparison, &Accuracy::probe());
        let [Ok(near), Ok(far), Err(Failure::NotFinite { .. })] = &results[..] else {
            panic!("{results:?}")
        };
        assert_close(near.error, 0.5, 1e-3);
        assert!(!near.hopeless && far.hopeless && far.error > 0.6);
        let kept = times.iter().step_by(7);
        let exact = kept
            .clone()
            .map(|t| 2.0 * ((-2.0 * t).exp() - (-t).exp()))
            .chain(kept.map(|_| -1.0 / 1200.0));
        assert_eq!(near.residuals.len(), 30);
        near.residuals
            .iter()
            .zip(exact)
            .for_each(|(&found, exact)| assert_close(found.into(), exact, 1e-3));
    }
}

#[test]
fn a_hopeless_probe_stops_early() {
    let system = system(&model("x' = y \n y' = -x \n x = 1, y = 0"), &[], &["x"]);
    let times = grid(1e4, 10_000);
    let reference = Reference {
        curves: vec![vec![1.0; times.len()]],
        scales: vec![1.0],
    };
    let comparison = Comparison {
        times: &times,
        give_up: 0.5,
        residual_stride: None,
    };
    let accuracy = Accuracy {
        max_steps: 100,
        ..Accuracy::probe()
    };
    let deviations = system.compare(&[(vec![], &reference)], &comparison, &accuracy);
    assert!(deviations[0].as_ref().unwrap().hopeless);
}

#[test]
fn each_job_meets_its_own_reference_and_later_outputs_are_ignored() {
    let decay = model("A -> ; k * A \n A = 1, k = 1 \n y := k * A \n undefined := ln(-A)");
    let times = grid(1.0, 20);
    // Job `k` is off by `k` hundredths. The third has more curves than there are outputs.
    let reference = |k: u8| {
        let (rate, outputs) = (f64::from(k), if k == 3 { 4 } else { 1 + k % 2 });
        let curve = |output: u8| {
            let exact = |time: &f64| rate.powi(output.into()) * (-rate * time).exp();
            times.iter().map(|time| exact(time) + rate).collect()
        };
        Reference {
            curves: (0..outputs).map(curve).collect(),
            scales: vec![100.0; outputs.into()],
        }
    };
    let references: Vec<Reference> = (1..=40).map(reference).collect();
    let jobs: Vec<_> = (1..=40)
        .map(|k| vec![f64::from(k)])
        .zip(&references)
        .collect();
    let comparison = Comparison {
        times: &times,
        give_up: 1.0,
        residual_stride: Some(1),
    };
    for kernel in Kernel::available() {
        let system = system(&decay, &["k"], &["A", "y", "undefined"]).with_kernel(kernel);
        let results = system.compare(&jobs, &comparison, &Accuracy::probe());
        assert_eq!(results.len(), jobs.len());
        for ((inputs, reference), result) in jobs.iter().zip(results) {
            if inputs[0] == 3.0 {
                assert_eq!(result, Err(Failure::BadShape));
                continue;
            }
            let deviation = result.unwrap();
            assert_close(deviation.error, inputs[0] / 100.0, 1e-3);
            assert_eq!(
                deviation.residuals.len(),
                reference.curves.len() * times.len()
            );
        }
    }
}

#[test]
fn the_least_peaks_ignore_a_run_without_one() {
    let short = model("A -> ; A \n B -> ; B \n A = 1, B = 0");
    let long =
        model("A -> ; A \n B -> ; B \n A = 3, B = 2 \n C -> ; C \n D -> ; D \n C = 5, D = 0");
    let [first, second] = [&short, &long].map(|model| {
        let course = system(model, &[], &[]).simulate(&[], &[1.0], &Accuracy::tight());
        course.unwrap().peaks
    });
    for least in [first.least(&second), second.least(&first)] {
        let peaks = ["A", "B", "C", "D"].map(|id| least.get(symbol(&long, id)));
        assert_eq!(peaks, [Some(1.0), Some(2.0), Some(5.0), None]);
    }
}

#[test]
fn runs_in_step_give_slopes_that_are_finer_than_the_tolerance() {
    const STEP: f64 = 1e-9;
    let text = "x' = v \n v' = -w^2 * x \n f' = 1e5 * (x - f) \n x = 1, v = 0, f = 0, w = 3";
    let system = system(&model(text), &["w"], &["f"]);
    let times = grid(20.0, 40);
    let recording = Recording {
        times: &times,
        outputs: 1,
        envelopes: 0,
    };
    let jobs = Vec::from_iter((0..7).map(|job| vec![3.0 + STEP * f64::from(job)]));
    let accuracy = Accuracy {
        relative: 1e-5,
        ..Accuracy::probe()
    };
    let courses = system.record(Engine::LanesInStep, &jobs, &recording, &accuracy);
    let curve = |job: usize| &courses[job].as_ref().unwrap().curves[0];
    for (index, time) in times.iter().enumerate() {
        let slope = (curve(6)[index] - curve(0)[index]) / (6.0 * STEP);
        assert!(
            (slope + time * (3.0 * time).sin()).abs() < 0.02,
            "{slope} at {time}"
        );
    }
    let alone = system.record(Engine::Lanes, &jobs[..1], &recording, &accuracy);
    assert_eq!(alone[0], courses[0]);
}
