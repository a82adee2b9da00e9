//! Explores every position that a strategy can reach, and turns the resulting graph into a lemma.

use std::ops::Range;

use super::sides::{Sides, TracedSide};
use super::strategy::{MemoryState, MoveLabel, Strategy, TeamMember};
use crate::automaton::StateId;
use crate::base::budget::{Lease, Meter, Metered};
use crate::base::graph::{Event, Graph, Link, NodeId, ProductMarks, STRIDE, Search};
use crate::base::limit::Limit;
use crate::base::store::{HashIndex, Id, Interner, KeyHash, Rows, bytes_of, grow_to_hold};
use crate::certificate::checker::{Lemma, StepId, TeamId};

#[derive(Clone, Copy)]
pub(super) struct PlayedMove {
    /// The index of A's edge among the edges of its state in the file.
    pub(super) edge_index: u32,
    pub(super) label: MoveLabel,
    pub(super) next: NodeId,
}

#[derive(Clone)]
enum Outcome {
    /// A range of `StrategyGraph::replies`.
    Answered(Range<u32>),
    /// See [`Strategy::shortcut`].
    ReplacedBy(NodeId),
}

/// A graph whose nodes are *positions*: a state of A and a memory state.
pub(super) struct StrategyGraph<'a> {
    pub(super) left: &'a TracedSide<'a>,
    pub(super) strategy: Box<dyn Strategy + 'a>,
    pub(super) positions: Interner<NodeId, (StateId, MemoryState)>,
    pub(super) starts: Vec<NodeId>,
    outcomes: Vec<Outcome>,
    replies: Vec<PlayedMove>,
    is_stuck: bool,
}

impl StrategyGraph<'_> {
    /// The node itself, or the node that replaces it.
    pub(super) fn resolved(&self, node: NodeId) -> NodeId {
        if let Outcome::ReplacedBy(other) = self.outcomes[node] { other } else { node }
    }

    /// The strategy's moves from this node, in the order of A's edges.
    pub(super) fn replies(&self, node: NodeId) -> &[PlayedMove] {
        match &self.outcomes[node] {
            Outcome::Answered(span) => &self.replies[span.start as usize..span.end as usize],
            Outcome::ReplacedBy(_) => &[],
        }
    }

    fn set_outcome(&mut self, node: NodeId, outcome: Outcome) {
        grow_to_hold(&mut self.outcomes, node, Outcome::Answered(0..0));
        self.outcomes[node] = outcome;
    }
}

