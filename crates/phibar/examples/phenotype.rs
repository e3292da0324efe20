//! Reduces a model for a phenotype of your own: a pulse of ERK that dies down again.

use phibar::{Curves, Fitness, Model, Phenotype, Task};

/// The share of a response that is gone by the end, provided that there is a response.
struct Transient {
    least_peak: f64,
}

impl Phenotype for Transient {
    fn score(&self, curves: &Curves) -> Option<f64> {
        let response = curves.get("pERK")?;
        let (peak, end) = (
            response.iter().copied().fold(0.0, f64::max),
            *response.last()?,
        );
        (peak >= self.least_peak).then(|| 1.0 - end / peak)
    }
}

fn main() -> Result<(), phibar::Error> {
    let model = Model::read(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../fixtures/egf-signalling/model.xml"
    ))?;
    let task = Task::default()
        .observe(["pERK"])
        .time(60.0)
        .fitness(Fitness::custom(Transient { least_peak: 5.0 }));
    let reduction = model.reduce(&task)?;
    println!("{reduction}");

    let before = model.score(&task)?.value();
    assert!(
        reduction.fitness() >= before - 1e-4
            && reduction.after().parameters < reduction.before().parameters
    );
    Ok(())
}

#[test]
fn it_runs() {
    main().unwrap();
}
