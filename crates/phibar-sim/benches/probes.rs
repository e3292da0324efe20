//! Probes of a generated phosphorylation cascade: by kernel, by threads and by size.
//!
//! Run with `cargo bench -p phibar-sim`. Each time on one thread is the best of several.

use std::hint::black_box;
use std::process::Command;
use std::sync::Mutex;
use std::time::Instant;

use phibar_model::{Model, Symbol};
use phibar_sim::{Absolute, Accuracy, Comparison, Engine, Kernel, Recording, Reference, System};

const SPECIES_PER_TIER: usize = 4;

/// In each tier a kinase binds a substrate and activates it, which makes it the next tier's kinase.
fn cascade(tiers: usize) -> Model {
    let mut text = String::from("A0 = 1\n");
    for (tier, above) in (1..=tiers).zip(0..) {
        text += &format!(
            "A{above} + S{tier} <-> C{tier}; on{tier} * A{above} * S{tier} - 10 * C{tier}
             C{tier} -> A{above} + A{tier}; cat{tier} * C{tier}
             A{tier} -> P{tier}; off{tier} * A{tier} / (0.5 + A{tier})
             P{tier} -> S{tier}; 3 * P{tier}
             S{tier} = 2, A{tier} = 0.1, on{tier} = 20, cat{tier} = 2, off{tier} = 1\n"
        );
    }
    text.parse().expect("the cascade is well formed")
}

struct Workload {
    model: Model,
    inputs: Vec<Symbol>,
    times: Vec<f64>,
    reference: Reference,
    accuracy: Accuracy,
    jobs: Vec<Vec<f64>>,
}

fn compile(model: &Model, inputs: &[Symbol]) -> System {
    let output = model.variables.find("A3").expect("there are three tiers");
    System::compile(model, inputs, &[output.into()]).expect("the cascade compiles")
}

impl Workload {
    /// Each job changes two parameters tenfold, and runs to the end.
    fn new(tiers: usize, jobs: usize) -> Self {
        let model = cascade(tiers);
        let inputs = model.constants();
        let system = compile(&model, &inputs);
        let times: Vec<f64> = (10..=1000).map(|step| f64::from(step) / 50.0).collect();
        let course = system
            .simulate(system.defaults(), &times, &Accuracy::tight())
            .expect("the cascade integrates");
        let mut random = fastrand::Rng::with_seed(0);
        let job = |_| {
            let mut job = system.defaults().to_vec();
            [10.0, 0.1]
                .into_iter()
                .for_each(|factor| job[random.usize(..inputs.len())] *= factor);
            job
        };
        Self {
            jobs: (0..jobs).map(job).collect(),
            accuracy: Accuracy {
                absolute: Absolute::OfPeaks {
                    fraction: 1e-7,
                    peaks: course.peaks,
                },
                ..Accuracy::probe()
            },
            times,
            reference: Reference {
                curves: course.curves,
                scales: vec![1.0],
            },
            model,
            inputs,
        }
    }

    fn system(&self) -> System {
        compile(&self.model, &self.inputs)
    }

    fn probe(&self, system: &System, jobs: &[Vec<f64>]) {
        let comparison = Comparison {
            times: &self.times,
            give_up: f64::INFINITY,
            residual_stride: None,
        };
        let jobs: Vec<_> = jobs
            .iter()
            .map(|job| (job.clone(), &self.reference))
            .collect();
        let deviations = system.compare(&jobs, &comparison, &self.accuracy);
        assert!(deviations.iter().all(Result::is_ok));
    }

    fn microseconds_a_probe(&self, system: &System) -> f64 {
        microseconds(|| self.probe(system, &self.jobs)) / self.jobs.len() as f64
    }
}

fn microseconds<R>(mut work: impl FnMut() -> R) -> f64 {
    let once = |_| {
        let start = Instant::now();
        black_box(work());
        1e6 * start.elapsed().as_secs_f64()
    };
    (0..9).map(once).fold(f64::INFINITY, f64::min)
}

