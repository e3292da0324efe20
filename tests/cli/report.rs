//! `report.html`, in a browser.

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
    assert!(page.texts("header .removed").contains(&"K_off".to_owned()));
    page.assert_fits(360);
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
