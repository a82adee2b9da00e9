//! The two automata, trimmed, with each edge linked to the edge of the file that it came from.

use std::sync::Arc;

use crate::automaton::label::{LabelId, Letter};
use crate::automaton::{Edge, Marked, Native, Nba, StateId, Trimmed};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::Marks;
use crate::base::store::Rows;
use crate::certificate::checker::Operand;
use crate::decide::prepare::{Encoder, Encoding, LEFT, RIGHT};
use crate::language::AutomatonPair;
use crate::transform::{BuchiSets, converted, trimmed_under};

/// An edge of the automaton as it was read. Edges compare in the order of the file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ReadEdge {
    pub(super) source: StateId,
    /// Its index among the edges of its source.
    pub(super) index: u32,
    pub(super) label: LabelId,
}

/// A letter, and the edge that reads it.
pub(super) type Reading = (Letter, ReadEdge);

/// The state of the file that a state of a trimmed automaton stands for. Trimming leaves every
/// state with an edge.
pub(super) fn origin<L: Copy>(
    nba: &Nba<L>,
    state: StateId,
    read: impl Fn(L) -> ReadEdge,
) -> StateId {
    read(nba.edges[state][0].letter).source
}

/// One automaton, with a [`ReadEdge`] in place of each letter.
pub(super) struct TracedSide<'a> {
    pub(super) operand: Operand<'a>,
    pub(super) native: Native<ReadEdge>,
    /// The letter classes of each label or, if there are too many classes, the number of its guard.
    pub(super) letters: Rows<LabelId, Letter>,
}

impl<'a> TracedSide<'a> {
    fn new(
        operand: Operand<'a>,
        letters: Rows<LabelId, Letter>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let automaton = operand.automaton;
        let row = |source| {
            let edges = (0..).zip(&automaton.edges[source]);
            edges.filter(|(_, edge)| !letters[edge.label].is_empty()).map(move |(index, edge)| {
                let read = ReadEdge { source, index, label: edge.label };
                let letter = Marked { letter: read, marks: edge.marks };
                Edge { letter, target: edge.destination.single(), marks: Marks::NONE }
            })
        };
        let edges = automaton.edges.ids().map(row).collect();
        let initial = automaton.start_states().collect();
        let nba = Nba { initial, edges }.sorted(meter)?;
        let native = trimmed_under(nba, Arc::new(automaton.marking()), meter)?;
        Ok(Self { operand, native, letters })
    }

    pub(super) fn origin(&self, state: StateId) -> StateId {
        origin(&self.native.nba, state, |marked| marked.letter)
    }

    pub(super) fn readings(&self, edge: ReadEdge) -> impl Iterator<Item = Reading> {
        self.letters[edge.label].iter().map(move |&letter| (letter, edge))
    }

    /// The automaton converted to Büchi acceptance, which renumbers its states.
    pub(super) fn buchi(&self, meter: &mut Meter) -> Metered<Trimmed<Reading>> {
        as_buchi(&self.native, meter)?.over(|edge| self.readings(edge), meter)
    }

    /// A Büchi automaton with the same states. Its language is the same if the condition is Büchi,
    /// and a superset otherwise.
    pub(super) fn widened(&self, meter: &mut Meter) -> Metered<Trimmed> {
        let automaton = self.operand.automaton;
        let mut nba = self.native.nba.clone();
        if automaton.acceptance.is_buchi() {
            let accepts = automaton.accepting_mark_sets(meter)?;
            let edges = nba.nba.edges.items_mut();
            for edge in edges.iter_mut().filter(|edge| !accepts[edge.letter.marks]) {
                edge.marks = Marks::NONE.recurrent().when(edge.marks.is_recurrent());
            }
        }
        nba.over(|marked| self.letters[marked.letter.label].iter().copied(), meter)
    }
}

pub(super) fn as_buchi<L: Copy + Ord>(
    native: &Native<L>,
    meter: &mut Meter,
) -> Metered<Trimmed<L>> {
    converted(&native.nba, &native.marking, BuchiSets::One, meter)?.sorted(meter)?.trimmed(meter)
}

/// What all provers of one lemma share.
pub(super) struct Sides<'a> {
    pub(super) pair: &'a AutomatonPair<'a>,
    pub(super) left: TracedSide<'a>,
    pub(super) right: TracedSide<'a>,
    pub(super) encoding: Encoding,
    _memory: Lease,
}

impl<'a> Sides<'a> {
    /// Neither automaton may be alternating.
    pub(super) fn new(pair: &'a AutomatonPair<'a>, meter: &mut Meter) -> Metered<Self> {
        let mut encoder = Encoder::new(
            &[&pair.left, &pair.right],
            pair.alphabet.kind,
            meter.tuning().class_limits(),
            meter,
        )?;
        let letters = encoder.letters_of_labels(LEFT, meter)?;
        let left = TracedSide::new(Operand::of(&pair.left), letters, meter)?;
        let letters = encoder.letters_of_labels(RIGHT, meter)?;
        let right = TracedSide::new(Operand::of(&pair.right), letters, meter)?;
        let _memory = meter.hold(left.native.bytes() + right.native.bytes())?;
        Ok(Self { pair, left, right, encoding: encoder.encoding, _memory })
    }
}
