//! What is refused, and that the message names the cause.

use phibar_sbml::{Position, Problem, read_str};

use crate::support::{assert_refused, decay, function, read, rule};

#[test]
fn files_that_are_not_sbml() {
    assert_refused(" \n", "empty");
    assert_refused(
        "<!DOCTYPE html>\n<meta charset=utf-8><title>404</title>",
        "web page",
    );
    assert_refused("<html><body><br>Not found</body></html>", "web page");
    assert_refused(
        "<?xml version='1.0'?><model xmlns='http://www.cellml.org/cellml/1.1#'/>",
        "CellML",
    );
    assert_refused("<sedML/>", "SED-ML");
    assert_refused("<COPASI/>", "Export SBML");
    assert_refused("<svg/>", "<svg>");
    assert_refused("time,A\n0,1", "not XML");
    assert_refused("<sbml level='3' version='1'/>", "no <model>");
    assert_refused("<sbml level='4' version='1'/>", "Level 4");
}

#[test]
fn a_file_cut_off_anywhere_says_so() {
    let text = decay("");
    for end in (1..text.len()).filter(|end| text.is_char_boundary(*end)) {
        assert_refused(&text[..end], "cut off");
    }
}

#[test]
fn positions_count_from_the_start_of_the_file() {
    let text = format!(
        "\n<?xml version='1.0'?>\n{}",
        decay("").replace("id='B' compartment='c'", "id='B' compartment='d'")
    );
    let error = read_str(&text).unwrap_err();
    assert_eq!(error.position(), Some(Position { line: 6, column: 1 }));
    assert!(matches!(error.problem(), Problem::Undefined { id, .. } if id == "d"));
    assert_refused(
        &decay("").replace("</listOfParameters>", "</listOfSpecies>"),
        "line 5, column 77: the XML is malformed",
    );
}

#[test]
fn ids_that_are_undefined_repeated_or_of_the_wrong_kind() {
    assert_refused(&decay(&rule("assignment", "p", "q")), "`q` is not defined");
    assert_refused(&decay(&rule("assignment", "q", "1")), "`q` is not defined");
    assert_refused(
        &decay(&rule("assignment", "r", "r")),
        "`r` is not defined as a compartment, species or parameter",
    );
    assert_refused(
        &decay(&rule("assignment", "p", "(@k 1)")),
        "`k` is not defined as a function",
    );
    assert_refused(
        &decay("").replace("species='B'", "species='k'"),
        "`k` is not defined as a species",
    );
    assert_refused(
        &decay("").replace("id='p'", "id='A'"),
        "`A` is defined twice",
    );
    assert_refused(
        &decay("").replace("id='p'", "id='r.k'"),
        "`r.k` is not an id",
    );
}

#[test]
fn definitions_that_contradict_or_need_each_other() {
    assert_refused(
        &decay(&(rule("rate", "p", "1") + &rule("assignment", "p", "2"))),
        "`p` is set by two rules",
    );
    assert_refused(
        &decay(&(rule("assignment", "p", "k") + &rule("assignment", "k", "p"))),
        "k -> p -> k form a cycle",
    );
    assert_refused(&decay(&rule("assignment", "k", "r")), "cycle");
    assert_refused(
        &decay(&rule("rate", "p", "(rateOf p)")),
        "`rateOf(p)` is defined in terms of itself",
    );
    let functions = function("f", &["x"], "(@g x)") + &function("g", &["x"], "(@f x)");
    let functions = format!("<listOfFunctionDefinitions>{functions}</listOfFunctionDefinitions>");
    assert_refused(
        &decay(&(functions.clone() + &rule("rate", "p", "(@f 1)"))),
        "`f` is defined in terms of itself",
    );
    assert_refused(
        &decay(&(functions + &rule("rate", "p", "(@f 1 2)"))),
        "`f` cannot take 2 arguments",
    );
}

#[test]
fn nothing_misspelt_is_passed_over() {
    assert_refused(
        &decay("").replace("kineticLaw", "kineticlaw"),
        "<kineticlaw> is not allowed inside <reaction>",
    );
    assert_refused(
        &decay("<listOfRules xmlns='urn:elsewhere'/>"),
        "<listOfRules> is not allowed",
    );
    assert_refused(
        &decay("").replace("</reaction>", "<kineticLaw/></reaction>"),
        "more than one <kineticLaw>",
    );
    assert_refused(
        &decay("").replace("value='3'", "value='3,5'"),
        "`3,5` is not a number",
    );
    assert_refused(
        &decay("").replace("id='B'", "id='B' constant='yes'"),
        "`yes` is not `true` or `false`",
    );
    assert_refused(
        &decay(&rule("rate", "p", "(diff A)")),
        "`diff` is not a known function",
    );
    assert_refused(
        &decay(&rule("rate", "p", "k A")),
        "<ci> is not allowed inside <math>",
    );
}

fn with_package(name: &str, required: bool, content: &str) -> String {
    let declaration = format!(
        "<sbml xmlns:x='http://www.sbml.org/sbml/level3/version1/{name}/version1' x:required='{required}'"
    );
    decay(content).replace("<sbml", &declaration)
}

#[test]
fn packages_that_change_the_kind_of_model() {
    assert_refused(
        &with_package(
            "fbc",
            false,
            "<x:listOfObjectives><x:objective/></x:listOfObjectives>",
        ),
        "flux balance",
    );
    assert_refused(&with_package("qual", true, ""), "qualitative");
    assert_refused(&with_package("multi", true, ""), "rule-based");
    assert_refused(
        &with_package("spatial", false, "<x:geometry/>"),
        "spatial model",
    );
    assert_refused(&with_package("distrib", true, ""), "`distrib`");
}

#[test]
fn optional_packages_are_no_obstacle() {
    assert_eq!(
        read(&with_package(
            "layout",
            false,
            "<x:listOfLayouts><x:layout x:id='A'/></x:listOfLayouts>"
        )),
        read(&decay(""))
    );
    assert_eq!(
        read(&with_package("fbc", false, "").replace("id='B'", "id='B' x:charge='1'")),
        read(&decay(""))
    );
}
