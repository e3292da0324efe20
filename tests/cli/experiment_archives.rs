//! Regimens, rest and dose responses in `reduced.omex`, as COPASI runs them.

use crate::support::peers::{Copasi, open_archive, open_condition, unit_warnings, validate};
use crate::support::{Folder, assert_close};

const REDUCE: &str = "reduce model.xml --task task.toml -o out";

/// Runs the condition with this number, once libSBML has found its file valid.
fn run(folder: &Folder, number: usize) -> Copasi {
    let omex = folder.path("out/reduced.omex");
    let mut archive = zip::ZipArchive::new(std::fs::File::open(&omex).unwrap()).unwrap();
    archive.extract(folder.path("unpacked")).unwrap();
    let file = folder.path(&format!("unpacked/reduced-model-{number}.xml"));
    assert_eq!(validate(&file), [""; 0]);
    let copasi = open_condition(&omex, number);
    assert_eq!(copasi.errors, [""; 0]);
    copasi
}

fn simulated(folder: &Folder, condition: &str, id: &str) -> Vec<f64> {
    let command = format!("simulate out/reduced.xml --task task.toml --condition {condition}");
    folder.run(&command).column(id)
}

#[test]
fn copasi_gives_each_regimen_in_its_units() {
    let folder = Folder::with_fixture("oral-drug");
    // No later dose falls on a time of output, at which either of its sides would be right.
    let regimens = [
        "at_once = { to = 'C', amount = 100 }",
        "tablets = { to = 'Tablet', amount = 200, every = 12.0001, times = 3 }",
        "late = { to = 'C', amount = 50, start = 5.0001, every = 8 }",
        "drips = { to = 'C', amount = 90, over = 2, every = 12, times = 3 }",
        "overlapping = { to = 'Gut', amount = 90, over = 9, every = 4, times = 5 }",
        "abutting = { to = 'C', amount = 90, over = 6, every = 6, start = 1, times = 4 }",
    ];
    let task = format!(
        "observe = 'C'\ntime = 50\n[regimens]\n{}",
        regimens.join("\n")
    );
    folder.write("task.toml", task);
    folder.run(REDUCE).success();
    for (regimen, number) in regimens.into_iter().zip(1..) {
        let name = regimen.split(' ').next().unwrap();
        assert_close(
            &run(&folder, number).curves["C"][1..],
            &simulated(&folder, name, "C")[1..],
            1e-5,
        );
        let file = format!("unpacked/reduced-model-{number}.xml");
        assert_eq!(unit_warnings(&folder.path(&file)), [""; 0], "{name}");
        assert!(folder.read(&file).contains(r#"name="Amount of a dose""#));
    }
}

#[test]
fn copasi_draws_a_rate_and_a_formula_and_starts_from_rest() {
    let folder = Folder::with_fixture("oral-drug");
    let task = "observe = ['metabolism', 'total=C+M']\ntime = 20\nregimens.drip = { to = 'C', amount = 90, over = 2 }";
    folder.write("task.toml", task);
    folder.run(&format!("{REDUCE} --set C=9")).success();
    let copasi = open_archive(&folder.path("out/reduced.omex"));
    let own = folder.run("simulate out/reduced.xml --observe metabolism,total --time 20");
    for (drawn, id) in copasi.drawn.iter().zip(["metabolism", "total"]) {
        assert_close(drawn, &own.column(id), 1e-5);
    }
    assert_eq!(copasi.drawn.len(), 2);
    assert_close(
        &run(&folder, 1).curves["total"],
        &simulated(&folder, "drip", "total"),
        1e-5,
    );

    let folder = Folder::with_notation(
        "-> A; u\n A -> B; fast * A\n B -> ; B\n A = 0, B = 0, u = 2, fast = 1e4",
    );
    let task = "observe = 'B'\ntime = 5\nrest = true\nconditions.more = { u = 3 }\nregimens.shot = { to = 'B', amount = 4 }";
    folder.write("task.toml", task);
    folder.run(REDUCE).success();
    let exact = |start: f64, end: f64| -> Vec<f64> {
        let at = |step| end + (start - end) * (-0.005 * f64::from(step)).exp();
        (1..=1000).map(at).collect()
    };
    let more = open_condition(&folder.path("out/reduced.omex"), 1);
    assert_close(&more.curves["B"][1..], &exact(2.0, 3.0), 1e-3);
    assert_close(&run(&folder, 2).curves["B"][1..], &exact(6.0, 2.0), 1e-3);
}

#[test]
fn copasi_sweeps_a_switch_up_and_down() {
    let folder = Folder::with_notation("x' = u - 20 - (x - 4)^3 + 3 * (x - 4)\n x = 0, u = 10");
    let task = "[fitness]\nkind = 'response'\noutput = 'x'\ndose = { id = 'u', from = 10, to = 40, points = 3 }";
    folder.write("task.toml", task);
    folder.run(REDUCE).success();
    let copasi = run(&folder, 1);
    let steps = |id: &str| Vec::from_iter(copasi.curves[id].iter().copied().skip(9).step_by(10));
    assert_close(&steps("u"), &[10.0, 20.0, 40.0, 40.0, 20.0, 10.0], 1e-9);
    let (x, root) = (steps("x"), 3f64.sqrt());
    assert_close(&[x[1], x[4]], &[4.0 - root, 4.0 + root], 0.01);
}
