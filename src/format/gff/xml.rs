//! An XML document as a tree in one allocation. GOAL's versions differ in the case of names, so case
//! is ignored.

use std::borrow::Cow;

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};

use crate::base::budget::{Lease, Meter};
use crate::base::error::{Error, ErrorKind, quoted};
use crate::base::limit::Limit;
use crate::base::store::bytes_of;
use crate::format::cursor::{Cursor, is_blank};

/// Whether the text is XML. A state of a `.ba` file may be named `<a>`, so a tag alone does not tell.
pub(in crate::format) fn begins(text: &str) -> bool {
    let text = text.trim_start_matches(is_blank).as_bytes();
    let has_prefix = |prefix: &str| {
        text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix.as_bytes()))
    };
    ["<?xml", "<!--", "<!doctype", "<structure ", "<structure\t", "<structure\n"]
        .into_iter()
        .any(has_prefix)
}

struct XmlNode<'a> {
    tag: BytesStart<'a>,
    offset: usize,
    text: Cow<'a, str>,
    /// Its descendants follow it, up to this index.
    end: usize,
}

pub(super) struct Document<'a> {
    source: &'a str,
    nodes: Vec<XmlNode<'a>>,
    memory: Lease,
}

impl<'a> Document<'a> {
    pub(super) fn parse(source: &'a str, meter: &mut Meter) -> Result<Self, Error> {
        let start = source.len() - source.trim_start_matches(is_blank).len();
        let mut reader = quick_xml::Reader::from_str(source[start..].trim_end_matches(is_blank));
        reader.config_mut().expand_empty_elements = true;
        let mut document = Self { source, nodes: Vec::new(), memory: meter.lease() };
        let mut open: Vec<usize> = Vec::new();
        loop {
            meter.tick(16)?;
            let offset = start + reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|cause| {
                let at = start + reader.error_position() as usize;
                Error::invalid(format!("the XML is malformed: {cause}")).at(source, at.max(offset))
            })?;
            if matches!(event, Event::Eof) {
                return match open.last() {
                    Some(&index) => Err(document.element(index).never_closed()),
                    None if document.nodes.is_empty() => {
                        Err(Cursor { text: source, at: offset }.expected("`<Structure>`"))
                    }
                    None => Ok(document),
                };
            }
            document.add(event, offset, &mut open).map_err(|error| error.at(source, offset))?;
        }
    }

    pub(super) fn root(&self) -> Element<'_> {
        self.element(0)
    }

    fn element(&self, index: usize) -> Element<'_> {
        Element { source: self.source, nodes: &self.nodes, index }
    }

    fn add(&mut self, event: Event<'a>, offset: usize, open: &mut Vec<usize>) -> Result<(), Error> {
        let text = match event {
            Event::Start(_) if open.is_empty() && !self.nodes.is_empty() => {
                return Err(Error::invalid("a .gff file holds one automaton, but more follows"));
            }
            Event::Start(tag) => {
                open.push(self.nodes.len());
                Limit::Nesting.admit(open.len())?;
                self.nodes.push(XmlNode { tag, offset, text: "".into(), end: 0 });
                return Ok(self.memory.resize(bytes_of(&self.nodes))?);
            }
            Event::End(_) => {
                let end = self.nodes.len();
                open.pop().into_iter().for_each(|index| self.nodes[index].end = end);
                return Ok(());
            }
            Event::DocType(declaration) if declaration.contains('[') => {
                let message = "a DOCTYPE that declares entities or defaults is not read";
                return Err(Error::new(ErrorKind::Unsupported, message));
            }
            Event::Text(text) => text.into_inner(),
            Event::CData(text) => text.into_inner(),
            Event::GeneralRef(reference) => resolved(&reference)?,
            _ => return Ok(()),
        };
        let is_layout = text.chars().all(is_blank);
        match open.last().map(|&index| &mut self.nodes[index].text) {
            Some(content) if !(is_layout && content.is_empty()) => *content += text,
            None if !is_layout => return Err(Error::invalid("this text is outside every element")),
            _ => {}
        }
        Ok(())
    }
}

/// The text of a character reference, or of one of XML's five own entities.
fn resolved(reference: &BytesRef) -> Result<Cow<'static, str>, Error> {
    let character = reference.resolve_char_ref().ok().flatten();
    (character.map(|character| character.to_string().into()))
        .or_else(|| resolve_xml_entity(reference).map(Cow::Borrowed))
        .ok_or_else(|| Error::invalid(format!("the entity {} is not known", quoted(reference))))
}

