//! Writes the unfolding of a strategy down as a lemma about the automata as they were read.

use super::sides::Sides;
use super::strategy::{MemoryState, MoveLabel, TeamMember};
use super::unfolding::StrategyGraph;
use crate::automaton::StateId;
use crate::base::budget::{Meter, Metered};
use crate::base::graph::NodeId;
use crate::base::limit::Limit;
use crate::base::store::{HashIndex, Id, Interner, KeyHash, Rows};
use crate::certificate::checker::{Lemma, StepId, TeamId};

/// The team without members. It goes beside the states of A that accept no word.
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
        memory.resize(
            2 * transcript.lemma.bytes() + transcript.teams.bytes() + transcript.moves.bytes(),
        )?;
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
    /// Moves on different letters often take the same edges.
    distinct_steps: HashIndex,
    /// For each node of the lemma: its state as it was read, its team, and its node of the graph.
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

    /// Returns the node's team.
    fn add_node(&mut self, state: StateId, node: Option<NodeId>) -> TeamId {
        let node = node.map(|node| self.graph.resolved(node));
        let team = self.team(node.map_or(NOBODY, |node| Some(self.graph.positions[node].1)));
        if self.lemma.nodes.intern((self.sides.left.operand.number(state), team)).index()
            == self.queue.len()
        {
            self.queue.push((state, team, node));
        }
        team
    }

    fn team(&mut self, memory_state: Option<MemoryState>) -> TeamId {
        let id = self.memory_states.intern(memory_state);
        if id.index() == self.teams.len() {
            let mut team = memory_state
                .map(|memory_state| self.graph.strategy.team(memory_state))
                .unwrap_or_default();
            team.trackers.sort_unstable_by_key(|tracker| tracker.name);
            let right = self.sides.right.operand;
            self.lemma
                .members
                .push_row(team.members.iter().map(|member| right.number(member.origin)));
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
        let (mut replies, mut steps) = (replies.into_iter().peekable(), Vec::new());
        for (place, edge) in (0..).zip(&left.operand.automaton.edges[state]) {
            let target = edge.destination.single();
            while let Some(reply) = replies.next_if(|reply| reply.place == place) {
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
            steps
                .drain(..)
                .map(Some)
                .chain([None])
                .for_each(|answer| self.lemma.answers.push(answer));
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
        let step = self.distinct_steps.find_or_insert(
            KeyHash::of(&([from, to], &entries)),
            is_same,
            lemma.steps.len(),
        );
        if step == lemma.steps.len() {
            lemma.steps.push([from, to]);
            lemma.entries.push_row(entries);
        }
        self.step_of_move.push(StepId::new(step));
        Ok(StepId::new(step))
    }
}
