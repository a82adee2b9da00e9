//! The two automata, trim, with each edge tied to the one that was read.

use std::sync::Arc;

use crate::automaton::label::{LabelId, Letter};
use crate::automaton::{Edge, Marked, Native, Nba, StateId, Trimmed};
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::Marks;
use crate::base::store::Rows;
use crate::certificate::checker::Operand;
use crate::decide::options::Tuning;
use crate::decide::prepare::{Encoder, Encoding, LEFT, RIGHT};
use crate::language::AutomatonPair;
use crate::transform::{BuchiSets, converted, trimmed_under};

/// An edge as it was read. The order is that of the file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ReadEdge {
    pub(super) source: StateId,
    /// Among the edges of its source.
    pub(super) place: u32,
    pub(super) label: LabelId,
}

/// A letter, and the edge that reads it.
pub(super) type Reading = (Letter, ReadEdge);

/// The state, as it was read, that a state of a trim automaton stands for.
pub(super) fn origin<L: Copy>(
    nba: &Nba<L>,
    state: StateId,
    read: impl Fn(L) -> ReadEdge,
) -> StateId {
    read(nba.edges[state][0].letter).source
}

pub(super) struct TracedSide<'a> {
    pub(super) operand: Operand<'a>,
    pub(super) native: Native<ReadEdge>,
    /// Classes or, where those are too many, the numbers of guards.
    pub(super) letters: Rows<LabelId, Letter>,
}

impl<'a> TracedSide<'a> {
    fn new(
        operand: Operand<'a>,
        letters: Rows<LabelId, Letter>,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let (automaton, mut edges) = (operand.automaton, Rows::default());
        for source in automaton.edges.ids() {
            let all = (0..).zip(&automaton.edges[source]);
            edges.push_row(all.filter(|(_, edge)| !letters[edge.label].is_empty()).map(
                |(place, edge)| Edge {
                    letter: Marked {
                        letter: ReadEdge { source, place, label: edge.label },
                        marks: edge.marks,
                    },
                    target: edge.destination.single(),
                    marks: Marks::NONE,
                },
            ));
        }
        let initial = automaton.initial.iter().map(|start| start.single()).collect();
        let nba = Nba { initial, edges }.sorted(meter)?;
        Ok(Self {
            operand,
            native: trimmed_under(nba, Arc::new(automaton.marking()), meter)?,
            letters,
        })
    }

    pub(super) fn origin(&self, state: StateId) -> StateId {
        origin(&self.native.nba, state, |marked| marked.letter)
    }

    pub(super) fn readings(&self, edge: ReadEdge) -> impl Iterator<Item = Reading> {
        self.letters[edge.label].iter().map(move |&letter| (letter, edge))
    }

    /// The automaton made Büchi. Its states are new.
    pub(super) fn buchi(&self, meter: &mut Meter) -> Metered<Trimmed<Reading>> {
        as_buchi(&self.native, meter)?.over(|edge| self.readings(edge), meter)
    }

    /// The same states as a Büchi automaton: with the same words if the condition is Büchi, and
    /// else with more.
    pub(super) fn widened(&self, meter: &mut Meter) -> Metered<Trimmed> {
        let (automaton, mut nba) = (self.operand.automaton, self.native.nba.clone());
        if automaton.acceptance.is_buchi() {
            let accepts = automaton.accepting_mark_sets(meter)?;
            for edge in
                nba.nba.edges.items_mut().iter_mut().filter(|edge| !accepts[edge.letter.marks])
            {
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

pub(super) struct Sides<'a> {
    pub(super) pair: &'a AutomatonPair<'a>,
    pub(super) tuning: &'a Tuning,
    pub(super) left: TracedSide<'a>,
    pub(super) right: TracedSide<'a>,
    pub(super) encoding: Encoding,
    _memory: Lease,
}

impl<'a> Sides<'a> {
    /// Neither automaton may be alternating.
    pub(super) fn new(
        pair: &'a AutomatonPair<'a>,
        tuning: &'a Tuning,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let mut encoder =
            Encoder::new(&[&pair.left, &pair.right], pair.alphabet.kind, tuning.classes, meter)?;
        let left = TracedSide::new(
            Operand::of(&pair.left),
            encoder.letters_of_labels(LEFT, meter)?,
            meter,
        )?;
        let right = TracedSide::new(
            Operand::of(&pair.right),
            encoder.letters_of_labels(RIGHT, meter)?,
            meter,
        )?;
        let _memory = meter.hold(left.native.bytes() + right.native.bytes())?;
        Ok(Self { pair, tuning, left, right, encoding: encoder.encoding, _memory })
    }
}
