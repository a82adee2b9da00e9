//! GOAL's file format, `.gff`.
//!
//! GOAL publishes no grammar. The elements read here are those in its own files and in those of tools that write for
//! it, and their meaning is taken from its manual and API pages. Whatever these leave open is refused.

use std::borrow::Cow;

use indexmap::IndexMap;
use roxmltree::{Document, Node, ParsingOptions};
use rustc_hash::FxHashMap;

use super::cursor::{Cursor, is_blank};
use crate::automaton::label::{Alphabet, AlphabetKind, AtomNames, Formula, LabelId};
use crate::automaton::{
    Acceptance, Automaton, Draft, EdgeSet, Mark, MarkSetId, StateId, Term, index_names,
};
use crate::base::budget::Meter;
use crate::base::error::{Error, quoted};
use crate::base::limit::Limit;
use crate::base::store::{Id, Interner, Rows, ids};

/// The name of a label's element in new files and in old ones.
const LABEL: &[&str] = &["Label", "read"];

/// Whether the text is XML. A state of a `.ba` file may be named `<a>`, so a tag alone is not enough.
pub(super) fn begins(text: &str) -> bool {
    let text = text.trim_start_matches(is_blank).as_bytes();
    let has_prefix = |prefix: &str| {
        text.get(..prefix.len()).is_some_and(|start| start.eq_ignore_ascii_case(prefix.as_bytes()))
    };
    ["<?xml", "<!--", "<!doctype", "<structure ", "<structure\t", "<structure\n"]
        .into_iter()
        .any(has_prefix)
}

pub(super) fn read(text: &str, meter: &mut Meter) -> Result<Automaton, Error> {
    // XML allows nothing before its declaration.
    let xml = text.trim_matches(is_blank);
    let lines_before = text[..Cursor::at_slice(text, xml).at].matches('\n').count();
    let _memory = meter.hold(tree_bytes(xml))?;
    meter.tick(xml.len())?;
    parse(xml)
        .and_then(|document| structure(Element(document.root_element()), meter))
        .map_err(|error| error.after_lines(lines_before))
}

fn structure(root: Element, meter: &mut Meter) -> Result<Automaton, Error> {
    check_model(root)?;
    // A run reads a state's label as it leaves the state.
    let has_state_labels = match root.attribute("label-on")?.map(str::to_ascii_lowercase).as_deref()
    {
        None | Some("transition") => false,
        Some("state") => true,
        Some(other) => return Err(root.error(format!("labels cannot be on {}", quoted(other)))),
    };
    let section = |name: &str| root.required_child(&[name]);
    let mut vocabulary = Vocabulary::read(section("Alphabet")?)?;
    let condition = GffCondition::read(section("Acc")?)?;
    let states = section("StateSet")?.items(&["State"])?;
    let states = Declared::new("state", "sid", &states)?;
    let transitions = transitions(section("TransitionSet")?)?;

    let mut draft = Draft::new();
    let marks = match condition.is_on_transitions {
        false => states.marks(&condition, &mut draft)?,
        true => Declared::new("transition", "tid", &transitions)?.marks(&condition, &mut draft)?,
    };
    let mut state_labels = Vec::new();
    for (state, &element) in ids::<StateId>(states.elements.len()).zip(&states.elements) {
        draft.name_state(state, &states.ids[state.index()]);
        if has_state_labels {
            state_labels.push(vocabulary.label(element, &mut draft)?);
        }
    }
    for mention in section("InitialStateSet")?.items(&["StateID"])? {
        draft.add_initial_state(StateId::new(states.find(mention)?));
    }
    let mut memory = meter.lease();
    for (number, &transition) in transitions.iter().enumerate() {
        meter.tick(64)?;
        memory.resize(draft.bytes())?;
        let source = states.find(transition.required_child(&["From"])?)?;
        let target = states.find(transition.required_child(&["To"])?)?;
        let label = match transition.child(LABEL)? {
            _ if !has_state_labels => vocabulary.label(transition, &mut draft)?,
            Some(label) if !label.text()?.is_empty() => {
                return Err(
                    label.error("a transition has a label, but `label-on` puts them on states")
                );
            }
            _ => state_labels[source],
        };
        let marks = marks[if condition.is_on_transitions { number } else { source }];
        draft.add_edge(StateId::new(source), label, StateId::new(target), marks);
    }
    let mut automaton = draft.finish(vocabulary.alphabet, condition.acceptance);
    let name = root.child(&["Name"])?.map(Element::text).transpose()?;
    automaton.name = name.filter(|name| !name.is_empty()).map(String::from);
    Ok(automaton)
}

