//! The elements of an XML document, with errors that point at them. Names are compared without regard to case, in which
//! GOAL's versions differ.

use std::borrow::Cow;

use roxmltree::{Document, Node, ParsingOptions};

use crate::base::error::{Error, quoted};
use crate::base::limit::Limit;
use crate::format::cursor::{Cursor, is_blank};

/// An estimate of the memory that [`parse`] needs, from the number of tags and attributes.
pub(super) fn tree_bytes(text: &str) -> usize {
    const BYTES_PER_MARKUP: usize = 160;
    BYTES_PER_MARKUP * memchr::memchr2_iter(b'<', b'=', text.as_bytes()).count()
}

/// Parses a document. Declarations of entities are refused, so none is ever expanded.
pub(super) fn parse(text: &str) -> Result<Document<'_>, Error> {
    if let Some(at) = text.find("<!ENTITY").or_else(|| text.find("<!ATTLIST")) {
        let message = "a DOCTYPE that declares entities or defaults is not read";
        return Err(Cursor { text, at }.unsupported(message));
    }
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document =
        Document::parse_with_options(text, options).map_err(|cause| malformed(text, cause))?;
    let mut ancestors = Vec::new();
    for node in document.descendants().filter(Node::is_element) {
        while ancestors.pop_if(|last| Some(*last) != node.parent()).is_some() {}
        ancestors.push(node);
        Element(node).location().check_limit(Limit::Nesting, ancestors.len())?;
    }
    Ok(document)
}

fn malformed(text: &str, cause: roxmltree::Error) -> Error {
    if let roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream = cause {
        return Cursor { text, at: text.len() }.expected("the rest of the XML");
    }
    let position = cause.pos();
    let line_start: usize =
        text.split_inclusive('\n').take(position.row as usize - 1).map(str::len).sum();
    let column: usize =
        text[line_start..].chars().take(position.col as usize - 1).map(char::len_utf8).sum();
    let cause = cause.to_string().replace(&format!(" at {position}"), "");
    Cursor { text, at: line_start + column }.error(format!("the XML is malformed: {cause}"))
}

#[derive(Clone, Copy)]
pub(super) struct Element<'d>(pub(super) Node<'d, 'd>);

impl<'d> Element<'d> {
    /// The start of the opening tag.
    pub(super) fn location(self) -> Cursor<'d> {
        Cursor { text: self.0.document().input_text(), at: self.0.range().start }
    }

    pub(super) fn error(self, message: impl Into<String>) -> Error {
        self.location().error(message)
    }

    pub(super) fn name(self) -> &'d str {
        self.0.tag_name().name()
    }

    pub(super) fn is_one_of(self, names: &[&str]) -> bool {
        names.iter().any(|name| name.eq_ignore_ascii_case(self.name()))
    }

    /// The trimmed text of an element that must have no child elements.
    pub(super) fn text(self) -> Result<Cow<'d, str>, Error> {
        if let Some(child) = self.children().next() {
            return Err(child.unexpected_in(self));
        }
        // A comment splits the text into several nodes.
        let text = match self.texts().fold(Cow::Borrowed(""), |text, piece| text + piece) {
            Cow::Borrowed(text) => Cow::from(text.trim_matches(is_blank)),
            Cow::Owned(text) => text.trim_matches(is_blank).to_owned().into(),
        };
        self.location().check_encoding(&text)?;
        Ok(text)
    }

    fn texts(self) -> impl Iterator<Item = &'d str> {
        self.0.children().filter(Node::is_text).filter_map(|node| node.text())
    }

    pub(super) fn attribute(self, name: &str) -> Result<Option<&'d str>, Error> {
        let mut found = self.0.attributes().filter(|own| own.name().eq_ignore_ascii_case(name));
        let Some(attribute) = found.next() else { return Ok(None) };
        if found.next().is_some() {
            return Err(self.error(format!("the attribute `{name}` is given twice")));
        }
        self.location().check_encoding(attribute.value())?;
        Ok(Some(attribute.value()))
    }

    pub(super) fn required_attribute(self, name: &str) -> Result<&'d str, Error> {
        let missing = || self.error(format!("{} has no attribute `{name}`", quoted(self.name())));
        self.attribute(name)?.ok_or_else(missing)
    }

    pub(super) fn children(self) -> impl Iterator<Item = Self> {
        self.0.children().filter(Node::is_element).map(Self)
    }

    /// The child with one of these names, if there is one. Two are an error.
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

    /// The children of a list, which must have one of these names. Anything else might change the list's meaning.
    pub(super) fn items(self, names: &[&str]) -> Result<Vec<Self>, Error> {
        if !self.texts().all(|text| text.chars().all(is_blank)) {
            return Err(self.error(format!("expected `<{}>` in here, found text", names[0])));
        }
        match self.children().find(|child| !child.is_one_of(names)) {
            Some(other) => Err(other.unexpected_in(self)),
            None => Ok(self.children().collect()),
        }
    }

    fn unexpected_in(self, parent: Self) -> Error {
        self.error(format!("{} is not expected in {}", quoted(self.name()), quoted(parent.name())))
    }
}
