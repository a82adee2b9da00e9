//! Fair simulation of a Büchi automaton by a generalized Büchi one, over their labels.
//!
//! Spoiler takes an edge and a letter of its label. He needs to try only the letters that leave
//! Duplicator a minimal set of answers. Those are few even when there are very many classes of
//! letters.

use rustc_hash::FxHashSet;

use super::game::{Arena, GamePosition};
use crate::automaton::label::{Bdd, Diagram, TruthTables};
use crate::automaton::{Edge, Nba, StateId};
use crate::base::budget::{Lease, Meter, Metered, ensure};
use crate::base::graph::Marks;
use crate::base::store::{Id, Interner, Rows, bits};

/// A position counts as lost if one label has more minimal letters than this. That can only lose a
/// proof.
const MAX_LETTERS: usize = 1024;

/// The labels of both automata, also as truth tables if those are short.
struct Labels {
    diagram: Diagram,
    tables: Option<TruthTables>,
}

impl Labels {
    fn bytes(&self) -> usize {
        // The states keep copies of their guards' tables.
        self.diagram.bytes() + self.tables.as_ref().map_or(0, |tables| 2 * tables.bytes())
    }
}

/// Duplicator's moves from one state. On a letter of `guards[i]` she may go to any of `targets[i]`,
/// and meet any one of that target's marks.
struct Answers {
    guards: Vec<Bdd>,
    targets: Vec<Vec<(StateId, Marks)>>,
    /// If no two guards overlap, the letters that some guard admits.
    disjoint_union: Option<Bdd>,
    /// The guards' truth tables, one after another, once they have been needed.
    tables: Vec<u64>,
}

impl Answers {
    /// Parallel edges are merged separately for each goal, since Duplicator pursues one goal at a
    /// time.
    fn of(
        edges: &[Edge<Bdd>],
        goals: &[Marks],
        diagram: &mut Diagram,
        meter: &mut Meter,
    ) -> Metered<Self> {
        let mut edges = edges.to_vec();
        let mut all = Vec::new();
        edges.sort_unstable_by_key(|edge| edge.target);
        for parallel in edges.chunk_by(|one, next| one.target == next.target) {
            for &goal in [Marks::NONE].iter().chain(goals) {
                meter.tick(4 + 2 * parallel.len())?;
                let in_goal = parallel.iter().filter(|edge| edge.marks.contains(goal));
                let guard =
                    diagram.any(&mut Vec::from_iter(in_goal.map(|edge| edge.letter)), meter)?;
                all.extend((guard != Bdd::FALSE).then_some((guard, (parallel[0].target, goal))));
            }
        }
        all.sort_unstable();
        let groups = || all.chunk_by(|one, next| one.0 == next.0);
        let guards = Vec::from_iter(groups().map(|group| group[0].0));
        let targets = groups()
            .map(|group| merged_by_target(group.iter().map(|&(_, answer)| answer).collect()))
            .collect();
        let disjoint_union = diagram.disjoint_union(&guards, meter)?;
        Ok(Self { guards, targets, disjoint_union, tables: Vec::new() })
    }

    /// Calls `visit` with the index of each guard that intersects `label`.
    fn intersecting(
        &mut self,
        label: Bdd,
        mut visit: impl FnMut(usize),
        Labels { diagram, tables }: &mut Labels,
        meter: &mut Meter,
    ) -> Metered<()> {
        let Some(tables) = tables else {
            for (index, &guard) in self.guards.iter().enumerate() {
                if diagram.meets(label, guard, meter)? {
                    visit(index);
                }
            }
            return Ok(());
        };
        if self.tables.is_empty() {
            let mut all = Vec::new();
            for &guard in &self.guards {
                all.extend(tables.of(guard, diagram, meter)?);
            }
            self.tables = all;
        }
        let label = tables.of(label, diagram, meter)?;
        for (index, guard) in self.tables.chunks(label.len()).enumerate() {
            if bits::intersects(label, guard) {
                visit(index);
            }
        }
        meter.tick(self.guards.len())
    }

    /// Adds a row to `sets` for each minimal set of guards that a letter of `label` enables.
    /// Returns false if some letter enables none, or if there are too many sets.
    fn minimal_sets(
        &mut self,
        label: Bdd,
        sets: &mut Rows<usize, usize>,
        labels: &mut Labels,
        meter: &mut Meter,
    ) -> Metered<bool> {
        if let Some(union) = self.disjoint_union {
            if let Ok(same) = self.guards.binary_search(&label) {
                sets.push_row([same]);
                return Ok(true);
            }
            self.intersecting(label, |index| _ = sets.push_row([index]), labels, meter)?;
            return Ok(!labels.diagram.meets(label, !union, meter)?);
        }
        let diagram = &mut labels.diagram;
        let mut rest = label;
        for _ in 0..MAX_LETTERS {
            let guards = self.guards.iter().copied();
            let push = |index| sets.push(index);
            let (_, enabled) = diagram.minimal_enabled_set(rest, guards, push, meter)?;
            sets.end_row();
            rest = diagram.and(rest, !enabled, meter)?;
            if rest == Bdd::FALSE {
                return Ok(!sets[sets.len() - 1].is_empty());
            }
        }
        Ok(false)
    }
}