/// Refuses a document that is not a finite-state automaton.
fn check_model(root: Element) -> Result<(), Error> {
    if !root.is_one_of(&["Structure"]) {
        let message = format!("this XML holds {}, not an automaton of GOAL", quoted(root.name()));
        return Err(root.location().unsupported(message));
    }
    let model = root.required_attribute("type")?;
    if !["FiniteStateAutomaton", "fa"].iter().any(|known| known.eq_ignore_ascii_case(model)) {
        let error = root.location().unsupported(format!("GOAL's {} is not read", quoted(model)));
        return Err(error.hint("have GOAL convert it to a Büchi automaton"));
    }
    Ok(())
}

fn transitions(section: Element<'_>) -> Result<Vec<Element<'_>>, Error> {
    if section.attribute("complete")?.is_some_and(|value| !value.eq_ignore_ascii_case("false")) {
        let message = "a `complete` set of transitions may have some that the file does not list";
        return Err(section.location().unsupported(message));
    }
    section.items(&["Transition"])
}

/// The states or the transitions, with the ids that the file gives them.
struct Declared<'d> {
    noun: &'static str,
    elements: Vec<Element<'d>>,
    ids: Interner<usize, Cow<'d, str>>,
}

impl<'d> Declared<'d> {
    fn new(noun: &'static str, key: &str, elements: &[Element<'d>]) -> Result<Self, Error> {
        let mut ids = Interner::default();
        for (position, element) in elements.iter().enumerate() {
            let id = element.required_attribute(key)?;
            if ids.intern(id.into()) != position {
                return Err(element.error(format!("the {noun} {} is declared twice", quoted(id))));
            }
        }
        Ok(Self { noun, elements: elements.to_vec(), ids })
    }

    /// The index of the state or transition whose id is the text of `mention`.
    fn find(&self, mention: Element<'d>) -> Result<usize, Error> {
        let id = mention.text()?;
        let unknown = || mention.error(format!("there is no {} {}", self.noun, quoted(&id)));
        self.ids.find(&id).ok_or_else(unknown)
    }

    /// The marks of each state or transition.
    fn marks(
        &self,
        condition: &GffCondition<'d>,
        draft: &mut Draft,
    ) -> Result<Vec<MarkSetId>, Error> {
        let mut mentions = Vec::new();
        for &(mention, mark) in &condition.mentions {
            mentions.push((self.find(mention)?, mark));
        }
        let marks = Rows::<usize, Mark>::grouped(self.elements.len(), mentions.iter().copied());
        let marks_of = |(position, element): (usize, &Element)| {
            let set = draft.mark_set(&mut marks[position].to_vec());
            if condition.is_parity && draft.marks(set).len() != 1 {
                let noun = self.noun;
                return Err(element.error(format!("this {noun} must be in exactly one parity set")));
            }
            Ok(set)
        };
        self.elements.iter().enumerate().map(marks_of).collect()
    }
}

/// The alphabet, and the labels over it.
struct Vocabulary<'d> {
    alphabet: Alphabet,
    atoms: AtomNames,
    /// The labels seen so far, by their text.
    labels: FxHashMap<Cow<'d, str>, LabelId>,
}

impl<'d> Vocabulary<'d> {
    fn read(element: Element) -> Result<Self, Error> {
        let mut names = Vec::new();
        for item in element.items(&["Symbol", "Proposition", "prop"])? {
            names.push(item.text()?.into_owned());
        }
        let atoms = index_names(&names).map_err(|error| element.location().locate(error))?;
        let alphabet = match &*element.required_attribute("type")?.to_ascii_lowercase() {
            "classical" => Alphabet::letters(names),
            "propositional" => Alphabet::propositions(names),
            other => {
                let message = format!("an alphabet of type {} is not known", quoted(other));
                return Err(element.location().unsupported(message));
            }
        };
        Ok(Self { alphabet, atoms, labels: FxHashMap::default() })
    }

    /// The label of a state or a transition.
    fn label(&mut self, owner: Element<'d>, draft: &mut Draft) -> Result<LabelId, Error> {
        let element = owner.required_child(LABEL)?;
        let text = element.text()?;
        if let Some(&known) = self.labels.get(&text) {
            return Ok(known);
        }
        if text.is_empty() {
            let message = "this label is empty, and ε-transitions are not read";
            return Err(element.location().unsupported(message));
        }
        let undeclared =
            |name: &str| element.error(format!("{} is not in the alphabet", quoted(name)));
        let formula = match self.alphabet.kind {
            AlphabetKind::NamedLetters => self.atom(&text).ok_or_else(|| undeclared(&text))?,
            AlphabetKind::Propositions => {
                let literals: Result<Vec<Formula>, Error> = (text.split_whitespace())
                    .map(|literal| self.literal(literal).ok_or_else(|| undeclared(literal)))
                    .collect();
                draft.formulas.and(&literals?)
            }
        };
        let label = draft.label(formula);
        self.labels.insert(text, label);
        Ok(label)
    }

