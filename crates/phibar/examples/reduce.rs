//! Reads a model, reduces it, and writes the result.

use phibar::{Model, Task};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = Model::read(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../fixtures/egf-signalling/model.xml"
    ))?;
    let task = Task::default()
        .observe(["pERK"])
        .time(30.0)
        .vary("EGF", [5.0, 50.0]);
    let reduction = model.reduce(&task)?;

    let folder = tempfile::tempdir()?;
    reduction.write(&folder)?;
    println!("{reduction}");
    for (id, formula) in reduction.definitions() {
        println!("{id} = {formula}");
    }
    assert!(reduction.after().odes < reduction.before().odes && reduction.error() <= Some(0.05));
    Ok(())
}

#[test]
fn it_runs() {
    main().unwrap();
}
