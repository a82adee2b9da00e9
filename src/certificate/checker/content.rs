//! The contents of a certificate, as the grammar in `docs/internals/certificates.md` defines them.
//!
//! The reader checks references to teams, steps and tests. All other numbers, such as those of
//! states, edges and subformulas, are checked by the rules.

use std::fmt;
use std::ops::Not;

use crate::automaton::label::Atom;
use crate::automaton::{Automaton, StateId, Transition};
use crate::base::store::{Id, Interner, Rows, bytes_of, define_id};
use crate::language::{AlignedAutomaton, Relation};

/// A proof of a [`Claim`](crate::Claim), which [`verify`](crate::verify) checks against the two sides.
///
/// Get one from [`certify`](crate::certify), or read it with [`Certificate::read`], [`str::parse`] or
/// [`Reader::certificate`](crate::Reader::certificate). It prints in the form that is read.
#[derive(Clone)]
pub struct Certificate {
    pub(crate) claim: Relation,
    /// One proof for each inclusion that the claim needs.
    pub(crate) directions: Vec<Direction>,
}

/// The proof of one inclusion. All proofs in a certificate are of the same kind, which determines
/// its version.
#[derive(Clone)]
pub(crate) enum Direction {
    Lemma(Box<Lemma>),
    Cases(Cases),
}

impl Direction {
    /// An upper bound on the count of numbers and semicolons in the text.
    pub(crate) fn size(&self) -> usize {
        match self {
            Self::Lemma(lemma) => lemma.size(),
            Self::Cases(cases) => cases.size(),
        }
    }
}

impl fmt::Debug for Certificate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Certificate").field("claim", &self.claim).finish_non_exhaustive()
    }
}

define_id!(
    /// A state, by the number that it has in its file.
    pub(crate) StateNumber
);
define_id!(
    /// A list of states of the right automaton, whose runs follow the left one together.
    pub(crate) TeamId
);
define_id!(pub(crate) StepId);
define_id!(pub(crate) LemmaNode);
define_id!(
    /// Identifies a tracker from one team to the next.
    pub(crate) TrackerName
);

/// A strategy by which the right automaton follows every run of the left one.
#[derive(Clone, Default)]
pub(crate) struct Lemma {
    pub(crate) members: Rows<TeamId, StateNumber>,
    /// Each team's trackers, sorted by name.
    pub(crate) trackers: Rows<TeamId, Tracker>,
    /// The team before each step, and the team after it.
    pub(crate) steps: Vec<[TeamId; 2]>,
    /// One entry for each member of the team after the step.
    pub(crate) entries: Rows<StepId, TeamEntry>,
    /// Pairs of a state of the left automaton and a team.
    pub(crate) nodes: Interner<LemmaNode, (StateNumber, TeamId)>,
    /// For each edge of the node's state, the steps that answer it and then `None`.
    pub(crate) answers: Rows<LemmaNode, Option<StepId>>,
}

/// Members of a team that are followed from step to step, to show that some run accepts.
#[derive(Clone, Copy)]
pub(crate) struct Tracker {
    pub(crate) name: TrackerName,
    pub(crate) shape: TrackerShape,
}

/// The numbers are positions in the team.
#[derive(Clone, Copy)]
pub(crate) enum TrackerShape {
    /// A single run, which must satisfy the right automaton's acceptance condition.
    Thread(u32),
    /// The runs in `start..end`. Those before `split` are credited with a star since the last flash.
    Group { start: u32, split: u32, end: u32 },
}

/// The edge by which a step reaches one member of the next team.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct TeamEntry {
    /// The position of the edge's source in the team before the step.
    pub(crate) parent: u32,
    /// The edge's index among the edges of its source.
    pub(crate) edge: u32,
    /// A run with infinitely many stars is claimed to accept.
    pub(crate) is_starred: bool,
}

impl Lemma {
    /// See [`Direction::size`].
    pub(crate) fn size(&self) -> usize {
        let teams =
            self.members.len() + self.members.items().len() + 4 * self.trackers.items().len();
        let steps = 3 * self.steps.len() + 2 * self.entries.items().len();
        teams + steps + 2 * self.nodes.len() + self.answers.items().len()
    }

    pub(crate) fn bytes(&self) -> usize {
        let teams = self.members.bytes() + self.trackers.bytes();
        let steps = bytes_of(&self.steps) + self.entries.bytes();
        teams + steps + self.nodes.bytes() + self.answers.bytes()
    }
}

define_id!(
    /// A subformula, as the closure numbers it.
    pub(crate) SubformulaNumber
);
define_id!(
    /// A label, as a node of a decision diagram. 0 is false, and 1 is true.
    pub(crate) TestId
);
define_id!(pub(crate) CaseState);

/// A subformula, and whether it holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Literal {
    pub(crate) number: SubformulaNumber,
    pub(crate) value: bool,
}