    fn literal(&self, literal: &str) -> Option<Formula> {
        let name = literal.strip_prefix(['~', '!']).unwrap_or(literal);
        let constant = || name.to_ascii_lowercase().parse().ok().map(Formula::constant);
        Some(self.atom(name).or_else(constant)?.negated_if(name != literal))
    }

    fn atom(&self, name: &str) -> Option<Formula> {
        self.atoms.find(name).map(Formula::atom)
    }
}

/// The `<Acc>` element, which holds the acceptance condition.
struct GffCondition<'d> {
    is_parity: bool,
    /// Whether the sets hold transitions, and not states.
    is_on_transitions: bool,
    acceptance: Acceptance,
    /// Each element that names a member of a set, with the mark of that set.
    mentions: Vec<(Element<'d>, Mark)>,
}

impl<'d> GffCondition<'d> {
    fn read(element: Element<'d>) -> Result<Self, Error> {
        if let Some(other) =
            element.0.attributes().find(|own| !own.name().eq_ignore_ascii_case("type"))
        {
            let message =
                format!("the attribute {} may change the acceptance", quoted(other.name()));
            return Err(element.location().unsupported(message));
        }
        let written = element.required_attribute("type")?;
        let mut plain = written.to_lowercase().replace('ü', "u");
        plain.retain(|c| c.is_ascii_alphabetic());
        let on_transitions = plain.strip_prefix("transition").or(plain.strip_prefix('t'));
        let family = on_transitions.unwrap_or(&plain);
        let mut condition = Self {
            is_parity: family == "parity",
            is_on_transitions: on_transitions.is_some(),
            acceptance: Acceptance::generalized_buchi(0),
            mentions: Vec::new(),
        };
        let refusal = |hint: &str| {
            let message = format!("GOAL's acceptance {} is not read", quoted(written));
            Err(element.location().unsupported(message).hint(hint))
        };
        condition.acceptance.root = match family {
            "buchi" => Term::Inf(condition.only_set(element)?).formula(),
            "cobuchi" => Term::Fin(condition.only_set(element)?).formula(),
            "generalizedbuchi" => {
                let sets = condition.sets(element)?.into_iter();
                let terms: Vec<Formula> = sets.map(|set| Term::Inf(set).formula()).collect();
                condition.acceptance.formulas.and(&terms)
            }
            "muller" => condition.muller(element)?,
            "parity" => condition.parity(element)?,
            "rabin" => condition.rabin(element)?,
            "classic" => return refusal("this automaton accepts finite words, not infinite ones"),
            // This includes Streett: GOAL's documentation does not say which of E and F is the premise of a pair.
            _ => return refusal("have GOAL convert it to a Büchi, Rabin or parity automaton"),
        };
        Ok(condition)
    }

    /// The least index of a set that is visited infinitely often must be even.
    fn parity(&mut self, element: Element<'d>) -> Result<Formula, Error> {
        let sets = self.sets(element)?;
        let formulas = &mut self.acceptance.formulas;
        Ok(sets.into_iter().rfold(Formula::FALSE, |higher, set| match set.mark.index() % 2 {
            0 => formulas.or(&[Term::Inf(set).formula(), higher]),
            _ => formulas.and(&[Term::Fin(set).formula(), higher]),
        }))
    }

    /// For some pair, F must be visited infinitely often and E must not.
    fn rabin(&mut self, element: Element<'d>) -> Result<Formula, Error> {
        let mut pairs = Vec::new();
        for pair in element.items(&["AccPair"])? {
            let finite = Term::Fin(self.set(pair.required_child(&["E"])?)?).formula();
            let infinite = Term::Inf(self.set(pair.required_child(&["F"])?)?).formula();
            pairs.push(self.acceptance.formulas.and(&[finite, infinite]));
        }
        Ok(self.acceptance.formulas.or(&pairs))
    }

