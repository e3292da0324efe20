//! Text to tree. A streaming pass enforces the limits first, since a tree takes many times the
//! memory of its text.

use quick_xml::Reader;
use quick_xml::events::Event;
use roxmltree::{Document, ParsingOptions};

use crate::error::Result;
use crate::{Limit, Position, Problem, ReadError};

pub fn parse(text: &str) -> Result<Document<'_>> {
    check_limits(text)?;
    let options = ParsingOptions {
        allow_dtd: true,
        ..ParsingOptions::default()
    };
    Document::parse_with_options(text, options).map_err(|error| explain(text, &error))
}

/// The local name of the first element, even in a text that is malformed further on.
pub fn root_name(text: &str) -> Option<String> {
    let mut reader = Reader::from_str(text);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => {
                return Some(tag.local_name().as_ref().to_owned());
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}

fn check_limits(text: &str) -> Result<()> {
    let mut reader = Reader::from_str(text);
    // For each open element, the attributes of it and its ancestors.
    let (mut open, mut elements) = (Vec::<usize>::new(), 0);
    loop {
        let start = usize::try_from(reader.buffer_position()).unwrap_or(usize::MAX);
        let here = |problem: Problem| problem.at_position(Position::in_text(text, start));
        let event = reader.read_event();
        match &event {
            Ok(Event::Start(tag) | Event::Empty(tag)) => {
                let own = tag
                    .attributes()
                    .with_checks(false)
                    .take(Limit::Attributes.most() + 1)
                    .count();
                let attributes = own + open.last().unwrap_or(&0);
                open.extend(matches!(event, Ok(Event::Start(_))).then_some(attributes));
                elements += 1;
                Limit::Attributes
                    .check(attributes)
                    .and(Limit::Depth.check(open.len()))
                    .map_err(here)?;
            }
            Ok(Event::End(_)) => drop(open.pop()),
            Ok(Event::Comment(_) | Event::PI(_)) => elements += 1,
            Ok(Event::DocType(declarations)) => check_entities(declarations, text).map_err(here)?,
            Ok(Event::Eof) => return Ok(()),
            Ok(_) => {}
            Err(_) if is_cut_off(text) => return Err(cut_off(text)),
            Err(error) => return Err(here(Problem::MalformedXml(error.to_string()))),
        }
        Limit::Elements.check(elements)?;
    }
}

/// Allows entities that stand for plain text, none of which is longer than all declarations together.
fn check_entities(declarations: &str, text: &str) -> std::result::Result<(), Problem> {
    if !declarations.contains("<!ENTITY") {
        return Ok(());
    }
    let always = |first: char, next: char| {
        declarations
            .split(first)
            .skip(1)
            .all(|rest| rest.starts_with(next))
    };
    let plain = always('&', '#') && always('<', '!');
    let expansion = declarations.len().saturating_mul(text.matches('&').count());
    Limit::EntityExpansion.check(if plain { expansion } else { usize::MAX })
}

fn is_cut_off(text: &str) -> bool {
    let mut closed = text
        .rsplit("</")
        .filter_map(|tag| Some(tag.split_once('>')?.0.trim_end()));
    root_name(text).is_none_or(|root| !closed.any(|name| name.rsplit(':').next() == Some(&root)))
}

fn cut_off(text: &str) -> ReadError {
    Problem::CutOff.at_position(Position::in_text(text, text.len()))
}

fn explain(text: &str, error: &roxmltree::Error) -> ReadError {
    if is_cut_off(text) {
        return cut_off(text);
    }
    let place = error.pos();
    Problem::MalformedXml(error.to_string().replace(&format!(" at {place}"), "")).at_position(
        Position {
            line: place.row as usize,
            column: place.col as usize,
        },
    )
}