#[derive(Clone, Copy)]
pub(super) struct Element<'d> {
    source: &'d str,
    nodes: &'d [XmlNode<'d>],
    index: usize,
}

impl<'d> Element<'d> {
    pub(super) fn name(self) -> &'d str {
        self.nodes[self.index].tag.name().into_inner()
    }

    pub(super) fn is_one_of(self, names: &[&str]) -> bool {
        names.iter().any(|name| name.eq_ignore_ascii_case(self.name()))
    }

    /// The text of an element that must hold nothing else, trimmed.
    pub(super) fn text(self) -> Result<&'d str, Error> {
        match self.children().next() {
            Some(child) => Err(child.out_of_place(self)),
            None => {
                let (node, text) = (&self.nodes[self.index], self.source);
                Cursor { text, at: node.offset }.check_encoding(&node.text)?;
                Ok(node.text.trim_matches(is_blank))
            }
        }
    }

    pub(super) fn attributes(self) -> impl Iterator<Item = Result<(&'d str, Cow<'d, str>), Error>> {
        self.nodes[self.index].tag.attributes().map(move |attribute| {
            let pair = attribute.map_err(quick_xml::Error::from).and_then(|attribute| {
                Ok((
                    attribute.key.into_inner(),
                    attribute.normalized_value(XmlVersion::Implicit1_0)?,
                ))
            });
            pair.map_err(|cause| self.error(format!("an attribute is malformed: {cause}")))
        })
    }

    pub(super) fn attribute(self, name: &str) -> Result<Option<Cow<'d, str>>, Error> {
        let mut found = None;
        for attribute in self.attributes() {
            let (key, value) = attribute?;
            Cursor { text: self.source, at: self.nodes[self.index].offset }
                .check_encoding(&value)?;
            if key.eq_ignore_ascii_case(name) && found.replace(value).is_some() {
                return Err(self.error(format!("the attribute `{name}` is given twice")));
            }
        }
        Ok(found)
    }

    pub(super) fn required_attribute(self, name: &str) -> Result<Cow<'d, str>, Error> {
        let missing = || self.error(format!("{} has no attribute `{name}`", quoted(self.name())));
        self.attribute(name)?.ok_or_else(missing)
    }

    pub(super) fn children(self) -> impl Iterator<Item = Self> + Clone {
        let within = move |index: usize| (index < self.nodes[self.index].end).then_some(index);
        std::iter::successors(within(self.index + 1), move |&index| within(self.nodes[index].end))
            .map(move |index| Self { index, ..self })
    }

    /// The one child with any of these names, if there is one.
    pub(super) fn child(self, names: &[&str]) -> Result<Option<Self>, Error> {
        let mut found = self.children().filter(|child| child.is_one_of(names));
        match (found.next(), found.next()) {
            (_, Some(second)) => Err(second.error(format!("`<{}>` is given twice", names[0]))),
            (first, None) => Ok(first),
        }
    }

    pub(super) fn required_child(self, names: &[&str]) -> Result<Self, Error> {
        let missing = || self.error(format!("{} has no `<{}>`", quoted(self.name()), names[0]));
        self.child(names)?.ok_or_else(missing)
    }

    /// The children of a list. Anything else in it might change its meaning, so it is refused.
    pub(super) fn items(
        self,
        names: &[&str],
    ) -> Result<impl Iterator<Item = Self> + use<'d>, Error> {
        if !self.nodes[self.index].text.is_empty() {
            return Err(self.error(format!("expected `<{}>` in here, found text", names[0])));
        }
        match self.children().find(|child| !child.is_one_of(names)) {
            Some(stranger) => Err(stranger.out_of_place(self)),
            None => Ok(self.children()),
        }
    }

    pub(super) fn locate(self, error: impl Into<Error>) -> Error {
        error.into().at(self.source, self.nodes[self.index].offset)
    }

    pub(super) fn error(self, message: impl Into<String>) -> Error {
        self.locate(Error::invalid(message))
    }

    pub(super) fn unsupported(self, message: impl Into<String>) -> Error {
        self.locate(Error::new(ErrorKind::Unsupported, message))
    }

    fn out_of_place(self, parent: Self) -> Error {
        self.error(format!("{} is not expected in {}", quoted(self.name()), quoted(parent.name())))
    }

    fn never_closed(self) -> Error {
        self.error(format!("the element {} is never closed", quoted(self.name())))
            .hint("the file may be truncated")
    }
}
