//! Read-only views of an automaton's edges, labels and acceptance condition.

use std::borrow::Cow;
use std::fmt;

use smallvec::SmallVec;

use crate::automaton::label::{Evaluation, Formula, Formulas, Node};
use crate::automaton::{
    Acceptance, AcceptanceSet, Automaton, Destination, StateId, Term, Transition,
};
use crate::base::limit::Limit;
use crate::base::store::Id;
use crate::format::{condition_part_text, label_text};

/// Where an edge leads, or a run starts. A target is one state, except in an alternating automaton, where it
/// may be a conjunction of states.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Target(SmallVec<[usize; 1]>);

impl Target {
    fn of(automaton: &Automaton, destination: &Destination) -> Self {
        automaton.targets(destination).iter().map(|state| state.index()).collect()
    }

    /// The state, unless there are several.
    pub fn state(&self) -> Option<usize> {
        if let [only] = self.0[..] { Some(only) } else { None }
    }

    /// The states, all of which must accept the rest of the word.
    pub fn states(&self) -> &[usize] {
        &self.0
    }
}

impl From<usize> for Target {
    fn from(state: usize) -> Self {
        Self::from_iter([state])
    }
}

impl FromIterator<usize> for Target {
    fn from_iter<T: IntoIterator<Item = usize>>(states: T) -> Self {
        Self(states.into_iter().collect())
    }
}

/// An edge of an [`Automaton`].
#[derive(Clone, Copy)]
pub struct EdgeRef<'a> {
    automaton: &'a Automaton,
    source: StateId,
    transition: &'a Transition,
}

impl<'a> EdgeRef<'a> {
    /// The state that the edge leaves.
    pub fn source(&self) -> usize {
        self.source.index()
    }

    /// The letters that the edge reads.
    pub fn label(&self) -> Label<'a> {
        Label { automaton: self.automaton, formula: self.automaton.labels[self.transition.label] }
    }

    /// Where the edge leads.
    pub fn target(&self) -> Target {
        Target::of(self.automaton, &self.transition.destination)
    }

    /// The acceptance sets of the edge, including the sets of its source state, in increasing order.
    pub fn marks(&self) -> impl ExactSizeIterator<Item = usize> + use<'a> {
        self.automaton.mark_sets[self.transition.marks].iter().map(|mark| mark.index())
    }
}

impl fmt::Debug for EdgeRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("EdgeRef")
            .field("source", &self.source())
            .field("label", &self.label())
            .field("target", &self.target())
            .field("marks", &self.marks().collect::<Vec<_>>())
            .finish()
    }
}

/// States are numbered from 0 up to [`Automaton::state_count`].
impl Automaton {
    /// Where a run may start.
    pub fn initial_states(&self) -> impl ExactSizeIterator<Item = Target> {
        self.initial.iter().map(|start| Target::of(self, start))
    }

    /// Every edge, in the order of their sources.
    ///
    /// ```
    /// let automaton = inclusion::Automaton::read("examples/response.hoa")?;
    /// for edge in automaton.edges() {
    ///     println!("{} -> {:?} on {}", edge.source(), edge.target().states(), edge.label());
    /// }
    /// # Ok::<(), inclusion::Error>(())
    /// ```
    pub fn edges(&self) -> impl Iterator<Item = EdgeRef<'_>> {
        (0..self.state_count()).flat_map(|state| self.edges_from(state))
    }

    /// The edges that leave `state`. There are none if there is no such state.
    pub fn edges_from(&self, state: usize) -> impl ExactSizeIterator<Item = EdgeRef<'_>> {
        let edges = self.state_id(state).map_or(&[][..], |source| &self.edges[source]);
        edges.iter().map(move |transition| EdgeRef {
            automaton: self,
            source: StateId::new(state),
            transition,
        })
    }

    /// The name that `state` was given. States whose numbers have wide gaps are renumbered, and an unnamed
    /// state is then named by its original number.
    pub fn state_name(&self, state: usize) -> Option<Cow<'_, str>> {
        let state = self.state_id(state)?;
        let is_renumbered = !self.state_names.numbers.is_empty();
        if is_renumbered { Some(self.name_or_number(state)) } else { self.given_name(state) }
    }

    /// The acceptance condition.
    pub fn acceptance(&self) -> Condition<'_> {
        Condition { acceptance: &self.acceptance, formula: self.acceptance.root }
    }

    fn state_id(&self, state: usize) -> Option<StateId> {
        (state < self.state_count()).then(|| StateId::new(state))
    }
}

/// What an edge reads: a Boolean formula over the propositions, or one named letter.
///
/// It prints as in `a & (!b | "x > 0")`, which [`Builder::labelled_edge`](crate::Builder::labelled_edge)
/// reads. HOA's aliases can make that text exponentially long, so it is truncated after 1 MiB with `...!`.
#[derive(Clone, Copy)]
pub struct Label<'a> {
    automaton: &'a Automaton,
    formula: Formula,
}