fn kernels() {
    let work = Workload::new(5, 320);
    let system = work.system();
    let row = |name: &str, time: f64| println!("  {name:<34}{time:>9.1} µs");
    println!("A cascade of {} species", 5 * SPECIES_PER_TIER + 1);
    row("compile", microseconds(|| work.system()));
    row(
        "CVODE, tight",
        microseconds(|| system.simulate(&work.jobs[0], &work.times, &Accuracy::tight())),
    );
    row(
        "CVODE, as a probe",
        microseconds(|| system.simulate(&work.jobs[0], &work.times, &work.accuracy)),
    );
    for kernel in Kernel::available() {
        row(
            &format!("probe, {kernel}"),
            work.microseconds_a_probe(&work.system().with_kernel(kernel)),
        );
    }
    for (engine, accuracy, jobs) in [
        (Engine::Cvode, &Accuracy::tight(), &work.jobs[..4]),
        (Engine::Lanes, &work.accuracy, &work.jobs[..]),
    ] {
        for (envelopes, kept) in [(0, "curve"), (1, "curve and envelope")] {
            let recording = Recording {
                times: &work.times,
                outputs: 1,
                envelopes,
            };
            let time = microseconds(|| system.record(engine, jobs, &recording, accuracy));
            row(&format!("{kept}, {engine:?}"), time / jobs.len() as f64);
        }
    }
    let points: Vec<_> = (0..100)
        .map(|step| vec![(0, 10f64.powf(f64::from(step) / 50.0))])
        .collect();
    let sweep = |engine, accuracy| {
        system
            .sweep(system.defaults(), &points, engine, &accuracy)
            .expect("it settles")
    };
    row(
        "100 steady states, CVODE",
        microseconds(|| sweep(Engine::Cvode, Accuracy::tight())),
    );
    row(
        "100 steady states, lanes",
        microseconds(|| sweep(Engine::Lanes, Accuracy::probe())),
    );
    let known = sweep(Engine::Lanes, Accuracy::probe());
    let time = microseconds(|| system.probe_steady(&work.jobs, &known, &Accuracy::probe()));
    row(
        "100 steady states, as a probe",
        time / work.jobs.len() as f64,
    );
}

/// Threads take chunks from one queue, as in the search. On a shared machine a core's speed drifts
/// by a third within seconds, so one thread and two take turns, and their total times are compared.
/// A turn lasts about a second, since the system takes some milliseconds to move a new thread to a core.
fn threads() {
    const TURNS: usize = 10;
    const CHUNK: usize = 32;
    let work = Workload::new(5, 64_000);
    let system = work.system();
    let seconds_with = |threads: usize| {
        let (queue, start) = (Mutex::new(work.jobs.chunks(CHUNK)), Instant::now());
        let next = || queue.lock().expect("no thread panics").next();
        let drain = || std::iter::from_fn(next).for_each(|jobs| work.probe(&system, jobs));
        std::thread::scope(|scope| (0..threads).for_each(|_| drop(scope.spawn(drain))));
        start.elapsed().as_secs_f64()
    };
    let (one, two) = (0..TURNS).fold((0.0, 0.0), |(one, two), _| {
        (one + seconds_with(1), two + seconds_with(2))
    });
    println!("Two threads do {:.2} times the probes of one", one / two);
}

/// The process's resident memory in megabytes, now or at its peak, where the system tells.
fn megabytes(field: &str) -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix(field))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? / 1024.0)
}

fn size(tiers: usize) {
    let before = megabytes("VmRSS:");
    let work = Workload::new(tiers, 64);
    let (compiling, probing) = (
        microseconds(|| work.system()),
        work.microseconds_a_probe(&work.system()),
    );
    let memory = megabytes("VmHWM:")
        .zip(before)
        .map_or(f64::NAN, |(peak, before)| peak - before);
    println!(
        "{:>9}{compiling:>14.0}{probing:>12.0}{memory:>13.1}",
        tiers * SPECIES_PER_TIER + 1
    );
}

fn main() -> std::io::Result<()> {
    if let Some(tiers) =
        std::env::args().find_map(|argument| argument.strip_prefix("--tiers=")?.parse().ok())
    {
        size(tiers);
        return Ok(());
    }
    kernels();
    threads();
    println!("  species  compile (µs)  probe (µs)  memory (MB)");
    // A process for each size, so that each has its own peak of memory.
    for tiers in [5, 50, 500] {
        Command::new(std::env::current_exe()?)
            .arg(format!("--tiers={tiers}"))
            .status()?;
    }
    Ok(())
}
