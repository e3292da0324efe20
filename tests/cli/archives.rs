//! COMBINE archives keep their meaning, on the way in and on the way out.

use phibar_model::{Initial, Kind, Model};

use crate::support::batch::{decay, zipped};
use crate::support::{Folder, assert_close, peers};

const AT_ONCE: &str = "initialTime='0' outputEndTime='2'";

fn sbml(notation: &str) -> String {
    phibar_sbml::write(&notation.parse().unwrap(), None)
}

/// The SBML of a model in which the ids of all species mean amounts.
fn in_amounts(notation: &str) -> String {
    let mut model: Model = notation.parse().unwrap();
    for (_, variable) in model.variables.iter_mut() {
        if let Kind::Species(species) = &mut variable.kind {
            species.is_amount = true;
        }
    }
    phibar_sbml::write(&model, None)
}

/// A folder whose `run.omex` reports these variables, each an id with more attributes.
fn with_archive(sbml: &str, times: &str, changes: &str, reported: &[(&str, &str)]) -> Folder {
    let (mut generators, mut columns) = (String::new(), String::new());
    for (number, (id, more)) in reported.iter().enumerate() {
        generators += &format!(
            r#"<dataGenerator id="g{number}"><listOfVariables>
            <variable taskReference="t" target="//*[@id='{id}']" {more}/></listOfVariables></dataGenerator>"#
        );
        columns += &format!("<dataSet dataReference='g{number}'/>");
    }
    let sedml = format!(
        "<sedML><listOfSimulations><uniformTimeCourse id='s' {times}/></listOfSimulations>
        <listOfModels><model id='m' source='m.xml'><listOfChanges>{changes}</listOfChanges></model></listOfModels>
        <listOfTasks><task id='t' modelReference='m' simulationReference='s'/></listOfTasks>
        <listOfDataGenerators>{generators}</listOfDataGenerators>
        <listOfOutputs><report><listOfDataSets>{columns}</listOfDataSets></report></listOfOutputs></sedML>"
    );
    let folder = Folder::new();
    let entries = [("m.xml", sbml.as_bytes()), ("m.sedml", sedml.as_bytes())];
    folder.write("run.omex", zipped(&entries));
    folder
}

/// The last value of each curve that COPASI plots for `out/reduced.omex`.
fn drawn_ends(folder: &Folder) -> Vec<f64> {
    let copasi = peers::open_archive(&folder.path("out/reduced.omex"));
    assert_eq!(copasi.errors, [""; 0]);
    copasi.drawn.iter().map(|curve| curve[1000]).collect()
}

#[test]
fn the_concentration_of_an_amount_is_what_is_held_and_plotted() {
    let growing = in_amounts("S -> ; k * S \n cell' = 1.5 \n S = 6, k = 0.001");
    let folder = with_archive(&growing, AT_ONCE, "", &[("S", "term='KISAO:0000838'")]);
    let amount = 6.0 * f64::exp(-0.002);
    let run = folder.run("simulate run.omex --steps 1");
    assert_close(&run.column("S"), &[6.0, amount / 4.0], 1e-7);
    let run = folder.run("simulate run.omex --steps 1 --amounts S");
    assert_close(&run.column("S"), &[6.0, amount], 1e-7);

    folder.run("reduce run.omex -o out").success();
    assert_eq!(
        folder.summary("out")["settings"]["observe"][0],
        "S_concentration"
    );
    assert_close(&drawn_ends(&folder), &[amount / 4.0], 0.01);
}

#[test]
fn rates_are_held_and_plotted() {
    let chain = sbml("S -> X; k * S \n out: X -> ; fast * X \n S = 1, k = 0.5, fast = 1e4");
    let folder = with_archive(
        &chain,
        AT_ONCE,
        "",
        &[("S", "symbol='KISAO:0000652'"), ("out", "")],
    );
    let flux = 0.5 * f64::exp(-1.0);
    assert_close(
        &folder.run("simulate run.omex --steps 1").column("S_rate"),
        &[-0.5, -flux],
        1e-7,
    );
    folder.run("reduce run.omex -o out").success();
    assert_eq!(folder.summary("out")["odes"]["after"], 1);
    assert_close(&drawn_ends(&folder), &[-flux, flux], 0.01);
}

