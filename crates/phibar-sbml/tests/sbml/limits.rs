//! Each limit stops the input that it is for, and lets through one just below it.

use phibar_sbml::{Document, Limit, Problem, ReadError, read_bytes, read_file, read_str, write};

use crate::support::{decay, function, gzip, read, rule, value, zip};

#[track_caller]
fn assert_past(outcome: Result<Document, ReadError>, limit: Limit) {
    let error = outcome.map(drop).unwrap_err();
    assert!(
        matches!(error.problem(), Problem::Limit(found) if *found == limit),
        "{error}"
    );
}

#[test]
fn file_size() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file()
        .set_len(Limit::FileSize.most() as u64 + 1)
        .unwrap();
    assert_past(read_file(file.path()), Limit::FileSize);
}

#[test]
fn unpacked_size() {
    let megabyte = gzip(&vec![b' '; 1_000_000]);
    assert_past(read_bytes(&megabyte.repeat(1000)), Limit::UnpackedSize);

    // The size that an entry declares is the four bytes from 24 of its record in the directory.
    let mut archive = zip(&[("m.xml", &decay(&" ".repeat(100_000)))]);
    let record = archive
        .windows(4)
        .rposition(|bytes| bytes == b"PK\x01\x02")
        .unwrap();
    archive[record + 24..][..4].copy_from_slice(&2_000_000_000u32.to_le_bytes());
    assert_past(read_bytes(&archive), Limit::UnpackedSize);
}

fn nested(depth: usize) -> String {
    decay(&rule(
        "assignment",
        "p",
        &format!("{}k{}", "(abs ".repeat(depth), ")".repeat(depth)),
    ))
}

#[test]
fn the_deepest_formula_fits_the_stack_of_a_test_thread() {
    let model = read(&nested(Limit::Depth.most() - 10));
    assert_eq!(value(&read(&write(&model, None)), "p"), 3.0);
    assert_past(read_str(&nested(100_000)), Limit::Depth);
}

#[test]
fn pieces_count_as_depth() {
    let pieces = "<piece><cn>1</cn><true/></piece>".repeat(50_000);
    let rule = format!(
        "<listOfRules><rateRule variable='p'><math><piecewise>{pieces}</piecewise></math></rateRule></listOfRules>"
    );
    assert_past(read_str(&decay(&rule)), Limit::Depth);
}

/// `p = fN(1)`, where each function's `body` calls the one before it as `@f`.
fn chain(length: usize, body: &str) -> String {
    let links = (1..=length).map(|n| {
        function(
            &format!("f{n}"),
            &["x"],
            &body.replace("@f", &format!("@f{}", n - 1)),
        )
    });
    let functions = function("f0", &["x"], "x") + &links.collect::<String>();
    let call = rule("assignment", "p", &format!("(@f{length} 1)"));
    decay(&format!(
        "<listOfFunctionDefinitions>{functions}</listOfFunctionDefinitions>{call}"
    ))
}

#[test]
fn functions_that_expand_without_bound() {
    assert_eq!(
        value(&read(&chain(10, "(plus (@f x) (@f x))")), "p"),
        1024.0
    );
    assert_past(
        read_str(&chain(60, "(plus (@f x) (@f x))")),
        Limit::Operations,
    );
    assert_past(read_str(&chain(60, "(@f (plus x x))")), Limit::Operations);
    assert_past(read_str(&chain(60, "(@f (@f x))")), Limit::Operations);
    assert_past(read_str(&chain(5000, "(@f x)")), Limit::Depth);
}

#[test]
fn entities_may_only_stand_for_a_modest_amount_of_text() {
    let with_entities = |entities: &str, uses: &str| {
        format!(
            "<!DOCTYPE sbml [{entities}]>{}",
            decay("").replace("value='3'", uses)
        )
    };
    assert_eq!(
        value(
            &read(&with_entities("<!ENTITY rate '&#52;2'>", "value='&rate;'")),
            "k"
        ),
        42.0
    );
    assert_past(
        read_str(&with_entities(
            "<!ENTITY a 'x'><!ENTITY b '&a;&a;'>",
            "name='&b;'",
        )),
        Limit::EntityExpansion,
    );
    assert_past(
        read_str(&with_entities("<!ENTITY a '<b/>'>", "")),
        Limit::EntityExpansion,
    );
    let (long, many) = (
        format!("<!ENTITY a '{}'>", "x".repeat(10_000)),
        format!("name='{}'", "&a;".repeat(10_000)),
    );
    assert_past(
        read_str(&with_entities(&long, &many)),
        Limit::EntityExpansion,
    );
    assert!(
        read_str(&with_entities(
            "<!ENTITY file SYSTEM 'other.txt'>",
            "name='&file;'"
        ))
        .is_err()
    );
}

#[test]
fn elements_attributes_and_ids() {
    let annotated =
        |content: String| read_str(&decay(&format!("<annotation>{content}</annotation>")));
    assert_past(
        annotated("<a/>".repeat(Limit::Elements.most())),
        Limit::Elements,
    );
    assert_past(
        annotated(format!(
            "<a {}/>",
            (0..2000).map(|n| format!("a{n}='' ")).collect::<String>()
        )),
        Limit::Attributes,
    );
    assert_past(
        read_str(&decay("").replace("id='p'", &format!("id='{}'", "p".repeat(2000)))),
        Limit::IdLength,
    );
}

#[test]
fn submodels_that_double_at_every_level() {
    let uses = |n: usize| {
        format!(
            "<listOfSubmodels><submodel id='a' modelRef='d{n}'/><submodel id='b' modelRef='d{n}'/></listOfSubmodels>"
        )
    };
    let definitions: String = (0..40)
        .map(|n| {
            format!(
                "<modelDefinition id='d{n}'>{}</modelDefinition>",
                uses(n + 1)
            )
        })
        .collect();
    let text = decay(&uses(0)).replace(
        "</sbml>",
        &format!("<listOfModelDefinitions>{definitions}</listOfModelDefinitions></sbml>"),
    );
    assert_past(read_str(&text), Limit::Submodels);
}