impl Graph for StrategyGraph<'_> {
    type Label = ();

    fn successors(
        &mut self,
        node: NodeId,
        links: &mut Vec<Link<()>>,
        meter: &mut Meter,
    ) -> Metered<()> {
        let position = self.positions[node];
        let first = self.replies.len();
        let mut moves = Vec::new();
        for edge in &self.left.native.nba.edges[position.0] {
            self.is_stuck |= !self.strategy.answer(position, edge, &mut moves, meter)?;
            meter.tick(2 + 6 * moves.len())?;
            for (label, memory_state) in moves.drain(..) {
                let next = self.positions.intern((edge.target, memory_state));
                let edge_index = edge.letter.letter.index;
                self.replies.push(PlayedMove { edge_index, label, next });
                links.push(Link { target: next, marks: ProductMarks::NONE, label: () });
            }
        }
        links.sort_by_key(|link| self.strategy.weight(self.positions[link.target].1));
        self.set_outcome(node, Outcome::Answered(first as u32..self.replies.len() as u32));
        Ok(())
    }

    fn skips(&mut self, node: NodeId, meter: &mut Meter) -> Metered<bool> {
        let (state, memory_state) = self.positions[node];
        let Some(other) = self.strategy.shortcut(state, memory_state, meter)? else {
            return Ok(false);
        };
        let other = self.positions.intern((state, other));
        self.set_outcome(node, Outcome::ReplacedBy(other));
        Ok(true)
    }

    fn make_ready(&mut self, node: NodeId, pause_at: u64, meter: &mut Meter) -> Metered<bool> {
        let (state, memory_state) = self.positions[node];
        for edge in &self.left.native.nba.edges[state] {
            if !self.strategy.make_ready(memory_state, edge, pause_at, meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Builds a [`StrategyGraph`] depth first. It can pause and resume.
pub(super) struct Unfolder<'a> {
    pub(super) graph: StrategyGraph<'a>,
    search: Search<()>,
    memory: Lease,
}

impl<'a> Unfolder<'a> {
    pub(super) fn new(
        left: &'a TracedSide<'a>,
        mut strategy: Box<dyn Strategy + 'a>,
        meter: &Meter,
    ) -> Self {
        let mut positions = Interner::default();
        let initial = &left.native.nba.initial;
        let start = |&state: &StateId| Some(positions.intern((state, strategy.start(state)?)));
        let starts: Vec<NodeId> = initial.iter().filter_map(start).collect();
        let search = Search::new(starts.clone());
        let is_stuck = starts.len() < initial.len();
        let (outcomes, replies) = Default::default();
        let graph =
            StrategyGraph { left, strategy, positions, starts, outcomes, replies, is_stuck };
        Self { graph, search, memory: meter.lease() }
    }

    /// Whether B always has an answer, or `None` if the meter reaches `pause_at` first.
    pub(super) fn advance(&mut self, pause_at: u64, meter: &mut Meter) -> Metered<Option<bool>> {
        let Self { graph, search, memory } = self;
        while !graph.is_stuck {
            match search.next(graph, pause_at.min((meter.work() / STRIDE + 1) * STRIDE), meter)? {
                Event::Finished => return Ok(Some(!graph.is_stuck)),
                Event::Empty => {
                    for &node in search.component() {
                        let (state, memory_state) = graph.positions[node];
                        graph.strategy.note_closed(state, memory_state, meter)?;
                    }
                }
                Event::Paused | Event::Accepting => {
                    let tables = bytes_of(&graph.replies)
                        + bytes_of(&graph.outcomes)
                        + graph.positions.bytes();
                    memory.resize(tables + graph.strategy.bytes() + search.bytes())?;
                    // Each node takes at least four numbers and semicolons.
                    Limit::CertificateSize.admit(4 * search.entered())?;
                    if meter.work() >= pause_at {
                        return Ok(None);
                    }
                }
            }
        }
        Ok(Some(false))
    }
}

/// The empty team, for the states of A that accept no word.
const NOBODY: Option<MemoryState> = None;

pub(super) fn transcribe<'a>(
    graph: StrategyGraph<'a>,
    sides: &'a Sides<'a>,
    meter: &mut Meter,
) -> Metered<Lemma> {
    let mut transcript = Transcript {
        graph,
        sides,
        lemma: Lemma::default(),
        memory_states: Interner::default(),
        teams: Rows::default(),
        moves: Interner::default(),
        step_of_move: Vec::new(),
        distinct_steps: HashIndex::default(),
        queue: Vec::new(),
    };
    transcript.add_starts();
    let mut memory = meter.lease();
    while let Some(&(state, team, node)) = transcript.queue.get(transcript.lemma.answers.len()) {
        transcript.add_answers(state, team, node, meter)?;
        Limit::CertificateSize.admit(transcript.lemma.size())?;
        let Transcript { lemma, teams, moves, .. } = &transcript;
        memory.resize(2 * lemma.bytes() + teams.bytes() + moves.bytes())?;
    }
    Ok(transcript.lemma)
}

struct Transcript<'a> {
    graph: StrategyGraph<'a>,
    sides: &'a Sides<'a>,
    lemma: Lemma,
    memory_states: Interner<TeamId, Option<MemoryState>>,
    teams: Rows<TeamId, TeamMember>,
    moves: Interner<usize, (TeamId, MoveLabel, TeamId)>,
    step_of_move: Vec<StepId>,
    /// Finds equal steps, because moves on different letters often take the same edges.
    distinct_steps: HashIndex,
    /// For each node of the lemma: its state of A as read, its team, and its node in the graph.
    queue: Vec<(StateId, TeamId, Option<NodeId>)>,
}

