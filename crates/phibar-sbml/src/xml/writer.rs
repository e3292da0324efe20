//! Indented XML, written to memory.

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesEnd, BytesStart, BytesText, Event};

/// The attributes of one element, in order.
#[derive(Default)]
pub struct Attributes(Vec<(&'static str, String)>);

impl Attributes {
    pub fn with(mut self, name: &'static str, value: impl ToString) -> Self {
        self.0.push((name, value.to_string()));
        self
    }

    pub fn with_some(self, name: &'static str, value: Option<impl ToString>) -> Self {
        value
            .into_iter()
            .fold(self, |attributes, value| attributes.with(name, value))
    }
}

impl<const N: usize> From<[(&'static str, &str); N]> for Attributes {
    fn from(pairs: [(&'static str, &str); N]) -> Self {
        Self(pairs.map(|(name, value)| (name, value.to_owned())).into())
    }
}

pub struct Xml {
    writer: Writer<Vec<u8>>,
    /// A start tag that is held back, to be written as an empty element if nothing follows.
    pending: Option<BytesStart<'static>>,
}

/// XML has no way to write most control characters, not even escaped.
fn legal(text: &str) -> String {
    text.replace(
        |c| matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}'),
        "\u{fffd}",
    )
}

impl Xml {
    /// What `content` writes, after an XML declaration.
    pub fn document(content: impl FnOnce(&mut Xml)) -> String {
        let declared = |xml: &mut Xml| {
            xml.event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)));
            content(xml);
        };
        Self::fragment(declared) + "\n"
    }

    pub fn fragment(content: impl FnOnce(&mut Xml)) -> String {
        let mut xml = Xml {
            writer: Writer::new_with_indent(Vec::new(), b' ', 2),
            pending: None,
        };
        content(&mut xml);
        String::from_utf8(xml.writer.into_inner()).expect("only text was written")
    }

    pub fn element(
        &mut self,
        name: &'static str,
        attributes: impl Into<Attributes>,
        content: impl FnOnce(&mut Xml),
    ) {
        self.open(name, attributes.into());
        content(self);
        self.close(name);
    }

    pub fn empty(&mut self, name: &'static str, attributes: impl Into<Attributes>) {
        self.element(name, attributes, |_| {});
    }

    pub fn text_element(
        &mut self,
        name: &'static str,
        attributes: impl Into<Attributes>,
        text: &str,
    ) {
        self.element(name, attributes, |xml| {
            xml.event(Event::Text(BytesText::new(&legal(text))))
        });
    }

    /// An element with a child for each item, or nothing if there are no items.
    pub fn list<T>(
        &mut self,
        name: &'static str,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Xml, T),
    ) {
        let mut items = items.into_iter().peekable();
        if items.peek().is_some() {
            self.element(name, [], |xml| items.for_each(|item| write(xml, item)));
        }
    }

    /// Copies well-formed XML as it is, on a line of its own.
    pub fn raw(&mut self, markup: &str) {
        self.flush();
        self.writer
            .write_indent()
            .expect("writing to memory succeeds");
        self.writer.get_mut().extend(markup.as_bytes());
    }

    fn open(&mut self, name: &'static str, attributes: Attributes) {
        self.flush();
        let mut tag = BytesStart::new(name);
        attributes
            .0
            .iter()
            .for_each(|(name, value)| tag.push_attribute((*name, legal(value).as_str())));
        self.pending = Some(tag);
    }

    fn close(&mut self, name: &'static str) {
        let event = self
            .pending
            .take()
            .map_or(Event::End(BytesEnd::new(name)), Event::Empty);
        self.event(event);
    }

    fn flush(&mut self) {
        if let Some(tag) = self.pending.take() {
            self.event(Event::Start(tag));
        }
    }

    fn event(&mut self, event: Event) {
        self.flush();
        self.writer
            .write_event(event)
            .expect("writing to memory succeeds");
    }
}