    /// For some set, the run must eventually stay inside it, and visit each of its members infinitely often.
    fn muller(&mut self, element: Element<'d>) -> Result<Formula, Error> {
        let mut singletons = IndexMap::<Cow<str>, EdgeSet>::new();
        let mut choices = Vec::new();
        for list in element.items(&["AccSet"])? {
            let mut terms = vec![Term::Fin(EdgeSet { absent: true, ..self.set(list)? }).formula()];
            for member in list.children() {
                let id = member.text()?;
                if !singletons.contains_key(&id) {
                    let singleton = self.new_set(member)?;
                    self.mentions.push((member, singleton.mark));
                    singletons.insert(id.clone(), singleton);
                }
                terms.push(Term::Inf(singletons[&id]).formula());
            }
            choices.push(self.acceptance.formulas.and(&terms));
        }
        Ok(self.acceptance.formulas.or(&choices))
    }

    /// The members are children of the element itself, or of its only `<AccSet>`.
    fn only_set(&mut self, element: Element<'d>) -> Result<EdgeSet, Error> {
        let wrapped = element.child(&["AccSet"])?.filter(|_| element.children().count() == 1);
        self.set(wrapped.unwrap_or(element))
    }

    fn sets(&mut self, element: Element<'d>) -> Result<Vec<EdgeSet>, Error> {
        element.items(&["AccSet"])?.into_iter().map(|list| self.set(list)).collect()
    }

    fn set(&mut self, list: Element<'d>) -> Result<EdgeSet, Error> {
        let set = self.new_set(list)?;
        let name = if self.is_on_transitions { "TransitionID" } else { "StateID" };
        self.mentions.extend(list.items(&[name])?.into_iter().map(|member| (member, set.mark)));
        Ok(set)
    }

    fn new_set(&mut self, element: Element) -> Result<EdgeSet, Error> {
        self.acceptance.sets += 1;
        element.location().check_limit(Limit::AcceptanceSets, self.acceptance.sets)?;
        Ok(EdgeSet::marked(self.acceptance.sets - 1))
    }
}

/// An estimate of the memory that [`parse`] needs, from the number of tags and attributes.
fn tree_bytes(text: &str) -> usize {
    const BYTES_PER_MARKUP: usize = 160;
    BYTES_PER_MARKUP * memchr::memchr2_iter(b'<', b'=', text.as_bytes()).count()
}

/// Parses a document. Declarations of entities are refused, so none is ever expanded.
fn parse(text: &str) -> Result<Document<'_>, Error> {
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

/// An XML element, with errors that point at it. Names are compared without regard to case, in which GOAL's versions
/// differ.
#[derive(Clone, Copy)]
struct Element<'d>(Node<'d, 'd>);

impl<'d> Element<'d> {
    /// The start of the opening tag.
    fn location(self) -> Cursor<'d> {
        Cursor { text: self.0.document().input_text(), at: self.0.range().start }
    }

    fn error(self, message: impl Into<String>) -> Error {
        self.location().error(message)
    }

    fn name(self) -> &'d str {
        self.0.tag_name().name()
    }

    fn is_one_of(self, names: &[&str]) -> bool {
        names.iter().any(|name| name.eq_ignore_ascii_case(self.name()))
    }

    /// The trimmed text of an element that must have no child elements.
    fn text(self) -> Result<Cow<'d, str>, Error> {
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

    fn attribute(self, name: &str) -> Result<Option<&'d str>, Error> {
        let mut found = self.0.attributes().filter(|own| own.name().eq_ignore_ascii_case(name));
        let Some(attribute) = found.next() else { return Ok(None) };
        if found.next().is_some() {
            return Err(self.error(format!("the attribute `{name}` is given twice")));
        }
        self.location().check_encoding(attribute.value())?;
        Ok(Some(attribute.value()))
    }

    fn required_attribute(self, name: &str) -> Result<&'d str, Error> {
        let missing = || self.error(format!("{} has no attribute `{name}`", quoted(self.name())));
        self.attribute(name)?.ok_or_else(missing)
    }

    fn children(self) -> impl Iterator<Item = Self> {
        self.0.children().filter(Node::is_element).map(Self)
    }

    /// The child with one of these names, if there is one. Two are an error.
    fn child(self, names: &[&str]) -> Result<Option<Self>, Error> {
        let mut found = self.children().filter(|child| child.is_one_of(names));
        match (found.next(), found.next()) {
            (_, Some(second)) => Err(second.error(format!("`<{}>` is given twice", names[0]))),
            (first, None) => Ok(first),
        }
    }

    fn required_child(self, names: &[&str]) -> Result<Self, Error> {
        let missing = || self.error(format!("{} has no `<{}>`", quoted(self.name()), names[0]));
        self.child(names)?.ok_or_else(missing)
    }

    /// The children of a list, which must have one of these names. Anything else might change the list's meaning.
    fn items(self, names: &[&str]) -> Result<Vec<Self>, Error> {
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
