//! The `<Structure>` element: states, transitions and what they carry.

use std::borrow::Cow;

use super::condition::{Family, GffCondition, Members};
use super::labels::{LABEL, Vocabulary};
use super::xml::{Document, Element};
use crate::automaton::{Automaton, Draft, Mark, MarkSetId, StateId};
use crate::base::budget::Meter;
use crate::base::error::{Error, quoted};
use crate::base::store::{Id, Interner, Rows, ids};

#[derive(Clone, Copy, PartialEq, Eq)]
enum LabelPosition {
    /// A run reads a state's label as it leaves the state.
    OnStates,
    OnTransitions,
}

/// The states or the transitions, and the ids that the file gives them.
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
            if ids.intern(id.clone()) != position {
                return Err(element.error(format!("the {noun} {} is declared twice", quoted(&id))));
            }
        }
        Ok(Self { noun, elements: elements.to_vec(), ids })
    }

    /// The position of the one whose id is the text of `mention`.
    fn find(&self, mention: Element<'d>) -> Result<usize, Error> {
        let id = mention.text()?;
        let unknown = || mention.error(format!("there is no {} {}", self.noun, quoted(id)));
        self.ids.find(&id.into()).ok_or_else(unknown)
    }

    /// The marks of each.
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
        let of_one = |(position, element): (usize, &Element)| {
            let set = draft.mark_set(&mut marks[position].to_vec());
            if condition.family == Family::Parity && draft.marks(set).len() != 1 {
                let noun = self.noun;
                return Err(element.error(format!("this {noun} must be in exactly one parity set")));
            }
            Ok(set)
        };
        self.elements.iter().enumerate().map(of_one).collect()
    }
}

pub(in crate::format) fn read(text: &str, meter: &mut Meter) -> Result<Automaton, Error> {
    let document = Document::parse(text, meter)?;
    let root = document.root();
    let position = label_position(root)?;
    let section = |name: &str| root.required_child(&[name]);
    let mut vocabulary = Vocabulary::read(section("Alphabet")?)?;
    let condition = GffCondition::read(section("Acc")?)?;
    let states: Vec<Element> = section("StateSet")?.items(&["State"])?.collect();
    let states = Declared::new("state", "sid", &states)?;
    let transitions = transitions(section("TransitionSet")?)?;

    let mut draft = Draft::new();
    let marks = match condition.members {
        Members::States => states.marks(&condition, &mut draft)?,
        Members::Transitions => {
            Declared::new("transition", "tid", &transitions)?.marks(&condition, &mut draft)?
        }
    };
    let mut state_labels = Vec::new();
    for (state, &element) in ids::<StateId>(states.elements.len()).zip(&states.elements) {
        draft.name_state(state, &states.ids[state.index()]);
        if position == LabelPosition::OnStates {
            state_labels.push(vocabulary.label(element, &mut draft)?);
        }
    }
    for mention in section("InitialStateSet")?.items(&["StateID"])? {
        let start = draft.state(StateId::new(states.find(mention)?));
        draft.add_initial(start);
    }
    let mut memory = meter.lease();
    for (number, &transition) in transitions.iter().enumerate() {
        meter.tick(64)?;
        memory.resize(draft.bytes())?;
        let source = states.find(transition.required_child(&["From"])?)?;
        let target = states.find(transition.required_child(&["To"])?)?;
        let label = match position {
            LabelPosition::OnTransitions => vocabulary.label(transition, &mut draft)?,
            LabelPosition::OnStates => refuse_label(transition).map(|()| state_labels[source])?,
        };
        let marks = marks[if condition.members == Members::States { source } else { number }];
        draft.add_edge(StateId::new(source), label, StateId::new(target), marks);
    }
    let mut automaton = draft.finish(vocabulary.alphabet, condition.acceptance);
    let name = root.child(&["Name"])?.map(Element::text).transpose()?;
    automaton.name = name.filter(|name| !name.is_empty()).map(String::from);
    Ok(automaton)
}

/// Where the labels are, if the document is an automaton of the kind that is read.
fn label_position(root: Element) -> Result<LabelPosition, Error> {
    if !root.is_one_of(&["Structure"]) {
        let message = format!("this XML holds {}, not an automaton of GOAL", quoted(root.name()));
        return Err(root.unsupported(message));
    }
    let model = root.required_attribute("type")?;
    if !["FiniteStateAutomaton", "fa"].iter().any(|known| known.eq_ignore_ascii_case(&model)) {
        return Err(root
            .unsupported(format!("GOAL's {} is not read", quoted(&model)))
            .hint("have GOAL convert it to a Büchi automaton"));
    }
    match root.attribute("label-on")?.map(|place| place.to_ascii_lowercase()).as_deref() {
        None | Some("transition") => Ok(LabelPosition::OnTransitions),
        Some("state") => Ok(LabelPosition::OnStates),
        Some(other) => Err(root.error(format!("labels cannot be on {}", quoted(other)))),
    }
}

fn transitions(section: Element<'_>) -> Result<Vec<Element<'_>>, Error> {
    if section.attribute("complete")?.is_some_and(|value| !value.eq_ignore_ascii_case("false")) {
        let message = "a `complete` set of transitions may have some that the file does not list";
        return Err(section.unsupported(message));
    }
    Ok(section.items(&["Transition"])?.collect())
}

fn refuse_label(transition: Element) -> Result<(), Error> {
    match transition.child(LABEL)? {
        Some(label) if !label.text()?.is_empty() => {
            Err(label.error("a transition has a label, but `label-on` puts them on states"))
        }
        _ => Ok(()),
    }
}