/// The outermost level of a [`Label`]. Negations are pushed down to the propositions.
#[derive(Clone, Debug)]
pub enum LabelShape<'a> {
    /// Every letter, or none.
    Constant(bool),
    /// The letters that give this proposition this value.
    Proposition(&'a str, bool),
    /// This named letter.
    Letter(&'a str),
    /// The letters that all of these admit.
    And(Vec<Label<'a>>),
    /// The letters that any of these admits.
    Or(Vec<Label<'a>>),
}

impl<'a> Label<'a> {
    /// Whether the label admits a letter. `holds` gives the value of each proposition in the letter. Over
    /// named letters, `holds` must be true of the letter's name and of no other.
    pub fn admits(&self, holds: impl Fn(&str) -> bool) -> bool {
        let names = self.automaton.alphabet();
        Evaluation::new(&self.automaton.formulas, |atom| holds(&names[atom])).holds(self.formula)
    }

    /// The outermost operator and its operands.
    pub fn shape(&self) -> LabelShape<'a> {
        let Self { automaton, formula } = *self;
        let names = automaton.alphabet();
        let parts = operands(&automaton.formulas, formula).map(|formula| Self { formula, ..*self });
        match (formula.node(), formula.is_negated()) {
            _ if formula == Formula::TRUE => LabelShape::Constant(true),
            _ if formula == Formula::FALSE => LabelShape::Constant(false),
            (Node::Atom(atom), _) if automaton.has_named_letters() => {
                LabelShape::Letter(&names[atom])
            }
            (Node::Atom(atom), is_negated) => LabelShape::Proposition(&names[atom], !is_negated),
            (Node::And(_), false) => LabelShape::And(parts.collect()),
            (Node::And(_), true) => LabelShape::Or(parts.collect()),
        }
    }
}

/// The operands of a conjunction. A negated conjunction is read as the disjunction of the negated operands.
fn operands(formulas: &Formulas, formula: Formula) -> impl Iterator<Item = Formula> {
    let operands = match formula.node() {
        Node::And(gate) => formulas.operands(gate),
        Node::Atom(_) => &[],
    };
    operands.iter().map(move |operand| operand.negated_if(formula.is_negated()))
}

impl fmt::Display for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Automaton { formulas, alphabet, .. } = self.automaton;
        let text = label_text(formulas, self.formula, alphabet, Limit::LabelText.maximum());
        // The ending is a syntax error, so that truncated text cannot be read back as a label.
        f.pad(&text.unwrap_or_else(|beginning| beginning + " ...!"))
    }
}

impl fmt::Debug for Label<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Label").field(&self.to_string()).finish()
    }
}

/// An acceptance condition: which acceptance sets a run must meet infinitely often, and which not.
///
/// It prints as in HOA, such as `Fin(0) | Inf(1)`, which
/// [`Builder::acceptance`](crate::Builder::acceptance) reads.
#[derive(Clone, Copy)]
pub struct Condition<'a> {
    acceptance: &'a Acceptance,
    formula: Formula,
}

/// The outermost level of a [`Condition`].
#[derive(Clone, Debug)]
pub enum ConditionShape<'a> {
    /// Every run accepts, or none.
    Constant(bool),
    /// The run takes edges of the set infinitely often.
    Inf(AcceptanceSet),
    /// The run takes edges of the set finitely often.
    Fin(AcceptanceSet),
    /// All of these hold.
    And(Vec<Condition<'a>>),
    /// One of these holds.
    Or(Vec<Condition<'a>>),
}

impl<'a> Condition<'a> {
    /// The number of the automaton's acceptance sets.
    pub fn set_count(&self) -> usize {
        self.acceptance.sets
    }

    /// The outermost operator and its operands.
    pub fn shape(&self) -> ConditionShape<'a> {
        let Self { acceptance, formula } = *self;
        let parts =
            operands(&acceptance.formulas, formula).map(|formula| Self { formula, ..*self });
        match formula.node() {
            _ if formula == Formula::TRUE => ConditionShape::Constant(true),
            _ if formula == Formula::FALSE => ConditionShape::Constant(false),
            Node::And(_) if formula.is_negated() => ConditionShape::Or(parts.collect()),
            Node::And(_) => ConditionShape::And(parts.collect()),
            Node::Atom(atom) => match Term::of(atom) {
                Term::Inf(set) => ConditionShape::Inf(AcceptanceSet::of(set)),
                Term::Fin(set) => ConditionShape::Fin(AcceptanceSet::of(set)),
            },
        }
    }
}

impl fmt::Display for Condition<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&condition_part_text(self.acceptance, self.formula))
    }
}

impl fmt::Debug for Condition<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Condition").field(&self.to_string()).finish()
    }
}