impl Literal {
    pub(crate) fn negated_if(self, negates: bool) -> Self {
        Self { value: self.value != negates, ..self }
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// A node of a decision diagram.
#[derive(Clone, Copy)]
pub(crate) struct Test {
    pub(crate) proposition: SubformulaNumber,
    /// The earlier tests that apply if the proposition is false, and if it is true.
    pub(crate) branches: [TestId; 2],
}

/// What an edge asserts about an until `f U g`, whose *goal* is `g`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Fact {
    /// The until holds, but its goal does not hold yet.
    Promise(SubformulaNumber),
    /// The goal has this truth value.
    Goal(SubformulaNumber, bool),
}

#[derive(Clone)]
pub(crate) struct TableauEdge {
    pub(crate) test: TestId,
    pub(crate) target: CaseState,
    pub(crate) facts: Vec<Fact>,
}

/// The conjunction that defines a case.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Premises {
    pub(crate) literals: Vec<Literal>,
    /// Disjunctions. Each literal names an until, and says whether its goal holds infinitely often.
    pub(crate) clauses: Vec<Vec<Literal>>,
}

/// An automaton that accepts every word of the left side that satisfies the premises.
#[derive(Clone, Default)]
pub(crate) struct CaseTableau {
    pub(crate) premises: Premises,
    /// For each state of the tableau, the corresponding state of the left automaton.
    pub(crate) states: Vec<StateNumber>,
    pub(crate) literals: Rows<CaseState, Literal>,
    /// For each state of the tableau, a list for each edge of the left automaton's state.
    pub(crate) edges: Vec<Vec<Vec<TableauEdge>>>,
}

/// The proof of an inclusion that involves a formula. Each lemma shows that the right side accepts
/// all words of its tableau.
#[derive(Clone, Default)]
pub(crate) struct Cases {
    /// Numbered from [`Self::FIRST_TEST`].
    pub(crate) tests: Vec<Test>,
    pub(crate) cases: Vec<(CaseTableau, Lemma)>,
}

impl Cases {
    pub(crate) const FIRST_TEST: usize = 2;

    /// See [`Direction::size`].
    pub(crate) fn size(&self) -> usize {
        let cases = self.cases.iter().map(|(tableau, lemma)| tableau.size() + lemma.size());
        4 * self.tests.len() + cases.sum::<usize>()
    }
}

impl CaseTableau {
    pub(crate) fn all_edges(&self) -> impl Iterator<Item = &TableauEdge> {
        self.edges.iter().flatten().flatten()
    }

    pub(crate) fn size(&self) -> usize {
        let Premises { literals, clauses } = &self.premises;
        let states = 2 * self.states.len()
            + self.literals.items().len()
            + self.edges.iter().map(Vec::len).sum::<usize>();
        let edges: usize = self.all_edges().map(|edge| 2 + edge.facts.len()).sum();
        literals.len() + clauses.iter().map(Vec::len).sum::<usize>() + states + edges
    }

    pub(crate) fn bytes(&self) -> usize {
        24 * self.size() + bytes_of(&self.edges)
    }
}

/// An automaton without universal branching, as a certificate refers to it: by the state numbers of
/// its file.
#[derive(Clone, Copy)]
pub(crate) struct Operand<'a> {
    pub(crate) automaton: &'a Automaton,
    /// Maps the automaton's atoms into the common alphabet.
    pub(crate) atoms: &'a [Atom],
}

impl<'a> Operand<'a> {
    pub(crate) fn of(side: &'a AlignedAutomaton) -> Self {
        Self { automaton: side.automaton, atoms: &side.atoms }
    }

    pub(crate) fn number(self, state: StateId) -> StateNumber {
        let numbers = &self.automaton.state_names.numbers;
        StateNumber::new(numbers.get(state.index()).unwrap_or(&state).index())
    }

    /// Whether the state exists. Every number up to the largest one in the file counts as a state.
    pub(super) fn has(self, number: StateNumber) -> bool {
        let last = self.automaton.state_count().checked_sub(1);
        last.is_some_and(|last| number <= self.number(StateId::new(last)))
    }

    /// The state's edges. A state that the file never mentions has none.
    pub(crate) fn edges(self, number: StateNumber) -> &'a [Transition] {
        let index = match &self.automaton.state_names.numbers[..] {
            [] => Some(number.index()).filter(|&index| index < self.automaton.state_count()),
            numbers => numbers.binary_search(&StateId::new(number.index())).ok(),
        };
        index.map_or(&[], |index| &self.automaton.edges[StateId::new(index)])
    }

    pub(crate) fn target(self, edge: &Transition) -> StateNumber {
        self.number(edge.destination.single())
    }

    pub(crate) fn initial(self) -> impl Iterator<Item = StateNumber> {
        self.automaton.initial.iter().map(move |start| self.number(start.single()))
    }

    pub(super) fn size(self) -> usize {
        let Automaton { formulas, acceptance, mark_sets, .. } = self.automaton;
        let operands = formulas.all_operands().len() + acceptance.formulas.all_operands().len();
        self.automaton.state_count()
            + self.automaton.edge_count()
            + operands
            + mark_sets.items().len()
    }
}
