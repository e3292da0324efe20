//! Regimens, dose responses and populations in `report.html`.

use crate::support::Folder;
use crate::support::browser::Page;

fn report(folder: &Folder) -> Page {
    folder
        .run("reduce model.xml --task task.toml -o out")
        .success();
    Page::open(&folder.path("out/report.html"))
}

/// The first text of each plot.
fn titles(page: &mut Page, section: &str) -> Vec<String> {
    let titles = page.texts(&format!("{section} svg text:first-of-type"));
    titles.iter().map(|title| title.trim().to_owned()).collect()
}

#[test]
fn each_regimen_has_its_panel_and_its_band() {
    let mut page = report(&Folder::with_fixture("oral-drug"));
    let regimens = [
        "Drug in plasma (C): tablets",
        "Drug in plasma (C): infusion",
    ];
    assert_eq!(titles(&mut page, "section:first-of-type"), regimens);
    assert_eq!(titles(&mut page, ".population")[..2], regimens);
    assert!(page.texts(".verdict")[1].contains("of the population"));
    let facts = page.texts("section:last-of-type dd").join("\n");
    for fact in [
        "as a bolus, every 12 from time 0, 6 times",
        "infused over 24",
        "0.4 in Capacity",
    ] {
        assert!(facts.contains(fact), "{facts}");
    }
    page.assert_fits(360);
    page.assert_quiet();
}

#[test]
fn every_individual_is_a_dot_against_the_value_that_marks_those_who_fail() {
    let folder = Folder::with_notation("C -> ; Vmax * C / (Km + C)\n C = 1, Vmax = 10, Km = 100");
    folder.write(
        "people.csv",
        format!("C\n{}{}", "1\n".repeat(190), "200\n".repeat(10)),
    );
    folder.write("task.toml", "time = 40\npopulation = 'people.csv'");
    let mut page = report(&folder);
    assert_eq!(titles(&mut page, ".population"), ["C", "Fails for high C"]);
    assert_eq!(page.texts(".population circle").len(), 200);
}

#[test]
fn both_ways_of_a_response_share_a_panel() {
    let folder = Folder::with_notation("x' = u - 20 - (x - 4)^3 + 3 * (x - 4)\n x = 0, u = 10");
    let task = "[fitness]\nkind = 'response'\noutput = 'x'\ndose = { id = 'u', from = 5, to = 60, points = 12 }";
    folder.write("task.toml", task);
    let mut page = report(&folder);
    assert_eq!(titles(&mut page, "section:first-of-type"), ["x"]);
    let labels = page.texts("section:first-of-type svg text").concat();
    assert!(labels.contains("rising dose") && labels.contains("falling dose"));
    let cells = page.texts(".landmarks tbody td:nth-of-type(1)");
    assert_eq!(cells, ["22", "none", "18, 22"]);
}
