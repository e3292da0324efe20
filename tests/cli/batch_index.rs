//! A batch's `index.html`, in a browser.

use crate::support::browser::Page;
use crate::support::{Folder, repository};

const MARKUP: &str = "<img src=x onerror=alert(1)> \"#1?%41.xml";
const NAMES: &str = "tbody th";

fn batch() -> Folder {
    let folder = Folder::with_models(&[&format!("in/{MARKUP}")]);
    folder.write(
        "in/m10.xml",
        std::fs::read(repository("fixtures/negative-feedback/model.xml")).unwrap(),
    );
    folder.write("in/m9.xml", "<script>alert(1)</script>");
    folder.run("batch in -o out --time 50").success();
    folder
}

#[test]
fn the_index_sorts_and_filters_and_loads_nothing() {
    let folder = batch();
    let mut page = Page::open(&folder.path("out/index.html"));
    let mut sorted_by = |column: usize| {
        page.evaluate(&format!(
            "document.querySelectorAll('thead button')[{column}].click()"
        ));
        page.texts(NAMES)
    };
    assert_eq!(sorted_by(0), ["m10.xml", "m9.xml", MARKUP]);
    // By the share of parameters left. The refused model has none, and stays last.
    assert_eq!(sorted_by(2), ["m10.xml", MARKUP, "m9.xml"]);
    assert_eq!(sorted_by(2), [MARKUP, "m10.xml", "m9.xml"]);
    for width in [1500, 1130, 800, 360] {
        page.assert_fits(width);
    }

    page.evaluate(
        "const box = document.querySelector('input'); box.value = 'REFUSED'; box.dispatchEvent(new Event('input'))",
    );
    assert_eq!(page.texts(NAMES), ["m9.xml"]);
    page.assert_quiet();
}

#[test]
fn the_index_reads_without_scripts_and_names_stay_text() {
    let folder = batch();
    let mut page = Page::open_without_scripts(&folder.path("out/index.html"));
    assert_eq!(page.texts(NAMES), [MARKUP, "m10.xml", "m9.xml"]);
    assert!(page.texts("tr:last-child .message")[0].contains("root element <script>"));
    assert_eq!(page.texts("button, input, img"), [""; 0]);

    let link = page.evaluate("decodeURIComponent(document.querySelector('tbody a').pathname)");
    let report = folder
        .path("out")
        .join(MARKUP.trim_end_matches(".xml"))
        .canonicalize()
        .unwrap()
        .join("report.html");
    assert_eq!(link.as_str(), report.to_str());
    page.assert_quiet();
}
