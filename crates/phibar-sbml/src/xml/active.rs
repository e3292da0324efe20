//! What a browser would run, or load and run. Notes are shown as HTML, so none of it is copied.

use super::{Node, NodeExt};

#[rustfmt::skip]
const ELEMENTS: [&str; 14] = [
    "script", "handler", "iframe", "frame", "frameset", "object", "embed", "applet", "base", "link", "meta", "portal",
    // In SVG, these give an element any attribute, such as an event handler.
    "set", "animate",
];

pub fn is_active_element(element: Node) -> bool {
    let name = element.name().to_ascii_lowercase();
    let mut texts = element.children().filter_map(|child| child.text());
    ELEMENTS.contains(&name.as_str()) || (name == "style" && texts.any(has_script))
}

pub fn is_active_attribute(name: &str, value: &str) -> bool {
    let name = name.to_ascii_lowercase();
    name.starts_with("on") || name == "srcdoc" || has_script(value)
}

/// Whether an address or a style holds code. Browsers ignore case, blanks and control characters.
fn has_script(text: &str) -> bool {
    const MARKS: [&str; 6] = [
        "javascript:",
        "vbscript:",
        "data:text/",
        "data:application/",
        "data:image/svg",
        ":expression(",
    ];
    let visible = text
        .chars()
        .filter(|each| !each.is_whitespace() && !each.is_control());
    let text = String::from_iter(visible).to_ascii_lowercase();
    MARKS.iter().any(|mark| text.contains(mark))
}
