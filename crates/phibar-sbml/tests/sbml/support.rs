//! Terse SBML for tests, and ways to look at what was read.

use std::io::{Cursor, Write};

use phibar_model::{Model, Symbol};
use phibar_sbml::read_str;

/// Expands each `{…}` from prefix notation to `<math>`: `{(times k (plus A 2))}`. An operator that
/// starts with `@` is a defined function, and `time`, `rateOf` and `delay` are SBML's symbols.
pub fn with_math(text: &str) -> String {
    let mut pieces = text.split(['{', '}']);
    let mut expanded = pieces.next().unwrap().to_owned();
    while let (Some(formula), Some(rest)) = (pieces.next(), pieces.next()) {
        expanded += &format!(
            r#"<math xmlns="http://www.w3.org/1998/Math/MathML">{}</math>{rest}"#,
            mathml(formula)
        );
    }
    expanded
}

fn mathml(formula: &str) -> String {
    let token = |word: &str| match word {
        ")" => "</apply>".to_owned(),
        "time" | "rateOf" | "delay" => {
            format!(r#"<csymbol definitionURL="http://www.sbml.org/sbml/symbols/{word}"/>"#)
        }
        _ if word.parse::<f64>().is_ok() => format!("<cn>{word}</cn>"),
        _ => format!("<ci> {} </ci>", word.trim_start_matches('@')),
    };
    let word = |word: &str| match word.strip_prefix('(') {
        Some(name) if name.starts_with('@') || ["rateOf", "delay"].contains(&name) => {
            format!("<apply>{}", token(name))
        }
        Some(operator) => format!("<apply><{operator}/>"),
        None => token(word),
    };
    formula
        .replace(')', " )")
        .split_whitespace()
        .map(word)
        .collect()
}

pub fn function(id: &str, arguments: &[&str], body: &str) -> String {
    let arguments: String = arguments
        .iter()
        .map(|name| format!("<bvar><ci>{name}</ci></bvar>"))
        .collect();
    format!(
        r#"<functionDefinition id="{id}"><math><lambda>{arguments}{}</lambda></math></functionDefinition>"#,
        mathml(body)
    )
}

/// A document whose model starts on line 2.
pub fn sbml(level: u8, version: u8, content: &str) -> String {
    let namespace = format!(
        "http://www.sbml.org/sbml/level{level}/version{version}{}",
        if level == 3 { "/core" } else { "" }
    );
    with_math(&format!(
        "<sbml xmlns='{namespace}' level='{level}' version='{version}'><model id='m'>\n{content}</model></sbml>"
    ))
}

/// `r: A -> B` at the rate `k · A`, in a compartment `c` of size 2, followed by `more`.
pub fn decay(more: &str) -> String {
    let content = "<listOfCompartments><compartment id='c' size='2'/></listOfCompartments>
<listOfSpecies><species id='A' name='Café €' compartment='c' initialAmount='8'/>
<species id='B' compartment='c' initialConcentration='1'/></listOfSpecies>
<listOfParameters><parameter id='k' value='3'/><parameter id='p' value='0'/></listOfParameters>
<listOfReactions><reaction id='r'>
<listOfReactants><speciesReference species='A' stoichiometry='1'/></listOfReactants>
<listOfProducts><speciesReference species='B' stoichiometry='1'/></listOfProducts>
<kineticLaw>{(times k A)}</kineticLaw></reaction></listOfReactions>\n";
    sbml(3, 2, &[content, more].concat())
}

pub fn rule(kind: &str, variable: &str, formula: &str) -> String {
    format!(
        "<listOfRules><{kind}Rule variable='{variable}'>{{{formula}}}</{kind}Rule></listOfRules>"
    )
}

#[track_caller]
pub fn read(text: &str) -> Model {
    read_str(text)
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
        .model
}

#[track_caller]
pub fn assert_refused(text: &str, phrase: &str) {
    let message = read_str(text).expect_err(phrase).to_string();
    assert!(message.contains(phrase), "no `{phrase}` in: {message}");
}

#[track_caller]
pub fn symbol(model: &Model, id: &str) -> Symbol {
    model
        .variables
        .find(id)
        .unwrap_or_else(|| panic!("no `{id}`"))
}

/// The value at time 0.
#[track_caller]
pub fn value(model: &Model, id: &str) -> f64 {
    model.initial_values().unwrap()[symbol(model, id)]
}

/// The rate of each reaction, as text.
pub fn rates(model: &Model) -> Vec<String> {
    model
        .reactions
        .iter()
        .map(|reaction| model.infix(model.kinetic_law(reaction)))
        .collect()
}

pub fn zip(entries: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        archive
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}
