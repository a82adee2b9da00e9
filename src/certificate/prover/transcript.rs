//! Turns the graph of a strategy into a lemma about the automata as they were read.

use super::sides::Sides;
use super::strategy::{MemoryState, MoveLabel, TeamMember};
use super::unfolding::StrategyGraph;
use crate::automaton::StateId;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::NodeId;
use crate::base::limit::Limit;
use crate::base::store::{HashIndex, Id, Interner, KeyHash, Rows};
use crate::certificate::checker::{Lemma, StepId, TeamId};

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
        for state in left.operand.automaton.initial.iter().map(|start| start.single()) {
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
