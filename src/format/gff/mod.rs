//! GOAL's file format, `.gff`.
//!
//! GOAL publishes no grammar. The elements read here are those in its own files and in those of tools that write for
//! it, and their meaning is taken from its manual and API pages. Whatever these leave open is refused.

mod condition;
mod element;

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use self::condition::GffCondition;
use self::element::Element;
use super::cursor::{Cursor, is_blank};
use crate::automaton::label::{Alphabet, AlphabetKind, AtomNames, Formula, LabelId};
use crate::automaton::{Automaton, Draft, Mark, MarkSetId, StateId, index_names};
use crate::base::budget::Meter;
use crate::base::error::{Error, quoted};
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
    let _memory = meter.hold(element::tree_bytes(xml))?;
    meter.tick(xml.len())?;
    element::parse(xml)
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