/// Each target once, with all its marks.
fn merged_by_target(mut answers: Vec<(StateId, Marks)>) -> Vec<(StateId, Marks)> {
    answers.sort_unstable();
    answers.dedup_by(|next, kept| {
        kept.1 |= next.1.when(next.0 == kept.0);
        next.0 == kept.0
    });
    answers
}

/// The acceptance sets, without those that have the same edges as an earlier one.
fn goals(nba: &Nba<Bdd>) -> Vec<Marks> {
    let kinds = FxHashSet::from_iter(nba.edges.items().iter().map(|edge| edge.marks));
    let mut extents = FxHashSet::<Vec<bool>>::default();
    let is_new =
        |&set: &Marks| extents.insert(kinds.iter().map(|marks| marks.contains(set)).collect());
    (0..Marks::CAPACITY).map(|index| Marks::set(index, Marks::CAPACITY)).filter(is_new).collect()
}

/// The simulation game. Building its arena can be paused.
pub(crate) struct LabelGame {
    small: Nba<Bdd>,
    big: Nba<Bdd>,
    labels: Labels,
    goals: Vec<Marks>,
    positions: Interner<GamePosition, (StateId, StateId)>,
    expanded: usize,
    of_state: Vec<Option<Answers>>,
    arena: Arena,
    memory: Lease,
}

impl LabelGame {
    /// Labels over at most `max_table_variables` variables are compared as truth tables.
    pub(crate) fn new(
        small: Nba<Bdd>,
        big: Nba<Bdd>,
        diagram: Diagram,
        max_table_variables: usize,
        meter: &mut Meter,
    ) -> Metered<Self> {
        ensure(!small.is_generalized(), "Spoiler would have several sets")?;
        let mut positions = Interner::default();
        let mut memory = meter.lease();
        for &state in &small.initial {
            meter.tick(8 * big.initial.len())?;
            for &other in &big.initial {
                positions.intern((state, other));
            }
            memory.resize(positions.bytes())?;
        }
        let goals = goals(&big);
        let of_state = big.states().map(|_| None).collect();
        Ok(Self {
            small,
            big,
            labels: Labels {
                tables: TruthTables::for_diagram(&diagram, max_table_variables),
                diagram,
            },
            goals,
            positions,
            expanded: 0,
            of_state,
            arena: Arena::default(),
            memory,
        })
    }

    /// Whether each initial state of the small automaton is simulated by an initial state of the
    /// big one, or `None` if the meter reaches `pause_at` first.
    pub(crate) fn advance(&mut self, pause_at: u64, meter: &mut Meter) -> Metered<Option<bool>> {
        while self.expanded < self.positions.len() {
            if meter.work() >= pause_at {
                return Ok(None);
            }
            self.expand(GamePosition::new(self.expanded), meter)?;
            self.expanded += 1;
            let Self { small, big, labels, positions, arena, memory, .. } = self;
            let automata = small.bytes() + 4 * big.bytes() + labels.bytes();
            memory.resize(2 * (positions.bytes() + arena.bytes()) + automata)?;
        }
        let arena = std::mem::take(&mut self.arena);
        let lost = arena.lost_positions(self.positions.len(), &self.goals, meter)?;
        let is_won = |pair| self.positions.find(&pair).is_some_and(|position| !lost[position]);
        let is_simulated =
            |&state: &StateId| self.big.initial.iter().any(|&other| is_won((state, other)));
        Ok(Some(self.small.initial.iter().all(is_simulated)))
    }

    fn expand(&mut self, position: GamePosition, meter: &mut Meter) -> Metered<()> {
        let Self { small, big, labels, goals, positions, of_state, arena, .. } = self;
        let (state, other) = positions[position];
        let mut challenges = Vec::new();
        let mut sets = Rows::default();
        let answers = match &mut of_state[other] {
            Some(known) => known,
            unknown => {
                unknown.insert(Answers::of(&big.edges[other], goals, &mut labels.diagram, meter)?)
            }
        };
        for edge in &small.edges[state] {
            // A challenge without an answer settles the position, so the others are not followed.
            if !answers.minimal_sets(edge.letter, &mut sets, labels, meter)? {
                arena.add_challenge(position, true);
                return Ok(());
            }
            challenges.resize(sets.len(), edge);
        }
        let mut replies = Vec::new();
        for (set, edge) in challenges.into_iter().enumerate() {
            arena.add_challenge(position, edge.marks.is_accepting());
            replies.extend(sets[set].iter().flat_map(|&index| &answers.targets[index]));
            meter.tick(2 + 6 * replies.len())?;
            replies = merged_by_target(replies);
            for (target, marks) in replies.drain(..) {
                arena.add_answer(positions.intern((edge.target, target)), marks);
            }
        }
        Ok(())
    }
}
