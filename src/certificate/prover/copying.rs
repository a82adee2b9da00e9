//! The strategy of a copy or an embedding: a single run of B, one thread, follows A.

use super::sides::{ReadEdge, Sides, TracedSide};
use super::strategy::{LeftEdge, MemoryState, MoveLabel, Strategy, Team, TeamMember};
use crate::automaton::label::{Bdd, Diagram};
use crate::automaton::{Marked, Native, StateId};
use crate::base::budget::{Meter, Metered};
use crate::base::store::{Id, Interner, bytes_of};
use crate::certificate::checker::{TeamEntry, Tracker, TrackerName, TrackerShape};
use crate::search::near_copy::{Comparable, Correspondence, Lag};

/// The two automata with their labels as BDDs.
pub(super) struct OverGuards<'a> {
    right_side: &'a TracedSide<'a>,
    left_guards: Vec<Bdd>,
    right: Native<(Bdd, ReadEdge)>,
    pub(super) diagram: Diagram,
}

impl<'a> OverGuards<'a> {
    /// Returns `None` if the edges of the two automata cannot be compared.
    pub(super) fn new(
        sides: &'a Sides<'a>,
        meter: &mut Meter,
    ) -> Metered<Option<(Self, Comparable)>> {
        let Sides { left, right, .. } = sides;
        let mut guards = sides.pair.guards(meter)?;
        let left_guards =
            guards.import(left.operand.automaton.labelling(left.operand.atoms), meter)?;
        let right_guards =
            guards.import(right.operand.automaton.labelling(right.operand.atoms), meter)?;
        let a = left.native.over(|edge| [left_guards[edge.label]], meter)?;
        let b = right.native.over(|edge| [right_guards[edge.label]], meter)?;
        let Some(pair) = Comparable::new(&a, &b, meter)? else { return Ok(None) };
        drop((a, b));
        let tagged = right.native.over(|edge| [(right_guards[edge.label], edge)], meter)?;
        let automata =
            Self { right_side: right, left_guards, right: tagged, diagram: guards.diagram };
        Ok(Some((automata, pair)))
    }
}

pub(super) struct CopyingStrategy<'a> {
    automata: OverGuards<'a>,
    correspondence: Box<dyn Correspondence>,
    memory_states: Interner<MemoryState, (StateId, Lag)>,
    /// The latest memory state of each state of A. Preferring it keeps the unfolding small.
    latest: Vec<Option<(StateId, Lag)>>,
}

impl<'a> CopyingStrategy<'a> {
    pub(super) fn new(
        sides: &Sides,
        automata: OverGuards<'a>,
        correspondence: Box<dyn Correspondence>,
    ) -> Self {
        let latest = vec![None; sides.left.native.nba.len()];
        Self { automata, correspondence, memory_states: Interner::default(), latest }
    }
}

impl Strategy for CopyingStrategy<'_> {
    fn start(&mut self, state: StateId) -> Option<MemoryState> {
        let mut partners = self.automata.right.nba.initial.iter().copied();
        let partner = partners.find(|&partner| self.correspondence.may_start(state, partner))?;
        Some(self.memory_states.intern(*self.latest[state].insert((partner, Lag(0)))))
    }

    fn answer(
        &mut self,
        (_, memory_state): (StateId, MemoryState),
        edge: &LeftEdge,
        moves: &mut Vec<(MoveLabel, MemoryState)>,
        meter: &mut Meter,
    ) -> Metered<bool> {
        let OverGuards { left_guards, right, diagram, .. } = &mut self.automata;
        let (partner, lag) = self.memory_states[memory_state];
        let guard = left_guards[edge.letter.letter.label];
        let challenge = edge.with_letter(Marked { letter: guard, marks: edge.letter.marks });
        let row = &right.nba.edges[partner];
        let same = &row[row.partition_point(|reply| reply.letter.letter.0 < guard)..];
        let same = &same[..same.partition_point(|reply| reply.letter.letter.0 == guard)];
        let mut rest = guard;
        let latest = self.latest[edge.target];
        let familiar =
            same.iter().filter(|reply| latest.is_some_and(|(state, _)| state == reply.target));
        meter.tick(4 + same.len())?;
        // Cover the guard with B's edges, trying those with the same guard first.
        for reply in familiar.chain(same).chain(row) {
            meter.tick(6)?;
            let Marked { letter: (offered, original), marks } = reply.letter;
            let answer = reply.with_letter(Marked { letter: offered, marks });
            let Some(lag) = self.correspondence.answer(lag, &challenge, &answer) else { continue };
            let uncovered = diagram.and(rest, !offered, meter)?;
            if std::mem::replace(&mut rest, uncovered) != uncovered {
                self.latest[edge.target] = Some((reply.target, lag));
                let next = self.memory_states.intern((reply.target, lag));
                moves.push((MoveLabel::new(original.index as usize), next));
            }
            if rest == Bdd::FALSE {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn team(&mut self, memory_state: MemoryState) -> Team {
        let state = self.memory_states[memory_state].0;
        let origin = self.automata.right_side.origin(state);
        Team {
            members: vec![TeamMember { family: 0, tier: 0, state, origin }],
            trackers: vec![Tracker { name: TrackerName::new(0), shape: TrackerShape::Thread(0) }],
        }
    }

    fn entries(
        &mut self,
        _: &[TeamMember],
        label: MoveLabel,
        _: &[TeamMember],
        _: &mut Meter,
    ) -> Metered<Vec<TeamEntry>> {
        Ok(vec![TeamEntry { parent: 0, edge: label.index() as u32, is_starred: false }])
    }

    fn bytes(&self) -> usize {
        let automata = self.automata.right.bytes() + self.automata.diagram.bytes();
        automata + self.memory_states.bytes() + bytes_of(&self.latest)
    }
}