#[test]
fn a_changed_amount_stays_an_amount_when_its_compartment_is_set() {
    let change = r#"<changeAttribute target="//species[@id='A']/@initialAmount" newValue="6"/>"#;
    let folder = with_archive(&decay(1), AT_ONCE, change, &[]);
    assert_eq!(
        folder.run("simulate run.omex --set cell=24").column("A")[0],
        0.25
    );
    folder.run("reduce run.omex --set cell=24 -o out").success();
    assert_eq!(folder.summary("out")["settings"]["set"]["A"], 0.25);
    assert_eq!(folder.run("simulate out/reduced.xml").column("A")[0], 0.25);
}

#[test]
fn a_reported_constant_may_go() {
    let leaky = sbml("S -> ; k * S \n S -> ; leak * S^2 \n S = 1, k = 1, leak = 1e-6");
    let folder = with_archive(&leaky, AT_ONCE, "", &[("leak", ""), ("S", "")]);
    folder.run("reduce run.omex -o out").success();
    assert_eq!(folder.summary("out")["parameters"]["after"], 1);
}

#[test]
fn a_late_time_course_keeps_its_clock() {
    let timed = sbml("x' = u + tiny * x \n at time > 52: u = 3 \n x = 0, u = 1, tiny = 1e-9");
    let times = "initialTime='50' outputStartTime='51' outputEndTime='54'";
    let folder = with_archive(&timed, times, "", &[("x", "")]);
    let run = folder.run("simulate run.omex --steps 3");
    assert_eq!(run.column("time"), [51.0, 52.0, 53.0, 54.0]);
    assert_close(&run.column("x"), &[1.0, 2.0, 5.0, 8.0], 1e-6);

    let run = folder.run("reduce run.omex -o out");
    assert!(run.stderr.contains("time counts from 50"), "{}", run.stderr);
    let copasi = peers::open_archive(&folder.path("out/reduced.omex"));
    assert_eq!(
        [0, 1000].map(|row| copasi.curves["time"][row]),
        [50.0, 54.0]
    );
    assert_close(&copasi.drawn[0][1000..], &[8.0], 1e-5);
    let alone = peers::simulate(&folder.path("out/reduced.xml"), 4.0, 2);
    assert_close(&alone.curves["x"], &[0.0, 2.0, 8.0], 1e-5);
}

#[test]
fn copasi_plots_an_amount_as_an_amount() {
    let folder = Folder::with_model(&in_amounts("-> N; v \n N = 5, v = 2, cell = 1e-12"));
    folder
        .run("reduce model.xml --observe N --time 3 -o out")
        .success();
    assert_close(&drawn_ends(&folder), &[11.0], 1e-6);
}

#[test]
fn copasi_runs_each_condition() {
    let mut model: Model = "r: S + T + U -> ; cell * r.j * k * S * T * U \n U = 2 * k \n S = 1, T = 1, k = 1, r.j = 1, cell = 2".parse().unwrap();
    let amount = model.variables.find("T").unwrap();
    model[amount].initial = Initial::Amount(3.0);
    let folder = Folder::with_model(&phibar_sbml::write(&model, None));
    let conditions = ["k=3", "S=4", "T=5", "U=6", "r.j=0.1", "cell=7"];
    let table = |(number, setting): (usize, &&str)| {
        format!(
            "conditions.c{number} = {{ '{} }}\n",
            setting.replace('=', "' = ")
        )
    };
    folder.write(
        "task.toml",
        conditions.iter().enumerate().map(table).collect::<String>(),
    );
    folder
        .run("reduce model.xml --task task.toml --observe S --time 1 --moves exact -o out")
        .success();
    for (setting, number) in conditions.iter().zip(1..) {
        let copasi = peers::open_condition(&folder.path("out/reduced.omex"), number);
        let own = folder.run(&format!("simulate model.xml --time 1 --set {setting}"));
        assert_close(&copasi.curves["S"], &own.column("S"), 1e-5);
    }
    let run = folder.run("simulate out/reduced.omex");
    assert_close(
        &run.column("S"),
        &folder.run("simulate model.xml --time 1").column("S"),
        1e-7,
    );
}

