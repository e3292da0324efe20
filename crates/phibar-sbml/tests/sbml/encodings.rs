//! Files as people save them give the clean file's model.

use phibar_sbml::{read_bytes, read_file};

use crate::support::{decay, gzip, read};

fn declared(encoding: &str) -> String {
    format!(
        "<?xml version=\"1.0\" encoding=\"{encoding}\"?>\n{}\n",
        decay("")
    )
}

fn windows_1252(text: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1252.encode(text).0.into_owned()
}

#[test]
fn encodings_line_ends_and_padding() {
    let utf8 = declared("UTF-8");
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    let forms = [
        ("byte-order mark", format!("\u{feff}{utf8}").into_bytes()),
        (
            "UTF-16 that claims to be UTF-8",
            utf16(&format!("\u{feff}{utf8}"), u16::to_le_bytes),
        ),
        (
            "UTF-16 without a mark",
            utf16(&declared("UTF-16"), u16::to_be_bytes),
        ),
        ("Latin-1", windows_1252(&declared("ISO-8859-1"))),
        (
            "UTF-8 that claims to be Latin-1",
            declared("ISO-8859-1").into_bytes(),
        ),
        ("CRLF", utf8.replace('\n', "\r\n").into_bytes()),
        ("blank lines first", format!("\n \r\n{utf8}").into_bytes()),
        ("padding last", format!("{utf8}\0\0\x1a").into_bytes()),
        ("gzip", gzip(utf8.as_bytes())),
    ];
    for (form, bytes) in forms {
        let document = read_bytes(&bytes).unwrap_or_else(|error| panic!("{form}: {error}"));
        assert_eq!(
            (document.model, document.warnings),
            (read(&decay("")), Vec::new()),
            "{form}"
        );
    }
}

#[test]
fn windows_1252_that_claims_to_be_utf8_is_read_with_a_warning() {
    let document = read_bytes(&windows_1252(&declared("UTF-8"))).unwrap();
    assert_eq!(document.model, read(&decay("")));
    assert!(document.warnings[0].contains("Windows-1252"));
}

#[test]
fn prefixes_make_no_difference_even_in_notes_and_rdf() {
    let plain = "<sbml xmlns='http://www.sbml.org/sbml/level2' level='2' version='1'><model metaid='m'>\
        <notes><p xmlns='http://www.w3.org/1999/xhtml'>a &lt; b</p></notes><annotation>\
        <rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'><rdf:Description rdf:about='#m'/></rdf:RDF>\
        </annotation></model></sbml>";
    let prefixed = "<s:sbml xmlns:s='http://www.sbml.org/sbml/level2' xmlns:h='http://www.w3.org/1999/xhtml' \
        xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' level='2' version='1'><s:model metaid='m'>\
        <s:notes><h:p><![CDATA[a < b]]></h:p></s:notes>\
        <s:annotation><r:RDF><r:Description r:about='#m'/></r:RDF></s:annotation></s:model></s:sbml>";
    let model = read(prefixed);
    assert_eq!(model, read(plain));
    assert_eq!(
        model.header.label.notes.as_deref(),
        Some(r#"<body xmlns="http://www.w3.org/1999/xhtml"><p>a &lt; b</p></body>"#)
    );
}

#[test]
fn the_content_decides_and_the_hash_is_of_the_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("mon modèle.ZIP");
    std::fs::write(&path, "<sbml level='3' version='1'><model/></sbml>").unwrap();
    assert_eq!(
        read_file(&path).unwrap().sha256,
        "5dd1d4b2dbd434a5d871604944acdbe0f190bb9f96648de10ded18bfa4107764"
    );
}
