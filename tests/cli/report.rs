//! `report.html`, in a browser.

use std::sync::Arc;

use phibar_model::Model;

use crate::support::Folder;
use crate::support::browser::Page;

const REDUCE: &str = "reduce model.xml --task task.toml -o out";

#[test]
fn the_report_is_whole_without_scripts_and_the_same_every_time() {
    let folder = Folder::with_fixture("adaptive-sorting");
    folder.run(REDUCE).success();
    let first = folder.read("out/report.html");
    folder.run(&format!("{REDUCE} --threads 1")).success();
    assert!(first == folder.read("out/report.html"));

    let mut page = Page::open_without_scripts(&folder.path("out/report.html"));
    let sections = [
        "Dose responses",
        "Network",
        "Steps",
        "Equations",
        "Fitness map",
    ];
    assert_eq!(page.texts("h2")[..5], sections);
    assert_eq!(
        page.texts("figure svg").len(),
        6,
        "a response, two networks, two plots of the steps and the map"
    );
    assert_eq!(
        page.texts(".steps tbody tr").len(),
        folder.rows("out/steps.csv").len()
    );
    assert!(
        page.texts("header .removed")
            .iter()
            .any(|chip| chip.ends_with("K_off"))
    );
    page.assert_fits(360);
}

/// A saturable step that is far from saturation, between named species with units.
fn named_chain() -> Folder {
    let mut model: Model = "s1 -> s2; V * s1 / (K + s1)\n s2 -> s3; 2 * s2\n s3 -> ; 1.5 * s3
        s1 = 1, V = 100, K = 100"
        .parse()
        .unwrap();
    for (id, name) in [("s1", "Prodrug"), ("s2", "Drug"), ("s3", "Metabolite")] {
        let symbol = model.variables.find(id).unwrap();
        Arc::make_mut(&mut model[symbol].label).name = Some(name.to_owned());
    }
    let units = &mut Arc::make_mut(&mut model.header).units;
    [units.substance, units.volume, units.time] =
        ["mole", "litre", "second"].map(|id| Some(id.to_owned()));
    Folder::with_model(&phibar_sbml::write(&model, None))
}

#[test]
fn curves_have_names_and_units_and_the_unobserved_ones_are_shown_too() {
    let folder = named_chain();
    let run = folder.run("reduce model.xml --observe s3 --time 12 -o out");
    assert!(!run.success().contains("--observe"));
    let mut page = Page::open(&folder.path("out/report.html"));
    let labels = page.texts("section:first-of-type svg text");
    for label in ["Metabolite (s3)", "time (s)", "mol/L, log scale"] {
        assert!(labels.iter().any(|text| text.trim() == label), "{labels:?}");
    }
    assert!(
        page.texts(".survivors svg")
            .concat()
            .contains("Prodrug (s1)")
    );
    assert!(
        page.texts(".network svg text")
            .contains(&"Prodrug".to_owned())
    );
    assert_eq!(page.texts(".trials dt"), ["Prodrug (s1)"]);
    page.assert_fits(360);
}

#[test]
fn without_observe_the_likeliest_outputs_come_with_commands_that_work() {
    let folder = named_chain();
    let run = folder.run("reduce model.xml --time 5 --vary Prodrug=0.5,2 -o out");
    let command = "reduce model.xml --observe s3 --time 5 --vary Prodrug=0.5,2";
    assert!(
        run.success().contains(&format!("phibar {command}\n")),
        "{}",
        run.stdout
    );
    let mut page = Page::open(&folder.path("out/report.html"));
    assert_eq!(page.texts(".suggestions dt")[0], "Metabolite (s3)");
    assert_eq!(
        page.texts(".suggestions code")[0],
        format!("phibar {command}")
    );
    page.assert_fits(360);
    folder.run(command).success();
}

#[test]
fn long_names_in_equations_are_not_cut_off_in_a_narrow_window() {
    let folder = Folder::with_fixture("egf-signalling");
    folder.write(
        "model.xml",
        folder
            .read("model.xml")
            .replace("pERK", "doublyPhosphorylatedERK"),
    );
    folder.run("reduce model.xml --time 30 -o out").success();
    let mut page = Page::open(&folder.path("out/report.html"));
    page.assert_fits(360);
    let widths = page.evaluate(
        "[...document.querySelectorAll('.formulas mi')].filter(name => name.textContent.startsWith('doublyPhos'))
              .map(name => name.getBoundingClientRect().width)",
    );
    let widths: Vec<f64> = serde_json::from_value(widths).unwrap();
    assert!(
        widths.len() > 1 && widths.iter().all(|width| *width > 120.0),
        "{widths:?}"
    );
}

#[test]
fn the_report_loads_nothing_and_names_stay_text() {
    let folder = Folder::with_fixture("adaptive-sorting");
    let hostile = "</title></svg><script>alert(1)</script><img src=x>{{ 1 }}";
    let escaped = format!("name=\"{}", hostile.replace('<', "&lt;"));
    folder.write(
        "model.xml",
        folder.read("model.xml").replace("name=\"", &escaped),
    );
    folder.run(REDUCE).success();
    let mut page = Page::open(&folder.path("out/report.html"));
    assert_eq!(page.texts("h1"), [format!("{hostile}Adaptive sorting")]);
    assert_eq!(
        page.evaluate("document.querySelectorAll('script, img').length"),
        1
    );

    let saved = page.evaluate(
        "const links = []; HTMLAnchorElement.prototype.click = function () { links.push(this.href) };
         document.querySelectorAll('.save').forEach(button => button.click());
         links.map(link => new DOMParser().parseFromString(decodeURIComponent(link.split(',')[1]), 'image/svg+xml'))
              .filter(file => file.querySelector('svg text') && !file.querySelector('parsererror')).length",
    );
    assert_eq!(saved, 6);
    page.assert_quiet();
}