/// As VCell writes them: a model for each application, and one SED-ML file that runs them all.
fn two_applications() -> Vec<u8> {
    let sedml = "<sedML><listOfSimulations>
        <uniformTimeCourse id='short' outputEndTime='1'/><uniformTimeCourse id='long' outputEndTime='3'/></listOfSimulations>
        <listOfModels><model id='a' source='slow.xml'/><model id='b' source='in/fast.xml'/></listOfModels><listOfTasks>
        <task id='ta' modelReference='a' simulationReference='long'/>
        <task id='tb' modelReference='b' simulationReference='short'/></listOfTasks></sedML>";
    zipped(&[
        ("slow.xml", decay(1).as_bytes()),
        ("in/fast.xml", decay(2).as_bytes()),
        ("all.sedml", sedml.as_bytes()),
    ])
}

#[test]
fn one_of_several_models_is_chosen_by_flag_or_task() {
    let folder = Folder::new();
    folder.write("both.omex", two_applications());
    folder
        .run("inspect both.omex")
        .assert_refused(&["slow.xml, in/fast.xml", "--model"]);
    folder
        .run("inspect both.omex --model quick.xml")
        .assert_refused(&["quick.xml", "slow.xml, in/fast.xml"]);
    let run = folder.run("simulate both.omex --model in/fast.xml --steps 1");
    assert_close(&run.column("A"), &[4.0, 4.0 * f64::exp(-2.0)], 1e-7);

    folder.write("task.toml", "model = 'slow.xml'");
    folder
        .run("reduce both.omex --task task.toml -o out")
        .success();
    let settings = &folder.summary("out")["settings"];
    assert_eq!(
        (&settings["model"], &settings["time"]),
        (&"slow.xml".into(), &3.0.into())
    );
    let run = folder.run("fitness out/reduced.omex --against both.omex --task task.toml");
    assert_eq!(run.success(), "1.000000\n");

    let other = phibar::Model::read_entry(folder.path("both.omex"), "fast.xml").unwrap();
    let task = phibar::Task::read(folder.path("task.toml")).unwrap();
    assert!(
        other
            .reduce(&task)
            .is_err_and(|error| error.to_string().contains("`in/fast.xml` was read"))
    );
}

#[test]
fn a_batch_gives_each_of_several_models_a_row() {
    let folder = Folder::new();
    folder.write("models/both.omex", two_applications());
    let packed = [("x.omex", &two_applications()[..]), ("y.xml", b"<sbml/>")];
    folder.write("models/packed.zip", zipped(&packed));
    folder.write(
        "times.csv",
        "model,time\npacked.zip/x.omex,8\nboth.omex/slow.xml,9",
    );
    let batch = "batch models --settings times.csv -o out";
    folder.run(batch).success();
    let expected = [
        "both.omex/in/fast.xml both/in/fast 1",
        "both.omex/slow.xml both/slow 9",
        "packed.zip/x.omex/in/fast.xml packed/x/in/fast 8",
        "packed.zip/x.omex/slow.xml packed/x/slow 8",
        "packed.zip/y.xml",
    ];
    assert_eq!(folder.cells("out", &["model", "folder", "time"]), expected);
    assert_eq!(folder.run(batch).attempted(), [""; 0]);

    folder
        .run("batch models/both.omex --model fast.xml -o one")
        .success();
    assert_eq!(folder.cells("one", &["model", "time"]), ["both.omex 1"]);
}

#[test]
fn an_entry_that_matches_in_letter_case_is_preferred() {
    let folder = Folder::new();
    let (slow, fast) = (decay(1), decay(2));
    let entries = [("b/m.xml", slow.as_bytes()), ("a/M.xml", fast.as_bytes())];
    folder.write("both.omex", zipped(&entries));
    for (wanted, rate) in [("M.xml", 2.0), ("m.xml", 1.0), ("A/m.xml", 2.0)] {
        let run = folder.run(&format!(
            "simulate both.omex --model {wanted} --time 1 --steps 1"
        ));
        assert_close(&run.column("A"), &[4.0, 4.0 * f64::exp(-rate)], 1e-7);
    }
}