impl Transcript<'_> {
    fn add_starts(&mut self) {
        let left = &self.sides.left;
        let mut is_useful = vec![false; left.operand.automaton.state_count()];
        for start in self.graph.starts.clone() {
            let state = left.origin(self.graph.positions[start].0);
            is_useful[state] = true;
            self.add_node(state, Some(start));
        }
        for state in left.operand.automaton.start_states() {
            if !is_useful[state] {
                self.add_node(state, None);
            }
        }
    }

    /// Adds the node unless it exists, and returns its team.
    fn add_node(&mut self, state: StateId, node: Option<NodeId>) -> TeamId {
        let node = node.map(|node| self.graph.resolved(node));
        let team = self.team(node.map_or(NOBODY, |node| Some(self.graph.positions[node].1)));
        let number = self.sides.left.operand.number(state);
        if self.lemma.nodes.intern((number, team)).index() == self.queue.len() {
            self.queue.push((state, team, node));
        }
        team
    }

    fn team(&mut self, memory_state: Option<MemoryState>) -> TeamId {
        let id = self.memory_states.intern(memory_state);
        if id.index() == self.teams.len() {
            let team = memory_state.map(|memory_state| self.graph.strategy.team(memory_state));
            let mut team = team.unwrap_or_default();
            team.trackers.sort_unstable_by_key(|tracker| tracker.name);
            let right = self.sides.right.operand;
            let states = team.members.iter().map(|member| right.number(member.origin));
            self.lemma.members.push_row(states);
            self.lemma.trackers.push_row(team.trackers);
            self.teams.push_row(team.members);
        }
        id
    }

    fn add_answers(
        &mut self,
        state: StateId,
        team: TeamId,
        node: Option<NodeId>,
        meter: &mut Meter,
    ) -> Metered<()> {
        let left = &self.sides.left;
        let replies = node.map_or(Vec::new(), |node| self.graph.replies(node).to_vec());
        let mut replies = replies.into_iter().peekable();
        let mut steps = Vec::new();
        for (index, edge) in (0..).zip(&left.operand.automaton.edges[state]) {
            let target = edge.destination.single();
            while let Some(reply) = replies.next_if(|reply| reply.edge_index == index) {
                let next = self.add_node(target, Some(reply.next));
                steps.push(self.step(team, reply.label, next, meter)?);
            }
            if steps.is_empty() && !left.letters[edge.label].is_empty() {
                let nobody = self.add_node(target, None);
                steps.push(self.step(team, MoveLabel::new(0), nobody, meter)?);
            }
            meter.tick(4 + 16 * steps.len())?;
            steps.sort_unstable();
            steps.dedup();
            for step in steps.drain(..) {
                self.lemma.answers.push(Some(step));
            }
            self.lemma.answers.push(None);
        }
        self.lemma.answers.end_row();
        Ok(())
    }

    fn step(
        &mut self,
        from: TeamId,
        label: MoveLabel,
        to: TeamId,
        meter: &mut Meter,
    ) -> Metered<StepId> {
        if let Some(&known) = self.step_of_move.get(self.moves.intern((from, label, to))) {
            return Ok(known);
        }
        let Self { lemma, teams, .. } = self;
        let entries = match &teams[to] {
            [] => Vec::new(),
            members => self.graph.strategy.entries(&teams[from], label, members, meter)?,
        };
        let is_same =
            |at: usize| lemma.steps[at] == [from, to] && lemma.entries[StepId::new(at)] == entries;
        let hash = KeyHash::of(&([from, to], &entries));
        let step = self.distinct_steps.find_or_insert(hash, is_same, lemma.steps.len());
        if step == lemma.steps.len() {
            lemma.steps.push([from, to]);
            lemma.entries.push_row(entries);
        }
        self.step_of_move.push(StepId::new(step));
        Ok(StepId::new(step))
    }
}
